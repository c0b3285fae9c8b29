"""The parts of a targets file that call for an ensemble: intervals, series and factors."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator
from scipy.special import expit, logit

from taphcv.calibration.covariance import Z_95
from taphcv.errors import InputError, suggest
from taphcv.outcomes.measures import MEASURES
from taphcv.parameters.by_year import is_year
from taphcv.parameters.fields import Table, Whole, Year
from taphcv.parameters.messages import checked

Positive = Annotated[float, Field(gt=0)]
Years = Annotated[
    list[Year],
    Field(min_length=2, max_length=2),
    BeforeValidator(lambda years: years if isinstance(years, list) else [years, years]),
]
FEWEST_MEMBERS = 4


class Settings(Table):
    members: Annotated[Whole, Field(ge=FEWEST_MEMBERS, le=10_000)] = 120
    rounds: Annotated[Whole, Field(ge=1, le=100)] = 10
    until: Year | None = None  # later targets are predicted, and not fitted


class Factor(Table):
    """What stands between the model's count and the observed one, with its prior 95% interval."""

    low: Positive
    high: Positive
    most: Positive | None = None
    source: str = ""

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if not self.low < self.high < (self.most or math.inf):
            raise ValueError("low must be below high, and high below most")
        return self

    def at(self, normal: np.ndarray) -> np.ndarray:
        """The factor at these standard normal scores of its prior."""
        ends = np.array([self.low, self.high])
        low, high = np.log(ends) if self.most is None else logit(ends / self.most)
        position = (low + high) / 2 + normal * (high - low) / (2 * Z_95)
        return np.exp(position) if self.most is None else self.most * expit(position)


class Measured(Table):
    """What every kind of target says."""

    measure: str
    source: str = ""

    @model_validator(mode="after")
    def _is_measurable(self) -> Self:
        if self.measure not in MEASURES:
            raise ValueError(f"unknown measure {self.measure}. {suggest(self.measure, MEASURES)}")
        years = getattr(self, "years", None)
        if years and years[0] > years[1]:
            raise ValueError("give years as [first, last]")
        return self


class _Given(Measured):
    years: Years | None = None
    value: Positive | None = None
    values: dict[str, Positive] = Field(default_factory=dict)
    shown: dict[str, Positive] = Field(default_factory=dict)
    tolerance: Annotated[float, Field(gt=0, lt=1)] | None = None
    interval: Annotated[list[Positive], Field(min_length=2, max_length=2)] | None = None
    low: Positive | None = None
    high: Positive | None = None
    times: str = ""
    divided_by: str = ""
    fit: bool = True

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.years is None, self.value is None) != (bool(self.values),) * 2:
            raise ValueError("give years and value, or else values = { YEAR = VALUE, ... }")
        if not all(map(is_year, [*self.values, *self.shown])):
            raise ValueError("give values and shown by year, as { 2016 = 41_200 }")
        if both := sorted(self.values.keys() & self.shown.keys()):
            raise ValueError(f"{both[0]} is in both values and shown. Remove it from one")
        if self.low and self.high and self.low >= self.high:
            raise ValueError(f"low ({self.low:g}) must be below high ({self.high:g})")
        if (self.low is None) != (self.high is None) or (self.low and self.values):
            raise ValueError(
                "low and high go together, with one value. For a series, give interval"
            )
        if sum(given is not None for given in (self.tolerance, self.interval, self.low)) > 1:
            raise ValueError("give only one of tolerance, interval, and low with high")
        if self.times and self.divided_by:
            raise ValueError("give times or divided_by, not both")
        low, high = self.ends(self.value or 1)
        if not (low <= (self.value or 1) <= high and low < high):
            raise ValueError(
                "the value must lie inside its interval. Give low and high in its own unit, or "
                "interval in multiples of it, such as [0.8, 1.25]"
            )
        return self

    def ends(self, value: float) -> tuple[float, float]:
        if self.low and self.high:
            return self.low, self.high
        tolerance = self.tolerance or 0.05
        low, high = self.interval or (1 - tolerance, 1 + tolerance)
        return value * low, value * high


@dataclass(frozen=True)
class Observation:
    """One figure, which the model's measure times factor ** power is held against."""

    name: str
    series: str  # the table that it came from
    measure: str
    years: tuple[int, int]
    value: float
    low: float
    high: float
    factor: str
    power: int
    is_fitted: bool
    is_judged: bool  # or else it is only drawn
    source: str

    @property
    def years_summed(self) -> int:
        """The number of years over which its value is a total, and not a mean."""
        return 1 if MEASURES[self.measure].per else self.years[1] - self.years[0] + 1


def calls_for_ensemble(document: Mapping[str, Any]) -> bool:
    only_here = _Given.model_fields.keys() - {"measure", "source", "years", "value", "tolerance"}
    tables = [table for table in document["targets"].values() if isinstance(table, dict)]
    return bool({"ensemble", "factors"} & document.keys()) or any(
        only_here & set(t) for t in tables
    )


def observations_in(
    label: str, table: object, factors: Mapping[str, Factor], until: int | None, origin: str
) -> Iterator[Observation]:
    given = checked(_Given, table, origin)
    factor = given.times or given.divided_by
    if factor and factor not in factors:
        advice = suggest(factor, factors) if factors else f'Add [factors."{factor}"].'
        raise InputError(f"{origin}: unknown factor {factor}. {advice}")
    points = [
        (f"{label}, {year}", (int(year), int(year)), value, year in given.values)
        for year, value in sorted((given.shown | given.values).items())
    ]
    if given.years and given.value:
        points.insert(0, (label, (given.years[0], given.years[1]), given.value, True))
    for name, years, value, is_judged in points:
        low, high = given.ends(value) if is_judged else (math.nan, math.nan)
        power = -1 if given.divided_by else 1
        is_fitted = is_judged and given.fit and years[1] <= (until or years[1])
        yield Observation(
            name,
            label,
            given.measure,
            years,
            value,
            low,
            high,
            factor,
            power,
            is_fitted,
            is_judged,
            given.source,
        )
