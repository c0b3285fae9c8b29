"""How much of the spread between replicates is only simulation noise."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtri

from taphcv.economics.value_of_information import noise_covariance
from taphcv.outcomes.estimates import Paired

OUTCOMES = ("infections", "liver_deaths", "qalys", "cost_total")
_REPLICATES_PER_REPEAT, _FEWEST_REPEATS = 6, 2

Totals = Mapping[str, np.ndarray]  # each of OUTCOMES, by replicate and scenario


def repeats_for(replicates: int) -> int:
    """How many replicates to simulate twice. A single one has no spread to explain."""
    return max(round(replicates / _REPLICATES_PER_REPEAT), _FEWEST_REPEATS) * (replicates > 1)


def roughness(repeats: int) -> tuple[float, float]:
    """The 95% interval of the noise's variance, in multiples of what so many repeats find."""
    return repeats / float(chdtri(repeats, 0.025)), repeats / float(chdtri(repeats, 0.975))


def _benefit(totals: Totals, willingness_to_pay: float) -> np.ndarray:
    return willingness_to_pay * totals["qalys"] - totals["cost_total"]


def _figures(totals: Totals, willingness_to_pay: float, best: int) -> dict[str, Paired]:
    """As the tables show them: the comparator's totals, and the others' differences from them."""
    benefit = _benefit(totals, willingness_to_pay)
    is_other = np.arange(benefit.shape[1]) > 0
    return {
        **{name: Paired.of(totals[name], totals[name][:, :1] * is_other) for name in OUTCOMES},
        "net_benefit": Paired.of(benefit, benefit[:, :1]),
        # Two policies can each be far from the comparator, and yet differ by noise alone.
        "net_benefit_against_best": Paired.of(benefit, benefit[:, [best]]),
    }


def noise_table(
    first: Totals, again: Totals, scenarios: Sequence[str], willingness_to_pay: float
) -> pd.DataFrame:
    """`again` has the first few replicates' parameters, simulated with other random numbers.

    Without its noise, an interval shrinks toward the mean by the root of the share that is left.
    The share is NaN where nothing varies.
    """
    best = int(_benefit(first, willingness_to_pay).mean(axis=0).argmax())
    tables, repeated = [], _figures(again, willingness_to_pay, best)
    for name, paired in _figures(first, willingness_to_pay, best).items():
        values, (mean, se) = paired.differences, paired.mean_and_error()
        noise = np.diag(noise_covariance(values, repeated[name].differences))
        share = np.minimum(noise / np.where(se > 0, values.var(axis=0, ddof=1), np.nan), 1)
        low, high = mean + (paired.interval() - mean) * np.sqrt(1 - np.nan_to_num(share))
        columns = {
            "scenario": list(scenarios),
            "outcome": name,
            "noise_share": share,
            "low_without_noise": low,
            "high_without_noise": high,
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)
