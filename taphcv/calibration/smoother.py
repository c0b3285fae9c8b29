"""The ensemble smoother with multiple data assimilation (ES-MDA), which knows nothing of studies.

See Emerick and Reynolds, Computers & Geosciences 2013;55:3-15. Members are points in a space whose
prior is standard normal. Each round moves them part of the way toward the data, by the regression
of their positions on their own predictions. For a linear model they end as a sample of the exact
posterior.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import stats

_FIRST_STEP = 0.05  # against the last. Early steps are short, as the prior is far from linear
_MOST_LOST = 0.2  # of the variance, that one round gives back


def _whitened(points: np.ndarray, against: np.ndarray) -> np.ndarray:
    """The points with mean 0 and, as far as their number allows, with no chance correlations.

    Those would pass for information, and narrow the ensemble.
    """
    members, columns = points.shape
    known = np.column_stack([np.ones(members), against])
    if members <= known.shape[1] + columns:
        known = known[:, :1]
    if members <= known.shape[1] + columns:
        return (points - points.mean(axis=0)) / points.std(axis=0, ddof=1)
    basis, triangle = np.linalg.qr(np.column_stack([known, points]))
    return (basis * np.copysign(1, np.diag(triangle)))[:, -columns:] * math.sqrt(members - 1)


def enough_members(dimensions: int, data: int) -> int:
    """The fewest that leave room for noise which is unrelated to all else in a round."""
    return dimensions + 2 * data + 2


def prior_members(members: int, dimensions: int, rng: np.random.Generator) -> np.ndarray:
    points = stats.norm.ppf(stats.qmc.LatinHypercube(dimensions, rng=rng).random(members))
    return _whitened(points, np.empty((members, 0)))


def _variance_lost(members: np.ndarray, misfits: np.ndarray, precision: np.ndarray) -> float:
    """The share of the variance that a round wrongly takes, because its slopes are estimates.

    What a linear model leaves unexplained is noise in those slopes. It seems to explain a little
    of every unknown (the first term), and it moves the mean at random (the second).
    """
    known = np.column_stack([np.ones(len(members)), members])
    if (spare := len(known) - known.shape[1]) < 1:
        return 0.0
    residuals = misfits - known @ np.linalg.lstsq(known, misfits)[0]
    noise, pull = residuals.T @ residuals / spare, precision @ misfits.mean(axis=0)
    return min((np.trace(precision @ noise) + pull @ noise @ pull) / (len(members) - 1), _MOST_LOST)


def _moved(
    members: np.ndarray, misfits: np.ndarray, inflation: float, rng: np.random.Generator
) -> np.ndarray:
    missing = np.isnan(misfits)  # each becomes the others' mean, which says nothing
    means = np.nansum(misfits, axis=0) / np.maximum((~missing).sum(axis=0), 1)
    misfits = np.where(missing, means, misfits)
    noise = _whitened(rng.standard_normal(misfits.shape), np.column_stack([members, misfits]))
    count = misfits.shape[1]
    covariance = np.cov(misfits, members, rowvar=False)[:count]
    precision = np.linalg.inv(covariance[:, :count] + inflation * np.eye(count))
    moved = members + (math.sqrt(inflation) * noise - misfits) @ precision @ covariance[:, count:]
    kept = 1 - _variance_lost(members, misfits, precision)
    return moved.mean(axis=0) + (moved - moved.mean(axis=0)) / math.sqrt(kept)


def smooth(
    members: np.ndarray,
    misfits_of: Callable[[np.ndarray, int], np.ndarray],
    rounds: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """`misfits_of(members, round)` gives each one's errors, in the data's standard deviations.

    An error may be NaN. A member with nothing else has failed, and is drawn again from the rest.
    """
    weights = np.geomspace(_FIRST_STEP, 1, rounds)
    for number, inflation in enumerate(weights.sum() / weights, start=1):
        misfits = misfits_of(members, number)
        failed = np.isnan(misfits).all(axis=1)
        if (~failed).sum() < 2:  # there is nothing to learn from
            continue
        moved = _moved(members[~failed], misfits[~failed], inflation, rng)
        mixes = rng.standard_normal((failed.sum(), len(moved))) / math.sqrt(len(moved) - 1)
        members = np.empty_like(members)
        members[~failed] = moved
        members[failed] = moved.mean(axis=0) + mixes @ (moved - moved.mean(axis=0))
    return members
