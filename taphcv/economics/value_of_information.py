"""Acceptability and the value of information, from net benefits by draw and scenario."""

from typing import NamedTuple

import numpy as np
import scipy

from taphcv.outcomes.estimates import Estimate, mean_of, rounding_in

_RESAMPLES = 50
_DRAWS_PER_COEFFICIENT = 10
# Cubic splines with two inner knots, over a parameter's ranks.
_KNOTS = np.array([0, 0, 0, 0, 1 / 3, 2 / 3, 1, 1, 1, 1])


def _losses(net_benefit: np.ndarray, rounding: float) -> np.ndarray:
    """How far each scenario falls short of the best, or 0 if only by rounding."""
    losses = net_benefit.max(axis=-1, keepdims=True) - net_benefit
    return np.where(losses > max(rounding, rounding_in(net_benefit)), losses, 0)


def is_best(net_benefit: np.ndarray, rounding: float = 0) -> np.ndarray:
    """Whether each scenario, on the last axis, has the highest net benefit or ties for it.

    Differences from a comparator carry the `rounding` of the totals that they were taken from.
    """
    return _losses(net_benefit, rounding) == 0


def share_of_best(net_benefit: np.ndarray, rounding: float = 0) -> np.ndarray:
    """1 for the best scenario of each draw and 0 for the others. Tied scenarios share the 1."""
    best = is_best(net_benefit, rounding)
    return best / best.sum(axis=1, keepdims=True)


def evpi(net_benefit: np.ndarray, rounding: float = 0) -> Estimate:
    """The expected loss from choosing the scenario that is best on average, not in each draw."""
    return mean_of(_losses(net_benefit, rounding)[:, net_benefit.mean(axis=0).argmax()])


def _linear_basis(parameters: np.ndarray) -> np.ndarray:
    spread = parameters.std(axis=0)
    scaled = (parameters - parameters.mean(axis=0)) / np.where(spread > 0, spread, 1)
    return np.column_stack([np.ones(len(parameters)), scaled])


def _spline_basis(parameters: np.ndarray) -> np.ndarray:
    ranks = (scipy.stats.rankdata(parameters, axis=0) - 0.5) / len(parameters)
    basis = scipy.interpolate.BSpline.design_matrix
    splines = [basis(rank, _KNOTS, 3).toarray()[:, 1:] for rank in ranks.T]
    return np.column_stack([np.ones(len(parameters)), *splines])


class PartialValue(NamedTuple):
    value: float
    se: float
    by_chance: float  # what the regression finds, on average, in a parameter that does not matter


def evppi(
    net_benefit: np.ndarray, parameters: np.ndarray, rounding: float = 0, *, or_linear: bool = False
) -> PartialValue:
    """The value of learning these parameters, given by draw and parameter.

    Net benefit is regressed on an additive spline of each, and the EVPI of the fitted values is
    taken (Strong, Oakley and Brennan 2014). The error is by bootstrap, and the value by chance
    is by shuffling. All are NaN where there are too few draws for the regression. With
    `or_linear`, straight lines stand in where there are too few for splines, as with the dozens
    of keys of an ensemble. They find less of the value.
    """
    basis, incremental = _spline_basis(parameters), net_benefit - net_benefit[:, :1]
    draws = len(basis)
    if or_linear and draws < _DRAWS_PER_COEFFICIENT * basis.shape[1]:
        basis = _linear_basis(parameters)
    if draws < _DRAWS_PER_COEFFICIENT * basis.shape[1]:
        return PartialValue(np.nan, np.nan, np.nan)

    def value(inputs: np.ndarray, outputs: np.ndarray) -> float:
        return evpi(inputs @ np.linalg.lstsq(inputs, outputs)[0], rounding).value

    rng = np.random.default_rng(0)
    resamples = rng.integers(draws, size=(_RESAMPLES, draws))
    resampled = [value(basis[rows], incremental[rows]) for rows in resamples]
    shuffled = [value(basis, rng.permutation(incremental)) for _ in range(_RESAMPLES)]
    error, by_chance = np.std(resampled, ddof=1), np.mean(shuffled)
    return PartialValue(value(basis, incremental), float(error), float(by_chance))


def noise_covariance(first: np.ndarray, repeats: np.ndarray) -> np.ndarray:
    """Two runs of the same parameters differ by noise alone, of twice one run's variance."""
    gaps = first[: len(repeats)] - repeats
    return gaps.T @ gaps / (2 * len(gaps))


def without_noise(net_benefit: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Net benefits drawn in toward their mean, until their covariance lacks the noise's.

    With T their covariance and N the noise's, each deviation from the mean is multiplied by
    T^(-1/2) [T^(-1/2) (T - N) T^(-1/2)]^(1/2) T^(1/2). The split of the variance follows O'Hagan,
    Stevenson and Madan (Health Econ 2007;16:1009). The rescaling extends that of Ghosh (J Am Stat
    Assoc 1992;87:533) to several scenarios.
    """

    def power(covariance: np.ndarray, exponent: float) -> np.ndarray:
        variances, axes = np.linalg.eigh(covariance)
        kept = variances > 1e-12 * max(variances.max(), 0)
        return axes[:, kept] * variances[kept] ** exponent @ axes[:, kept].T

    mean, total = net_benefit.mean(axis=0), np.atleast_2d(np.cov(net_benefit.T))
    whiten = power(total, -0.5)
    signal = power(whiten @ (total - noise) @ whiten, 0.5)
    return mean + (net_benefit - mean) @ whiten @ signal @ power(total, 0.5)


def evpi_without_noise(
    net_benefit: np.ndarray, repeats: np.ndarray, rounding: float = 0
) -> Estimate:
    """`repeats` are the first draws, simulated again.

    The noise is itself measured with error, so the standard error is by bootstrap. A draw is
    resampled together with its repeat.
    """

    def value(first: np.ndarray, again: np.ndarray) -> float:
        return evpi(without_noise(first, noise_covariance(first, again)), rounding).value

    rng, resampled = np.random.default_rng(0), []
    for _ in range(_RESAMPLES):
        twice = rng.integers(len(repeats), size=len(repeats))
        others = np.arange(len(repeats), len(net_benefit))
        rows = np.concatenate([twice, rng.choice(others, len(others))])
        resampled.append(value(net_benefit[rows], repeats[twice]))
    return Estimate(value(net_benefit, repeats), float(np.std(resampled, ddof=1)))
