"""The tables of a probabilistic analysis, from each draw's costs and QALYs."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from taphcv.economics.icers import icers
from taphcv.economics.value_of_information import (
    PartialValue,
    evpi,
    evpi_without_noise,
    evppi,
    is_best,
    noise_covariance,
    share_of_best,
)
from taphcv.outcomes.estimates import rounding_in, standard_error
from taphcv.uncertainty.sampling import ENSEMBLE, Sample
from taphcv.uncertainty.tables import ProbabilisticTables

_THRESHOLD_STEPS = 40
_LOWEST_TOP_THRESHOLD = 100_000


class Draws(NamedTuple):
    """Totals by draw and scenario."""

    costs: np.ndarray
    qalys: np.ndarray


class _Changes(NamedTuple):
    """Differences from the comparator, by draw and scenario, and the totals behind them."""

    costs: np.ndarray
    qalys: np.ndarray
    totals: Draws

    @classmethod
    def of(cls, totals: Draws) -> "_Changes":
        costs, qalys = (values - values[:, :1] for values in totals)
        return cls(costs, qalys, totals)

    def net_benefit(self, willingness_to_pay: float) -> np.ndarray:
        return willingness_to_pay * self.qalys - self.costs

    def rounding(self, willingness_to_pay: float) -> float:
        """The largest difference in net benefit that is a tie."""
        return willingness_to_pay * rounding_in(self.totals.qalys) + rounding_in(self.totals.costs)


def _acceptability(draws: _Changes, scenarios: list[str], thresholds: np.ndarray) -> pd.DataFrame:
    tables = []
    for threshold in thresholds:
        benefit, rounding = draws.net_benefit(threshold), draws.rounding(threshold)
        wins, expected = share_of_best(benefit, rounding), benefit.mean(axis=0)
        columns = {
            "willingness_to_pay": threshold,
            "scenario": scenarios,
            "probability": wins.mean(axis=0),
            "probability_se": standard_error(wins),
            "net_benefit": expected,
            "net_benefit_se": standard_error(benefit),
            "on_frontier": is_best(expected, rounding),
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def _evpi(draws: _Changes, repeats: _Changes | None, thresholds: np.ndarray) -> pd.DataFrame:
    rows = []
    for threshold in thresholds:
        benefit, rounding = draws.net_benefit(threshold), draws.rounding(threshold)
        raw = adjusted = evpi(benefit, rounding)
        if repeats:
            adjusted = evpi_without_noise(benefit, repeats.net_benefit(threshold), rounding)
        rows.append((threshold, *raw, *adjusted))
    columns = [
        "willingness_to_pay",
        "evpi",
        "evpi_se",
        "evpi_without_noise",
        "evpi_without_noise_se",
    ]
    return pd.DataFrame(rows, columns=columns)


def _evppi(draws: _Changes, sample: Sample[Any], threshold: float) -> pd.DataFrame:
    benefit, rounding = draws.net_benefit(threshold), draws.rounding(threshold)
    # The keys of one range move together, so its first stands for all. An ensemble's do not.
    varied = sample.distributions.query("distribution != 'fixed'")
    varied = varied[(varied["distribution"] == ENSEMBLE) | ~varied["parameter"].duplicated()]

    def value(members: pd.DataFrame) -> PartialValue:
        drawn = sample.values[list(members["key"])].to_numpy()
        return evppi(benefit, drawn, rounding, or_linear=ENSEMBLE in set(members["distribution"]))

    rows = [
        (level, name, *value(members))
        for level in ("group", "parameter")
        for name, members in varied.groupby(level, sort=False)
        if name
    ]
    table = pd.DataFrame(
        rows, columns=["level", "parameter", "evppi", "evppi_se", "evppi_by_chance"]
    )
    return table.sort_values(["level", "evppi"], ascending=[True, False], ignore_index=True)


def _spread(
    draws: _Changes, repeats: _Changes | None, scenarios: list[str], threshold: float
) -> pd.DataFrame:
    def quantities(of: _Changes) -> dict[str, np.ndarray]:
        return {"cost": of.costs, "qalys": of.qalys, "net_benefit": of.net_benefit(threshold)}

    tables = []
    for name, values in quantities(draws).items():
        variance, noise = values.var(axis=0, ddof=1), np.zeros(len(scenarios))
        if repeats:
            noise = np.diag(noise_covariance(values, quantities(repeats)[name]))
        low, high = np.quantile(values, [0.025, 0.975], axis=0)
        columns = {
            "scenario": scenarios,
            "outcome": name,
            "difference": values.mean(axis=0),
            "difference_se": standard_error(values),
            "p2_5": low,
            "p97_5": high,
            "noise_share": np.minimum(noise / np.where(variance > 0, variance, np.nan), 1),
        }
        tables.append(pd.DataFrame(columns).iloc[1:])
    return pd.concat(tables, ignore_index=True)


def _thresholds(willingness_to_pay: float) -> np.ndarray:
    top = max(3 * willingness_to_pay, _LOWEST_TOP_THRESHOLD)
    return np.union1d(np.linspace(0, top, _THRESHOLD_STEPS + 1), [willingness_to_pay])


def acceptability_table(
    draws: Draws, scenarios: list[str], willingness_to_pay: float
) -> pd.DataFrame:
    return _acceptability(_Changes.of(draws), scenarios, _thresholds(willingness_to_pay))


def psa_tables(
    sample: Sample[Any], draws: Draws, willingness_to_pay: float, repeats: Draws | None = None
) -> ProbabilisticTables:
    """`repeats` are a stochastic model's first few draws, run again with other random numbers."""
    scenarios, thresholds = list(sample.base.scenarios), _thresholds(willingness_to_pay)
    changes, repeated = _Changes.of(draws), _Changes.of(repeats) if repeats else None
    means = {
        "scenario": scenarios,
        "cost": draws.costs.mean(axis=0),
        "qalys": draws.qalys.mean(axis=0),
    }
    return ProbabilisticTables(
        psa_cea=icers(pd.DataFrame(means)),
        psa_spread=_spread(changes, repeated, scenarios, willingness_to_pay),
        acceptability=_acceptability(changes, scenarios, thresholds),
        evpi=_evpi(changes, repeated, thresholds),
        evppi=_evppi(changes, sample, willingness_to_pay),
        psa_distributions=sample.distributions,
        psa_costs=pd.DataFrame(draws.costs, columns=scenarios),
        psa_qalys=pd.DataFrame(draws.qalys, columns=scenarios),
        psa_parameters=sample.values,
    )
