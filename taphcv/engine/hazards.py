"""Probabilities, hazards, and the month in which an age-dependent hazard strikes."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from taphcv.engine.compiling import inlined
from taphcv.engine.draws import pick
from taphcv.engine.world import NEVER, OLDEST
from taphcv.parameters.schema import Parameters
from taphcv.parameters.schema.common import MAX_YEARS, AgeSexTable

AGE_IN_YEARS = np.arange(OLDEST) // 12
"""The age in whole years at each month of life."""


def monthly(annual: ArrayLike, hazard_ratio: ArrayLike = 1.0) -> np.ndarray:
    """The monthly probability that compounds to an annual one, if its hazard is multiplied."""
    return 1 - (1 - np.asarray(annual, dtype=float)) ** np.divide(hazard_ratio, 12)


def hazard_of(probability: ArrayLike) -> np.ndarray:
    """The constant hazard that gives a probability in one period, kept finite for certainty."""
    return -np.log1p(-np.minimum(np.asarray(probability, dtype=float), 1 - 1e-15))


def peak_of(parameters: Parameters, key: str) -> float:
    """A key's highest value in any year. Life events are drawn at it: see `share_going_ahead`."""
    first = parameters.time.start_year
    return max(parameters.series(key, range(first, first + MAX_YEARS)))


@inlined
def share_going_ahead(hazard: float, peak: float) -> float:
    """Of the events that were drawn at a peak hazard, the share that leaves this month's own."""
    return 1.0 if hazard >= peak else math.expm1(-hazard) / math.expm1(-peak)


def band_of(first_ages: Sequence[int], ages: np.ndarray) -> np.ndarray:
    """The band that each age falls in. Ages below the first band count as in it."""
    return np.maximum(np.searchsorted(first_ages, ages, side="right") - 1, 0)


def by_sex_and_age(table: AgeSexTable) -> np.ndarray:
    """A table's value for each sex at each month of life."""
    return np.array([table.male, table.female], dtype=float)[:, band_of(table.age, AGE_IN_YEARS)]


def between_ages(youngest: int, oldest: int) -> np.ndarray:
    """Whether each month of life lies in these years of age, both included."""
    return (youngest <= AGE_IN_YEARS) & (oldest >= AGE_IN_YEARS)


def accumulated(hazard: np.ndarray) -> np.ndarray:
    """The hazard that has built up before each month of life."""
    return np.insert(np.cumsum(hazard, axis=-1), 0, 0.0, axis=-1)


@inlined
def hazard_ahead(cumulative: np.ndarray, ratio: float, birth: int, first: int, end: int) -> float:
    """From the month `first` up to `end`. No draw above it strikes, as -log(1 - draw) >= draw."""
    age, end_age = first - birth, min(end - birth, OLDEST)
    return ratio * (cumulative[end_age] - cumulative[age]) if age < end_age else 0.0


@inlined
def month_reaching(
    cumulative: np.ndarray, ratio: float, threshold: float, birth: int, first: int, end: int
) -> int:
    """The month in which the hazard since `first` passes a threshold, or NEVER if not by `end`."""
    if threshold >= hazard_ahead(cumulative, ratio, birth, first, end):
        return NEVER
    age, end_age = first - birth, min(end - birth, OLDEST)
    return first + pick(cumulative[age + 1 : end_age + 1], cumulative[age] + threshold / ratio)


@inlined
def month_of_event(
    cumulative: np.ndarray, ratio: float, draw: float, birth: int, first: int, end: int
) -> int:
    """The month from `first` in which a hazard strikes, or NEVER if that is not before `end`.

    This has the distribution of a fresh draw in every month against 1 - exp(-ratio x hazard).
    """
    if draw >= hazard_ahead(cumulative, ratio, birth, first, end):  # most need no logarithm
        return NEVER
    return month_reaching(cumulative, ratio, -math.log(1 - draw), birth, first, end)
