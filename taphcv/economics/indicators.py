"""Figures that compare a scenario with another, each with its Monte Carlo error.

A ratio is empty where its denominator cannot be told from zero.
"""

import numpy as np
import pandas as pd

from taphcv.economics.icers import previous_on_frontier
from taphcv.economics.value_of_information import share_of_best
from taphcv.outcomes.estimates import Paired, clear_ratio, mean_of, ratio_interval
from taphcv.outcomes.summary import CARE_COST

Figures = tuple[float, ...]  # a value, its error, and the ends of its uncertainty interval


def _difference(paired: Paired) -> Figures:
    return *paired.estimate(), *paired.interval()


def _ratio(top: Paired, bottom: Paired) -> Figures:
    return *clear_ratio(top, bottom), *ratio_interval(top, bottom)


def _ratio_of_changes(own: pd.DataFrame, other: pd.DataFrame, top: str, bottom: str) -> Figures:
    return _ratio(Paired.of(own[top], other[top]), Paired.of(own[bottom], other[bottom]))


def indicators(
    outcomes: dict[str, pd.DataFrame],
    cea: pd.DataFrame,
    willingness_to_pay: float,
    is_drawn: bool = False,
) -> pd.DataFrame:
    """`outcomes` holds each scenario's replicates by outcome, the comparator's first.

    If each has drawn its parameters, there are uncertainty intervals, and chances of being best.
    """
    (first, comparator), previous = next(iter(outcomes.items())), previous_on_frontier(cea)
    benefit = {
        name: willingness_to_pay * own["qalys"] - own["cost_total"]
        for name, own in outcomes.items()
    }
    best = max(benefit, key=lambda name: benefit[name].mean())
    wins = dict(zip(benefit, share_of_best(np.column_stack(list(benefit.values()))).T, strict=True))

    rows = []
    for name, own in outcomes.items():
        found = {
            "net_benefit": _difference(Paired.of(benefit[name], benefit[first])),
            "net_benefit_against_best": _difference(Paired.of(benefit[name], benefit[best])),
            "prison_cost_per_cure": _ratio(
                Paired.of(own[CARE_COST.name]), Paired.of(own["prison_cures_paid_for"])
            ),
        }
        if is_drawn:
            found["chance_of_being_best"] = *mean_of(wins[name]), np.nan, np.nan
            if name != first:
                pair = share_of_best(np.column_stack([benefit[name], benefit[first]]))
                found["chance_of_beating_comparator"] = *mean_of(pair[:, 0]), np.nan, np.nan
        if name in previous:
            found["icer"] = _ratio_of_changes(own, outcomes[previous[name]], "cost_total", "qalys")
        if name != first:
            ratios = {
                "icer_against_comparator": ("cost_total", "qalys"),
                "net_cost_per_extra_cure": ("cost_total", "cures"),
                **{
                    f"{outcome}_share_outside": (f"{outcome}_community", outcome)
                    for outcome in ("infections", "liver_deaths", "qalys")
                },
            }
            found |= {key: _ratio_of_changes(own, comparator, *of) for key, of in ratios.items()}
        rows += [(name, indicator, *estimate) for indicator, estimate in found.items()]
    table = pd.DataFrame(rows, columns=["scenario", "indicator", "value", "se", "low", "high"])
    return table if is_drawn else table.drop(columns=["low", "high"])
