"""The ranges over which parameters are varied, read from a TOML file of [ranges.NAME] tables."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, Literal

import tomli_w
from pydantic import BeforeValidator, Field

from taphcv.errors import InputError, suggest
from taphcv.parameters.entries import numeric_parameter
from taphcv.parameters.fields import Table
from taphcv.parameters.loading import PRESETS, PrisonStudy, load
from taphcv.parameters.messages import checked
from taphcv.parameters.study import Study
from taphcv.readers.documents import read_named_tables
from taphcv.uncertainty.keys import split_key, with_moved, with_own_values
from taphcv.uncertainty.reach import Mode, reach

Distribution = Literal["auto", "beta", "gamma", "lognormal", "uniform", "none"]

_AS_LIST = BeforeValidator(lambda value: value if isinstance(value, list) else [value])


class _RangeTable(Table):
    key: Annotated[list[str], Field(min_length=1), _AS_LIST]
    low: Annotated[list[float], _AS_LIST]
    high: Annotated[list[float], _AS_LIST]
    mode: Mode = "value"
    own_values: bool = True
    distribution: Distribution = "auto"
    together: str = ""
    group: str = ""
    note: str = ""


@dataclass(frozen=True)
class Range:
    """One or more keys that move together, with the value of each at either end.

    Each key sets one value: the study's, or that of scenarios.NAME.KEY. A range over what is
    switched off has no keys, only its notice.
    """

    name: str
    group: str
    low: dict[str, float]
    high: dict[str, float]
    distribution: Distribution
    together: str = ""  # ranges with the same label are drawn at the same quantile
    own_values: bool = True  # false where a scenario has its own value of one of the keys
    notices: tuple[str, ...] = field(default=(), compare=False)
    keys: tuple[str, ...] = field(default=(), compare=False)  # as its file names them
    is_left_out: bool = field(default=False, compare=False)  # as it breaks a rule of the study


def _range(
    name: str,
    table: _RangeTable,
    study: Study[Any],
    origin: str,
    preset: Study[Any] | None,
    spared: Collection[str],
) -> Range:
    if not {len(table.low), len(table.high)} <= {1, len(table.key)}:
        raise InputError(f"{origin}: give one low and one high, or one of each for every key.")
    low, high, notices = {}, {}, []
    given = zip(table.low * len(table.key), table.high * len(table.key), strict=False)
    for key, pair in zip(table.key, given, strict=False):
        numeric_parameter(split_key(study, key, origin)[1], study.schema, origin)
        if key.startswith("run."):
            raise InputError(f"{origin}: {key} sets up the run, and cannot be varied within it.")
        reached = reach(
            study,
            key,
            pair,
            table.mode,
            origin,
            preset=preset,
            spared={*spared, *table.key},
            own_values=table.own_values,
        )
        for each, ends in reached.ends.items():
            low[each], high[each] = ends
        notices += [f'The range "{name}" {notice}' for notice in reached.notices]
    for values in (low, high):
        with_moved(study, values, origin)
    if any(low[key] > high[key] for key in low):
        raise InputError(f"{origin}: low is above high. Swap them.")
    return Range(
        name,
        table.group,
        low,
        high,
        table.distribution,
        table.together,
        own_values=all(len(with_own_values(study, key)) == 1 for key in low),
        notices=tuple(notices),
        keys=tuple(table.key),
    )


def _preset_range(
    name: str, table: _RangeTable, study: Study[Any], origin: str, preset: Study[Any]
) -> Range:
    """The user did not write it, so one that breaks a rule between parameters is no error."""
    try:
        return _range(name, table, study, origin, preset, ())
    except InputError as error:
        notice = f'The range "{name}" is left out, as it does not fit this study. {error}'
        empty = Range(name, table.group, {}, {}, table.distribution, keys=tuple(table.key))
        return replace(empty, notices=(notice,), is_left_out=True)


def read_ranges(
    path: Path, study: Study[Any], only: Sequence[str] = (), preset: Study[Any] | None = None
) -> list[Range]:
    """The file's ranges around this study. `only` picks some by name, group or key.

    If the file is that of a `preset`, its ranges follow the values that the study changes.
    """
    tables = read_named_tables(path, "ranges")["ranges"]
    origins = {name: f"{path.name}, range {name}" for name in tables}
    parsed = {name: checked(_RangeTable, given, origins[name]) for name, given in tables.items()}
    labels = {name: [name, table.group, *table.key] for name, table in parsed.items()}
    known = {label.casefold(): label for group in labels.values() for label in group if label}
    for wanted in only:
        if wanted.casefold() not in known:
            raise InputError(f"--only {wanted}: no such range. {suggest(wanted, known.values())}")
    chosen = {wanted.casefold() for wanted in only}

    picked = {
        name: table
        for name, table in parsed.items()
        if not chosen or chosen & {label.casefold() for label in labels[name]}
    }
    # A value is drawn once, so a range that names a scenario's goes before one that reaches it.
    drawn = {key for table in picked.values() if table.distribution != "none" for key in table.key}

    ranges = []
    for name, table in picked.items():
        if preset:
            ranges.append(_preset_range(name, table, study, origins[name], preset))
        else:
            spared = drawn if table.distribution != "none" else ()
            ranges.append(_range(name, table, study, origins[name], None, spared))
    if ranges and not any(span.low for span in ranges):
        raise InputError(f"{path.name}: there is nothing to vary. {' '.join(notices_of(ranges))}")
    return ranges


def prison_ranges(study: PrisonStudy, path: Path | None, only: Sequence[str] = ()) -> list[Range]:
    """The ranges of a file, or else those of the study's preset."""
    if path:
        return read_ranges(path, study, only)
    shipped = PRESETS / f"{study.preset}.ranges.toml"
    return read_ranges(shipped, study, only, load(preset=study.preset))


def notices_of(ranges: Sequence[Range]) -> list[str]:
    return [notice for span in ranges for notice in span.notices]


def ranges_text(ranges: Sequence[Range]) -> str:
    """A file that reads back to these ranges."""
    tables = {
        span.name: {
            "key": list(span.low),
            "low": list(span.low.values()),
            "high": list(span.high.values()),
            "distribution": span.distribution,
            "together": span.together,
            "group": span.group,
            **({} if span.own_values else {"own_values": False}),
        }
        for span in ranges
        if span.low
    }
    return tomli_w.dumps({"ranges": tables})
