"""Turns a base value and a range into a distribution.

The mean is the base value, and the range is taken as a 95% interval, which gives the spread. A base
value at or beyond an end of its range cannot be the mean of that range. The distribution is then a
beta over the range alone (PERT), which is most likely at the end nearest to the base value. The
same serves a probability too near 0 or 1 for its spread, and is then most likely at the base value.
"""

import math
from typing import Any

import scipy  # whose parts load on first use; stats takes half a second

from taphcv.parameters.fields import Parameter
from taphcv.uncertainty.ranges import Distribution

_WIDTH_IN_SD = 2 * 1.9599639845400545  # the normal 97.5th percentile, without loading stats
_PERT_WEIGHT = 4


def family_for(parameter: Parameter) -> Distribution:
    """Beta for a probability or weight, gamma for money, log-normal for other positive numbers."""
    if (parameter.minimum, parameter.maximum) == (0, 1):
        return "beta"
    if parameter.unit.startswith("dollars"):
        return "gamma"
    return "lognormal" if parameter.minimum >= 0 and parameter.number_type is float else "uniform"


def is_pert(family: Distribution, base: float, low: float, high: float) -> bool:
    """Whether no distribution of the family has the base value as its mean, and this spread."""
    too_wide = family == "beta" and base * (1 - base) <= ((high - low) / _WIDTH_IN_SD) ** 2
    return family != "uniform" and (too_wide or not low < base < high)


def distribution(family: Distribution, base: float, low: float, high: float) -> Any:
    """A frozen SciPy distribution. Raises ValueError if the family cannot have these values."""
    if family == "uniform":
        return scipy.stats.uniform(low, high - low)
    if min(base, low) < 0 or (family == "beta" and max(base, high) > 1):
        raise ValueError(f"a {family} distribution cannot reach {low:g} to {high:g}")
    if is_pert(family, base, low, high):
        peak = min(max((base - low) / (high - low), 0), 1)
        shapes = 1 + _PERT_WEIGHT * peak, 1 + _PERT_WEIGHT * (1 - peak)
        return scipy.stats.beta(*shapes, loc=low, scale=high - low)
    variance = ((high - low) / _WIDTH_IN_SD) ** 2
    if family == "beta":
        size = base * (1 - base) / variance - 1
        return scipy.stats.beta(base * size, (1 - base) * size)
    if family == "gamma":
        return scipy.stats.gamma(base**2 / variance, scale=variance / base)
    log_variance = math.log1p(variance / base**2)
    return scipy.stats.lognorm(math.sqrt(log_variance), scale=base * math.exp(-log_variance / 2))
