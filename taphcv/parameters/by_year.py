"""Values that change by year: a table of points, and the layers that hold before it.

A study keeps a table as TOML writes it: { "2027": 100, "between": "linear", "before": 50 }.
"""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from taphcv.parameters.fields import NONE

BETWEEN, BEFORE = "between", "before"
STEPS, LINEAR = "steps", "linear"
FIRST = "first"  # before = "first" holds a table's first value backwards

_YEAR = re.compile("[0-9]{4}")


def is_year(name: object) -> bool:
    return bool(_YEAR.fullmatch(str(name)))


def is_by_year(value: object) -> bool:
    """Whether a value, as a study keeps it, is a table of years."""
    return isinstance(value, dict) and any(map(is_year, value))


def split_year(key: str) -> tuple[str, int | None]:
    """KEY.2016 as KEY and 2016. Any other key comes back whole, with None."""
    holder, _, last = key.rpartition(".")
    return (holder, int(last)) if holder and is_year(last) else (key, None)


def same(first: Any, second: Any) -> bool:
    """Equality that tells true from 1."""
    return bool(first == second) and isinstance(first, bool) == isinstance(second, bool)


@dataclass(frozen=True)
class ByYear:
    """One layer. `before` is a value, the next layer, FIRST, or ... while it lies on nothing."""

    years: tuple[int, ...]
    values: tuple[Any, ...]
    linear: bool = False
    before: Any = ...

    def at(self, year: int) -> Any:
        index = bisect_right(self.years, year) - 1
        if index < 0:
            if isinstance(self.before, ByYear):
                return self.before.at(year)
            return self.values[0] if self.before in (FIRST, ...) else self.before
        value = self.values[index]
        if not self.linear or year == self.years[index] or index + 1 == len(self.years):
            return value
        share = (year - self.years[index]) / (self.years[index + 1] - self.years[index])
        between = value + share * (self.values[index + 1] - value)
        return round(between) if isinstance(value, int) else between

    def layers(self) -> Iterator["ByYear"]:
        """From the top down."""
        yield self
        if isinstance(self.before, ByYear):
            yield from self.before.layers()

    def mapped(self, change: Callable[[Any, str], Any]) -> "ByYear":
        """With every value changed. `change` also gets when it holds, such as "in 2027"."""
        before = self.before
        if isinstance(before, ByYear):
            before = before.mapped(change)
        elif before not in (FIRST, ...):
            before = change(before, f"before {self.years[0]}")
        points = zip(self.years, self.values, strict=True)
        values = tuple(change(value, f"in {year}") for year, value in points)
        return ByYear(self.years, values, self.linear, before)


def parsed(value: Any) -> Any:
    """A table that a study keeps, as a `ByYear`. Any other value comes back as it is."""
    if not is_by_year(value):
        return NONE if value is None else value
    years = sorted(filter(is_year, value))
    return ByYear(
        tuple(map(int, years)),
        tuple(NONE if value[year] is None else value[year] for year in years),
        value.get(BETWEEN) == LINEAR,
        parsed(value.get(BEFORE, ...)),
    )


def written(value: Any) -> Any:
    """The reverse of `parsed`. One point that repeats the value before it is that plain value."""
    if not isinstance(value, ByYear):
        return value
    before = written(value.before)
    if len(value.years) == 1 and same(value.values[0], before):
        return before
    table = dict(zip(map(str, value.years), value.values, strict=True))
    table |= {BETWEEN: LINEAR} if value.linear else {}
    return table if before is ... else {**table, BEFORE: before}


def _until(value: Any, year: int) -> Any:
    """As much of a value as the years before `year` need."""
    if not isinstance(value, ByYear):
        return value
    kept = bisect_right(value.years, year - 1)
    if not kept:
        return value.values[0] if value.before == FIRST else _until(value.before, year)
    kept += value.linear  # the point that the last line heads for
    return replace(value, years=value.years[:kept], values=value.values[:kept])


def _laid(value: Any, beneath: Any) -> Any:
    if not isinstance(value, ByYear):
        return beneath if value is ... else value
    return replace(value, before=_until(_laid(value.before, beneath), value.years[0]))


def laid_over(value: Any, beneath: Any) -> Any:
    """A table holds from its first year, and `beneath` until then. A plain value covers it all."""
    return written(_laid(parsed(value), parsed(beneath))) if is_by_year(value) else value


def _with_point(value: Any, year: int, point: Any) -> ByYear:
    if not isinstance(value, ByYear):
        return ByYear((year,), (point,), before=value)
    if year < value.years[0] and value.before not in (FIRST, ...):
        return replace(value, before=_with_point(value.before, year, point))
    points = dict(
        sorted({**dict(zip(value.years, value.values, strict=True)), year: point}.items())
    )
    return replace(value, years=tuple(points), values=tuple(points.values()))


def with_points(value: Any, points: Mapping[str, Any]) -> Any:
    """Sets each year's point in the topmost layer that covers it, and keeps the other points."""
    table = parsed(value)
    for year in sorted(filter(is_year, points)):
        table = _with_point(table, int(year), parsed(points[year]))
    if BETWEEN in points:
        table = replace(table, linear=points[BETWEEN] == LINEAR)
    return written(table)


def _shown(point: Any) -> str:
    if isinstance(point, bool):
        return str(point).lower()
    return f"{point:.12g}" if isinstance(point, float) else str(point)


def in_words(value: Any) -> str:
    """Such as "none before 2027; 100 from 2027; 300 from 2029"."""
    table = parsed(value)
    parts: list[str] = []
    for layer in table.layers():
        word = "in" if layer.linear else "from"
        points = [f"{_shown(v)} {word} {y}" for y, v in zip(layer.years, layer.values, strict=True)]
        own = [f"{', '.join(points)}, in straight lines"] if layer.linear else points
        if not isinstance(layer.before, ByYear) and layer.before not in (FIRST, ...):
            own = [f"{_shown(layer.before)} before {layer.years[0]}", *own]
        parts = own + parts
    return "; ".join(parts)
