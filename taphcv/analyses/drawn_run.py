"""A run whose replicates each draw a fit, prices and weights, so that their spread is uncertainty.

A few replicates are simulated again with other random numbers, which shows how much of that spread
is only simulation noise. Those repeats enter nothing else.
"""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from taphcv.analyses.preflight import require_buildable
from taphcv.analyses.replicates import Replicates, run_each
from taphcv.analyses.run import summarise
from taphcv.economics.value_of_information import noise_covariance
from taphcv.execution.workers import Execution
from taphcv.model import ModelClass
from taphcv.outcomes.estimates import FEWEST_DRAWS, uncertainty_interval
from taphcv.parameters.loading import PrisonStudy
from taphcv.results.findings import Drawn, RunFindings
from taphcv.uncertainty.probabilistic import Draws, acceptability_table
from taphcv.uncertainty.ranges import ranges_text
from taphcv.uncertainty.replicates import draw_replicates

_REPLICATES_PER_REPEAT = 7
_OUTCOMES = ["infections", "liver_deaths", "qalys", "cost_total"]


def _noise_table(first: Replicates, again: Replicates, study: PrisonStudy) -> pd.DataFrame:
    """For the comparator's totals, and the other scenarios' differences from them."""

    def figures(replicates: Replicates) -> dict[str, np.ndarray]:
        totals = {name: replicates.total(name) for name in _OUTCOMES}
        worth = study["economics.willingness_to_pay"] * totals["qalys"]
        totals["net_benefit"] = worth - totals["cost_total"]
        return {name: np.c_[own[:, 0], own[:, 1:] - own[:, :1]] for name, own in totals.items()}

    tables, repeated = [], figures(again)
    for name, values in figures(first).items():
        variance, mean = values.var(axis=0, ddof=1), values.mean(axis=0)
        noise = np.diag(noise_covariance(values, repeated[name]))
        share = np.minimum(noise / np.where(variance > 0, variance, np.nan), 1)
        low, high = mean + (uncertainty_interval(values) - mean) * np.sqrt(1 - np.nan_to_num(share))
        columns = {
            "scenario": list(study.scenarios),
            "outcome": name,
            "noise_share": share,
            "low_without_noise": low,
            "high_without_noise": high,
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def run_drawn(study: PrisonStudy, execution: Execution, model_class: ModelClass) -> RunFindings:
    count = study["run.replicates"]
    drawn = draw_replicates(study, count, study["run.seed"])
    studies = [drawn.study(n) for n in range(count)]
    for n, one in enumerate(studies):
        require_buildable(one, f"Draw {n + 1} of the parameters")
    repeats = math.ceil(count / _REPLICATES_PER_REPEAT) if count > 1 else 0
    simulated = run_each(studies + studies[:repeats], execution, model_class)
    first = Replicates(*(part[:count] for part in simulated))
    again = Replicates(*(part[count:] for part in simulated))

    findings = summarise(first, study, model_class)
    notices = [*findings.notices, *drawn.notices]
    if count < FEWEST_DRAWS:
        notices.append(
            f"The intervals run from the lowest to the highest of {count} replicates, so they are "
            f"{(count - 1) / (count + 1):.0%} intervals. It takes {FEWEST_DRAWS} to reach 95%."
        )
    totals = Draws(first.total("cost_total"), first.total("qalys"))
    worth = study["economics.willingness_to_pay"]
    return replace(
        findings,
        setup=replace(findings.setup, notices=notices),
        drawn=Drawn(
            acceptability=acceptability_table(totals, list(study.scenarios), worth),
            replicate_parameters=drawn.values[:count].reset_index(names="replicate"),
            noise=_noise_table(first, again, study) if repeats else None,
            repeats=repeats,
            ranges_file=ranges_text(drawn.ranges),
        ),
    )
