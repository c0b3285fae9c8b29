"""Simulates sets of parameter values, and measures the targets in each."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from rich.console import Console

from taphcv.calibration.targets import Problem
from taphcv.execution.checkpoints import TaskResult
from taphcv.execution.fingerprints import fingerprint_of
from taphcv.execution.workers import Execution, compute
from taphcv.model import ModelClass, TapHCVModel, simulate
from taphcv.outcomes.measures import MEASURES
from taphcv.outcomes.yearly import yearly_outcomes
from taphcv.parameters.loading import PrisonStudy
from taphcv.uncertainty.members import as_fitted

# The fit and its confirmation have seeds of their own, so that no later run reuses their draws.
FIT_SEED_OFFSET, CONFIRMATION_SEED_OFFSET = 1000, 2000


@dataclass(frozen=True)
class Trial:
    """The targets' measures at one set of values."""

    values: dict[str, float]
    measured: np.ndarray
    se: np.ndarray


def _simulate_comparator(study: PrisonStudy, replicate: int, model_class: ModelClass) -> TaskResult:
    ((scenario, ledger),) = simulate(study, replicate, model_class).items()
    return yearly_outcomes(ledger, study.parameters_of(scenario))


@dataclass
class Trials:
    """Runs trials with common random numbers: replicate n has the same draws in each."""

    study: PrisonStudy
    problem: Problem
    execution: Execution
    model_class: ModelClass = TapHCVModel
    simulations: int = 0
    _results: dict[str, TaskResult] = field(default_factory=dict)

    def _study_with(self, values: dict[str, float], seed_offset: int) -> PrisonStudy:
        parameters = self.study.parameters
        last_year = max(target.years[1] for target in self.problem.targets.values())
        settings = {
            "scenarios": [next(iter(self.study.scenarios))],
            "time.horizon_years": max(last_year - parameters.time.policy_year + 1, 1),
            "run.draw_parameters": False,
            "run.seed": (parameters.run.seed + seed_offset) % 2**63,
        }
        return self.study.with_values(
            settings | as_fitted(values), "Within the free parameters' bounds"
        )

    def run(
        self,
        candidates: Sequence[dict[str, float]],
        replicates: int,
        seed_offset: int = FIT_SEED_OFFSET,
    ) -> list[Trial]:
        studies = [self._study_with(values, seed_offset) for values in candidates]
        names = [
            [f"{fingerprint_of(values, seed_offset)[:20]}-{n}" for n in range(replicates)]
            for values in candidates
        ]
        tasks = {
            name: partial(_simulate_comparator, study, replicate, self.model_class)
            for study, own in zip(studies, names, strict=True)
            for replicate, name in enumerate(own)
            if name not in self._results
        }
        done = compute(tasks, replace(self.execution, progress=False), "")
        self._results |= zip(tasks, done, strict=True)
        self.simulations += len(tasks)
        return [self._measure(*trial) for trial in zip(candidates, studies, names, strict=True)]

    def _measure(self, values: dict[str, float], study: PrisonStudy, names: list[str]) -> Trial:
        results = [self._results[name] for name in names]
        yearly = {
            outcome: np.array([result[outcome] for result in results]) for outcome in results[0]
        }
        estimates = [
            MEASURES[target.measure].over(yearly, study.parameters, *target.years)
            for target in self.problem.targets.values()
        ]
        measured, se = np.transpose(estimates)
        return Trial(values, np.nan_to_num(measured), se)  # a share of nobody counts as 0

    def report(self, message: str) -> None:
        if self.execution.progress is True:
            Console(stderr=True).print(message, markup=False, highlight=False)
