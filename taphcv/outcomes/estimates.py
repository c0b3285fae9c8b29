"""Means over replicates, with their Monte Carlo standard errors."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

_CONFIDENCE = 0.95
FEWEST_DRAWS = 39  # whose lowest and highest hold a further draw with that chance
# About 45 steps of a float. That covers the rounding of long sums and of a spreadsheet's 15 digits,
# yet is under a ten-thousandth of a QALY in a nation's total.
_ROUNDING = 1e-14


class Estimate(NamedTuple):
    value: float
    se: float


def rounding_in(values: ArrayLike) -> float:
    """The largest difference between these numbers that rounding alone could make."""
    return _ROUNDING * float(np.abs(np.asarray(values)).max(initial=0))


def margin_factor(replicates: int) -> float:
    """Standard errors to each side of a 95% interval, by Student's t; NaN for one replicate."""
    return float(stdtrit(replicates - 1, (1 + _CONFIDENCE) / 2))


def standard_error(replicates: ArrayLike) -> np.ndarray:
    """The standard error of the mean over the first axis, or NaN for a single replicate."""
    values = np.asarray(replicates, dtype=float)
    if len(values) < 2:
        return np.full(values.shape[1:], np.nan)
    return values.std(axis=0, ddof=1) / np.sqrt(len(values))


def quantiles(draws: ArrayLike, shares: Sequence[float]) -> np.ndarray:
    """Over the first axis, leaving out NaN. One more draw falls below each with that chance."""
    values = np.asarray(draws, dtype=float)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # for nothing but NaN
        quantile = np.nanquantile if np.isnan(values).any() else np.quantile  # far quicker
        return np.asarray(quantile(values, shares, axis=0, method="weibull"))


def uncertainty_interval(draws: ArrayLike) -> np.ndarray:
    """The two ends of the middle 95% of the draws. It takes FEWEST_DRAWS to reach so far."""
    return quantiles(draws, [(1 - _CONFIDENCE) / 2, (1 + _CONFIDENCE) / 2])


def median_error(draws: ArrayLike) -> np.ndarray:
    """The standard error of the median over the first axis, if the draws are roughly normal."""
    return np.sqrt(np.pi / 2) * standard_error(draws)


def mean_of(replicates: ArrayLike) -> Estimate:
    return Estimate(float(np.asarray(replicates).mean()), float(standard_error(replicates)))


def ratio_of_means(numerators: ArrayLike, denominators: ArrayLike) -> Estimate:
    """A ratio such as an ICER, from paired replicates. Its error is by the delta method."""
    top, bottom = np.asarray(numerators, dtype=float), np.asarray(denominators, dtype=float)
    if bottom.mean() == 0:
        return Estimate(np.nan, np.nan)
    ratio = top.mean() / bottom.mean()
    return Estimate(float(ratio), float(standard_error(top - ratio * bottom) / abs(bottom.mean())))


class Paired(NamedTuple):
    """A difference between two totals, with the replicates along the first axis.

    What is only the rounding of those totals counts as zero, in its mean and in its error.
    """

    own: np.ndarray
    other: np.ndarray

    @classmethod
    def of(cls, own: ArrayLike, other: ArrayLike = 0) -> "Paired":
        return cls(*np.broadcast_arrays(np.asarray(own, float), np.asarray(other, float)))

    @property
    def differences(self) -> np.ndarray:
        return self.own - self.other

    @property
    def _rounding(self) -> np.ndarray:
        return _ROUNDING * np.maximum(abs(self.own), abs(self.other)).max(axis=0)

    def interval(self) -> np.ndarray:
        """Of uncertainty, if each replicate drew its own parameters. One replicate gives NaN."""
        ends = uncertainty_interval(self.differences)
        return np.where(abs(ends) <= self._rounding, 0, ends) * (1 if len(self.own) > 1 else np.nan)

    def mean_and_error(self) -> tuple[np.ndarray, np.ndarray]:
        rounding = self._rounding
        mean, se = self.differences.mean(axis=0), standard_error(self.differences)
        return np.where(abs(mean) <= rounding, 0, mean), np.where(se <= rounding, 0, se)

    def estimate(self) -> Estimate:
        return Estimate(*map(float, self.mean_and_error()))


def clear_ratio(numerator: Paired, denominator: Paired) -> Estimate:
    """The ratio of the means, or NaN if the denominator's 95% interval reaches zero.

    Such a ratio could be any number at all (Fieller's theorem), whatever its standard error says.
    """
    top, bottom = numerator.estimate(), denominator.estimate()
    if bottom.value == 0 or abs(bottom.value) <= margin_factor(len(denominator.own)) * bottom.se:
        return Estimate(np.nan, np.nan)
    ratio = top.value / bottom.value
    # The delta method, with the totals kept apart so that their rounding is still known.
    residual = Paired(
        numerator.own + ratio * denominator.other, numerator.other + ratio * denominator.own
    )
    return Estimate(ratio, residual.estimate().se / abs(bottom.value))


def ratio_interval(numerator: Paired, denominator: Paired) -> np.ndarray:
    """The uncertainty interval of a ratio, or NaN if that of its denominator reaches zero."""
    if np.prod(denominator.interval()) <= 0:
        return np.full(2, np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        return uncertainty_interval(numerator.differences / denominator.differences)


def paired_columns(values: np.ndarray, with_intervals: bool = False) -> dict[str, np.ndarray]:
    """Means and differences from the first scenario, for an array by replicate, scenario, ..."""
    paired = {"mean": Paired.of(values), "difference": Paired.of(values, values[:, :1])}
    columns = {}
    for name, own in paired.items():
        columns[name], columns[f"{name}_se"] = own.mean_and_error()
    for name, own in paired.items() if with_intervals else ():
        columns[f"{name}_low"], columns[f"{name}_high"] = own.interval()
    return {name: column.ravel() for name, column in columns.items()}
