"""Simulates a study's status quo for a fit, and says what would keep its prisons steady."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from taphcv.engine.processes.history import counts_in
from taphcv.engine.states import Setting
from taphcv.execution.checkpoints import TaskResult
from taphcv.execution.workers import Execution, compute
from taphcv.model import ModelClass, TapHCVModel, simulate
from taphcv.outcomes.yearly import Yearly, yearly_outcomes
from taphcv.parameters.loading import PrisonStudy
from taphcv.parameters.state_history import STEADY_YEARS
from taphcv.uncertainty.replicates import draw_replicates
from taphcv.uncertainty.sampling import Sample

# Roughly how logarithms follow each other over those years. Knowing them spares finite differences.
_ADMISSIONS_TO_ARRESTS, _PRISONERS_TO_ADMISSIONS, _PRISONERS_TO_STAYS = 0.8, 0.7, 0.7


def _outcomes(
    source: PrisonStudy | Sample, member: int, replicate: int, model_class: ModelClass
) -> TaskResult:
    study = source.study(member) if isinstance(source, Sample) else source
    (ledger,) = simulate(study, replicate, model_class).values()
    return yearly_outcomes(ledger, study.parameters)


def status_quo(
    study: PrisonStudy,
    replicates: Sequence[int],
    years: int,
    execution: Execution,
    model_class: ModelClass = TapHCVModel,
) -> Yearly:
    """Outcomes by replicate, year and setting, until so many years after the policy starts.

    The n-th has the parameters that a run's n-th replicate draws, and the random numbers of
    `replicates[n]`. No scenario's changes apply, not even the comparator's.
    """
    alone = replace(study, scenarios={next(iter(study.scenarios)): {}})
    alone = alone.with_values({"time.horizon_years": years})
    source: PrisonStudy | Sample = alone
    if study["run.draw_parameters"]:
        source = draw_replicates(alone, len(replicates), study["run.seed"])
    tasks = {
        f"status-quo-{replicate}": partial(_outcomes, source, member, replicate, model_class)
        for member, replicate in enumerate(replicates)
    }
    results = compute(tasks, execution, "The status quo")
    return {name: np.array([result[name] for result in results]) for name in results[0]}


class Steadying(NamedTuple):
    """Factors on the time served, and on the rate of arrest in the first and the last year."""

    stays: float
    first_arrests: float
    last_arrests: float


def steadying(study: PrisonStudy, yearly: Yearly) -> Steadying:
    """What would hold prisoners and admissions at their last counts, for STEADY_YEARS."""
    time = study.parameters.time
    counts = counts_in(study.parameters, time.policy_year - 1)
    prisoners, admissions = (
        np.log(yearly[name][:, time.run_in_years :, Setting.PRISON].mean(axis=0) / counts[key])
        for name, key in [("population", "history.prisoners"), ("admissions", "history.admissions")]
    )
    slope, first = np.polyfit(np.linspace(0, 1, STEADY_YEARS), admissions, 1)
    left = prisoners.mean() - _PRISONERS_TO_ADMISSIONS * admissions.mean()
    arrests = np.array([first, first + slope]) / _ADMISSIONS_TO_ARRESTS
    return Steadying(*np.exp([-left / _PRISONERS_TO_STAYS, *-arrests]).tolist())
