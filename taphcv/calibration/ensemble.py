"""Fits an ensemble to observations, by running the smoother on the engine itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy.special import ndtr, ndtri

from taphcv.calibration.covariance import Z_95
from taphcv.calibration.observations import Observation
from taphcv.calibration.smoother import prior_members, smooth
from taphcv.calibration.targets import EnsembleProblem, Free
from taphcv.calibration.trials import FIT_SEED_OFFSET
from taphcv.execution.checkpoints import TaskResult
from taphcv.execution.workers import Execution, compute
from taphcv.model import ModelClass
from taphcv.outcomes.measures import MEASURES
from taphcv.outcomes.yearly import yearly_outcomes
from taphcv.parameters.loading import PrisonStudy
from taphcv.parameters.schema.ensemble import NO_ENSEMBLE
from taphcv.uncertainty.members import as_fitted

_PRIOR_WIDTH = 0.75  # which puts 95% of a prior in the middle 86% of its bounds
_WIDEST_MISS = 3.0  # in logarithms. A member that is further off tells no more than this


def _value_at(free: Free, normal: float) -> float:
    """A bell-shaped prior between the bounds, whose median is `start`."""
    lower, upper = free.position(free.low), free.position(free.high)
    middle = ndtri(np.clip((free.position(free.start) - lower) / (upper - lower), 0.02, 0.98))
    return free.value(lower + (upper - lower) * ndtr(middle + _PRIOR_WIDTH * normal))


def values_at(problem: EnsembleProblem, point: np.ndarray) -> dict[str, float]:
    """The free parameters and then the factors, at a point of the smoother's space."""
    free, factors = np.split(point, [len(problem.free)])
    values = {one.key: _value_at(one, z) for one, z in zip(problem.free, free, strict=True)}
    pairs = zip(problem.factors.items(), factors, strict=True)
    return values | {name: float(f"{factor.at(z):.4g}") for (name, factor), z in pairs}


def _predict(
    study: PrisonStudy,
    observations: Sequence[Observation],
    factors: Sequence[str],
    values: Mapping[str, float],
    replicate: int,
    model_class: ModelClass,
) -> TaskResult:
    """Each observation as one member predicts it, and its measure in every year."""
    own = study.with_values(
        as_fitted({key: value for key, value in values.items() if key not in factors}),
        "Within the free parameters' bounds",
    )
    model, last = model_class(own, replicate=replicate), max(o.years[1] for o in observations)
    while model.running and model.year <= last:
        model.step()
    parameters, ledger = own.parameters_of(model.policy), model._world.ledger
    del model._world  # Mesa's reference cycles would keep the arrays
    yearly = {name: each[None] for name, each in yearly_outcomes(ledger, parameters).items()}

    def measured(one: Observation, first: int, last: int) -> float:
        value = MEASURES[one.measure].over(yearly, parameters, first, last).value
        return value * values.get(one.factor, 1) ** one.power

    years = range(parameters.time.start_year, last + 1)
    series = {one.series: one for one in observations}.values()
    return {
        "predicted": np.array([measured(one, *one.years) for one in observations]),
        "by_year": np.array([[measured(one, year, year) for year in years] for one in series]),
    }


@dataclass
class Fitting:
    study: PrisonStudy
    problem: EnsembleProblem
    execution: Execution
    model_class: ModelClass
    predicted_by_round: list[np.ndarray] = field(default_factory=list)

    def predict(
        self, members: Sequence[Mapping[str, float]], label: str, seed_offset: int, first: int = 0
    ) -> TaskResult:
        """With the members along the first axis. Each has its own replicate, from `first`."""
        problem, parameters = self.problem, self.study.parameters
        last_year = max(one.years[1] for one in problem.observations)
        study = self.study.with_values(
            {
                "scenarios": [next(iter(self.study.scenarios))],
                "time.horizon_years": max(last_year - parameters.time.policy_year + 1, 1),
                "run.seed": (parameters.run.seed + seed_offset) % 2**63,
                "run.draw_parameters": False,
                "calibration.ensemble": NO_ENSEMBLE,
            }
        )
        shared = study, problem.observations, list(problem.factors)
        tasks = {
            f"{seed_offset}-{n}": partial(_predict, *shared, values, n, self.model_class)
            for n, values in enumerate(members, start=first)
        }
        results = compute(tasks, self.execution, label)
        return {name: np.array([result[name] for result in results]) for name in results[0]}

    def misfits(self, predicted: np.ndarray) -> np.ndarray:
        """Errors on the fitted targets, from the middle of each interval, in standard deviations."""
        fitted = [one.is_fitted for one in self.problem.observations]
        low, high = np.log([[one.low, one.high] for one in self.problem.observations])[fitted].T
        # A share of nobody counts as 0.
        off = np.log(np.nan_to_num(predicted[:, fitted]).clip(1e-300)) - (low + high) / 2
        return off.clip(-_WIDEST_MISS, _WIDEST_MISS) * 2 * Z_95 / (high - low)

    def _round(self, points: np.ndarray, number: int) -> np.ndarray:
        members = [values_at(self.problem, point) for point in points]
        label = f"Round {number} of {self.problem.settings.rounds}"
        found = self.predict(members, label, FIT_SEED_OFFSET, first=(number - 1) * len(members))
        self.predicted_by_round.append(found["predicted"])
        return self.misfits(found["predicted"])

    def run(self) -> np.ndarray:
        """The members after the last round, as points of the smoother's space."""
        problem, rng = self.problem, np.random.default_rng(self.study["run.seed"])
        dimensions = len(problem.free) + len(problem.factors)
        prior = prior_members(problem.settings.members, dimensions, rng)
        return smooth(prior, self._round, problem.settings.rounds, rng)
