"""Progress toward WHO's 2030 targets for hepatitis C, for everybody and for prisons."""

from collections.abc import Iterator
from enum import StrEnum

import numpy as np
import pandas as pd

from taphcv.engine.states import Setting
from taphcv.outcomes.estimates import Estimate, Paired, clear_ratio, margin_factor, ratio_interval
from taphcv.outcomes.yearly import Yearly
from taphcv.parameters.schema import Parameters

EDITION = "WHO's global health sector strategy on viral hepatitis of 2016"
BASELINE_YEAR, TARGET_YEAR = 2015, 2030
GOALS = {"incidence reduction": 0.8, "mortality reduction": 0.65, "diagnosed": 0.9, "treated": 0.8}
FEWEST_EVENTS = 20  # below this, chance alone moves a count by a quarter
SETTLING_YEARS = 5  # the first years' events follow from the starting mix more than from the model

_SETTINGS = {"everybody": list(Setting), "prison": [Setting.PRISON]}
_NO_ESTIMATE = Estimate(np.nan, np.nan)

Share = tuple[np.ndarray, np.ndarray]  # a part and its whole, by replicate


class Verdict(StrEnum):
    MET = "met"
    MISSED = "missed"
    UNCLEAR = "too close to call"
    TOO_FEW = "too few events"
    NO_BASELINE = "no baseline"


def _shares(
    own: Yearly, comparator: Yearly, parameters: Parameters, population: str
) -> Iterator[tuple[Share | None, int | None]]:
    """For each goal, its share and any year of baseline. A reduction with no baseline is None."""
    time, given = parameters.time, parameters.elimination

    def total(yearly: Yearly, outcome: str, first: int, last: int) -> np.ndarray:
        years = yearly[outcome][:, first - time.start_year : last - time.start_year + 1]
        return years[..., _SETTINGS[population]].sum(axis=(1, 2))

    for outcome, stated in [
        ("infections", given.infections_2015),
        ("liver_deaths", given.liver_deaths_2015),
    ]:
        then = total(own, outcome, TARGET_YEAR, TARGET_YEAR)
        if stated is not None and population == "everybody":
            yield (stated - then, np.full_like(then, stated)), BASELINE_YEAR
        elif time.start_year + SETTLING_YEARS <= BASELINE_YEAR:
            baseline = total(comparator, outcome, BASELINE_YEAR, BASELINE_YEAR)
            yield (baseline - then, baseline), BASELINE_YEAR
        else:
            yield None, BASELINE_YEAR

    if population == "prison":
        infected, diagnosed, treated = (
            total(own, f"cascade_{step}", time.policy_year, TARGET_YEAR)
            for step in ("infected", "diagnosed", "started")
        )
    else:  # those infected in 2030, and those cured since the simulation began
        treated = total(own, "cures", time.start_year, TARGET_YEAR)
        infected, diagnosed = (
            treated + total(own, stock, TARGET_YEAR, TARGET_YEAR)
            for stock in ("infected", "diagnosed")
        )
    yield (diagnosed, infected), None
    yield (treated, diagnosed), None


def _interval(share: Share | None) -> np.ndarray:
    return np.full(2, np.nan) if share is None else ratio_interval(*map(Paired.of, share))


def _judged(share: Share | None, goal: float, parameters: Parameters) -> tuple[Estimate, Verdict]:
    if share is None:
        return _NO_ESTIMATE, Verdict.NO_BASELINE
    part, whole = share
    # An uncertainty interval is of single replicates, so pooling their events does not steady it.
    pooled = whole.mean() if parameters.run.draw_parameters else whole.sum()
    real, simulated = whole.mean(), pooled / parameters.people_per_agent
    estimate = clear_ratio(Paired.of(part), Paired.of(whole))
    if min(real, simulated) < FEWEST_EVENTS:
        return _NO_ESTIMATE, Verdict.TOO_FEW
    low, high = estimate.value + np.array([-1, 1]) * margin_factor(len(whole)) * estimate.se
    if parameters.run.draw_parameters:
        low, high = _interval(share)
    if np.isnan(estimate.value) or low < goal < high:
        return estimate, Verdict.UNCLEAR
    return estimate, Verdict.MET if estimate.value >= goal else Verdict.MISSED


def elimination_table(outcomes: dict[str, Yearly], parameters: Parameters) -> pd.DataFrame:
    """`outcomes` are each scenario's by replicate, year and setting, the comparator's first."""
    comparator, rows = next(iter(outcomes.values())), []
    for scenario, own in outcomes.items():
        for population in _SETTINGS:
            shares = _shares(own, comparator, parameters, population)
            for (target, goal), (share, year) in zip(GOALS.items(), shares, strict=True):
                estimate, verdict = _judged(share, goal, parameters)
                met = verdict is Verdict.MET
                rows.append(
                    (
                        scenario,
                        population,
                        target,
                        goal,
                        *estimate,
                        met,
                        year,
                        str(verdict),
                        *_interval(share),
                    )
                )
    columns = ["scenario", "population", "target", "goal", "value", "se", "met", "baseline_year"]
    table = pd.DataFrame(rows, columns=[*columns, "verdict", "low", "high"])
    return table if parameters.run.draw_parameters else table.drop(columns=["low", "high"])
