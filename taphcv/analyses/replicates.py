"""Simulates a study's replicates, and turns each one's ledgers into outcomes."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from taphcv.analyses.clamps import clamps_in
from taphcv.analyses.history_notices import on_history
from taphcv.analyses.notices import notices_on
from taphcv.analyses.preflight import prepared
from taphcv.economics.totals import summary_outcomes
from taphcv.execution.checkpoints import TaskResult
from taphcv.execution.workers import Execution, compute
from taphcv.model import ModelClass, TapHCVModel, simulate
from taphcv.outcomes.summary import SUMMARY_NAMES
from taphcv.outcomes.table import OUTCOMES
from taphcv.outcomes.yearly import Yearly, yearly_outcomes
from taphcv.parameters.loading import PrisonStudy
from taphcv.results.findings import Setup
from taphcv.uncertainty.replicates import replicate_studies


class Replicates(NamedTuple):
    """Outcomes in the order of SUMMARY_NAMES and of OUTCOMES."""

    totals: np.ndarray  # by replicate, scenario and outcome
    yearly: np.ndarray  # by replicate, scenario, outcome, year and setting
    history: np.ndarray  # by replicate, outcome, year of the run-in and setting

    @classmethod
    def of(cls, results: Iterable[TaskResult]) -> "Replicates":
        parts = zip(*([one[name] for name in cls._fields] for one in results), strict=True)
        return cls(*map(np.array, parts))

    def total(self, name: str) -> np.ndarray:
        """One row of the summary, by replicate and scenario."""
        return self.totals[..., SUMMARY_NAMES.index(name)]

    def yearly_of(self, scenario: int) -> Yearly:
        """The outcomes of the scenario with this index, by replicate, year and setting."""
        return dict(zip(OUTCOMES, self.yearly[:, scenario].swapaxes(0, 1), strict=True))


def price(ledgers: dict[str, np.ndarray], study: PrisonStudy) -> TaskResult:
    """One replicate's part of `Replicates`."""
    yearly = [
        yearly_outcomes(ledger, study.parameters_of(name)) for name, ledger in ledgers.items()
    ]
    totals = [summary_outcomes(outcomes, study.parameters) for outcomes in yearly]
    # The comparator's prices, like the rest of it, hold only from the policy year.
    (first, ledger), *_ = ledgers.items()
    usual = yearly_outcomes(ledger, study.parameters) if study.scenarios[first] else yearly[0]
    return {
        "history": np.array(list(usual.values()))[:, : study.parameters.time.run_in_years],
        "totals": np.array([list(outcomes.values()) for outcomes in totals]),
        "yearly": np.array([list(outcomes.values()) for outcomes in yearly]),
    }


def run_replicate(study: PrisonStudy, replicate: int, model_class: ModelClass) -> TaskResult:
    return price(simulate(study, replicate, model_class), study)


def run_each(
    studies: Sequence[PrisonStudy], execution: Execution, model_class: ModelClass
) -> Replicates:
    """Simulates each study with the random numbers of the replicate that has its index."""
    tasks = {
        f"replicate-{replicate}": partial(run_replicate, study, replicate, model_class)
        for replicate, study in enumerate(studies)
    }
    return Replicates.of(compute(tasks, prepared(studies[0], execution), "Replicates"))


def run_replicates(study: PrisonStudy, execution: Execution, model_class: ModelClass) -> Replicates:
    return run_each(replicate_studies(study), execution, model_class)


def setup_of(
    study: PrisonStudy,
    model_class: ModelClass,
    replicates: int | None = None,
    varied: Iterable[str] = (),
) -> Setup:
    """`varied` are the keys that the analysis changes."""
    parameters = study.parameters
    return Setup(
        agents=parameters.agents,
        replicates=replicates or parameters.run.replicates,
        place=parameters.population.name,
        population=parameters.population.size,
        policy_year=parameters.time.policy_year,
        horizon_years=parameters.time.horizon_years,
        notices=[*clamps_in(study), *notices_on(study, varied), *on_history(study)],
        model_class=None if model_class is TapHCVModel else model_class.__name__,
    )
