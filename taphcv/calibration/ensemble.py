"""Fits an ensemble to observations, by running the smoother on the engine itself."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from rich.console import Console
from scipy.special import ndtr, ndtri

from taphcv.calibration.covariance import Z_95
from taphcv.calibration.observations import Observation
from taphcv.calibration.smoother import prior_members, smooth
from taphcv.calibration.targets import EnsembleProblem, Free
from taphcv.calibration.trials import FIT_SEED_OFFSET
from taphcv.errors import InputError
from taphcv.execution.checkpoints import TaskResult
from taphcv.execution.fingerprints import fingerprint_of
from taphcv.execution.workers import Execution, OnProgress, compute, reporting
from taphcv.model import ModelClass
from taphcv.outcomes.measures import MEASURES
from taphcv.outcomes.yearly import yearly_outcomes
from taphcv.parameters.by_year import split_year
from taphcv.parameters.loading import PrisonStudy
from taphcv.parameters.schema.ensemble import NO_ENSEMBLE
from taphcv.uncertainty.members import as_fitted

_PRIOR_WIDTH = 0.75  # which puts 95% of a prior in the middle 86% of its bounds
_WIDEST_MISS = 3.0  # in logarithms. A member that is further off tells no more than this
_NOTE = "By taphcv calibrate: the centre of the ensemble"


def _middle(free: Free) -> float:
    """The probit of how far `start` lies from the lower bound toward the upper."""
    lower, upper = free.position(free.low), free.position(free.high)
    return ndtri(np.clip((free.position(free.start) - lower) / (upper - lower), 0.02, 0.98))


def _value_at(free: Free, normal: float) -> float:
    """A bell-shaped prior between the bounds, whose median is `start`."""
    lower, upper = free.position(free.low), free.position(free.high)
    return free.value(lower + (upper - lower) * ndtr(_middle(free) + _PRIOR_WIDTH * normal))


def values_at(problem: EnsembleProblem, point: np.ndarray) -> dict[str, float]:
    """The free parameters and then the factors, at a point of the smoother's space."""
    free, factors = np.split(point, [len(problem.free)])
    values = {one.key: _value_at(one, z) for one, z in zip(problem.free, free, strict=True)}
    pairs = zip(problem.factors.items(), factors, strict=True)
    return values | {name: float(f"{factor.at(z):.4g}") for (name, factor), z in pairs}


def fitted_entries(
    study: PrisonStudy, problem: EnsembleProblem, points: np.ndarray
) -> dict[str, object]:
    """The fit as entries of a study. A key with fitted years is written as its whole table."""
    keys, middle = [one.key for one in problem.free], values_at(problem, points.mean(axis=0))
    centre, members = {key: middle[key] for key in keys}, [values_at(problem, p) for p in points]
    moved, holders = study.with_values(as_fitted(centre)), (split_year(key)[0] for key in centre)
    ensemble = {
        "keys": keys,
        "centre": list(centre.values()),
        "members": [[float(member[key]) for key in keys] for member in members],
    }
    return {
        **as_fitted({key: moved.entries[key].value for key in holders}, _NOTE),
        **as_fitted(
            {
                "run.draw_parameters": True,
                "calibration.uncertainty": {"keys": [], "log_covariance": []},
                "calibration.ensemble": ensemble,
            },
            "By taphcv calibrate",
        ),
    }


def _predict(
    study: PrisonStudy,
    observations: Sequence[Observation],
    factors: Sequence[str],
    values: Mapping[str, float],
    replicate: int,
    model_class: ModelClass,
) -> TaskResult:
    """Each observation as one member predicts it, and its measure in every year."""
    last = max(one.years[1] for one in observations)
    years = range(study["time.start_year"], last + 1)
    series = {one.series: one for one in observations}.values()
    try:
        own = study.with_values(
            as_fitted({key: value for key, value in values.items() if key not in factors}),
            "Within the free parameters' bounds",
        )
        model = model_class(own, replicate=replicate)
    except InputError as error:  # values that are each allowed may be impossible together
        return {
            "predicted": np.full(len(observations), np.nan),
            "by_year": np.full((len(series), len(years)), np.nan),
            "refusal": np.array(str(error)),
        }
    while model.running and model.year <= last:
        model.step()
    if model.year <= last:
        raise InputError(
            f"{model_class.__name__} stopped running in {model.year}, before the last target. "
            "Let it run."
        )
    parameters, ledger = own.parameters_of(model.policy), model._world.ledger
    del model._world  # Mesa's reference cycles would keep the arrays
    yearly = {name: each[None] for name, each in yearly_outcomes(ledger, parameters).items()}

    def measured(one: Observation, first: int, last: int) -> float:
        value = MEASURES[one.measure].over(yearly, parameters, first, last).value
        return value * values.get(one.factor, 1) ** one.power

    return {
        "predicted": np.array([measured(one, *one.years) for one in observations]),
        "by_year": np.array([[measured(one, year, year) for year in years] for one in series]),
        "refusal": np.array(""),
    }


@dataclass
class Fitting:
    study: PrisonStudy
    problem: EnsembleProblem
    execution: Execution
    model_class: ModelClass
    predicted_by_round: list[np.ndarray] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)  # why members could not be simulated
    _display: OnProgress | None = None
    _label: str = ""
    _done: int = 0

    @contextmanager
    def one_display(self, further: int = 0) -> Iterator[None]:
        """Shows the rounds and `further` simulations as one, so that the time left is for all."""
        settings, saved = self.problem.settings, self.execution.checkpoints
        total, self._done = settings.rounds * settings.members + further, 0
        if self.execution.progress is True and saved and saved.exist():
            Console(stderr=True).print("Resuming: simulations that are done are not repeated.")
        with reporting(self.execution, lambda done: self._label, total, 0) as report:
            self._display = lambda done, _: report(self._done + done, total)
            try:
                yield
            finally:
                self._display = None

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
        batch = fingerprint_of(study.to_toml(), shared[1:], members)[:20]  # fits may share a folder
        tasks = {
            f"{batch}-{n}": partial(_predict, *shared, values, n, self.model_class)
            for n, values in enumerate(members, start=first)
        }
        self._label, progress = label, self._display or self.execution.progress
        results = compute(tasks, replace(self.execution, progress=progress), label)
        self._done += len(tasks)
        refusals = [refusal for result in results if (refusal := str(result["refusal"]))]
        if 2 * len(refusals) > len(results):
            raise InputError(
                f"{label}: {len(refusals)} of {len(results)} members cannot be simulated, so "
                f"narrow the bounds. The first: {refusals[0]}"
            )
        self.refusals += refusals
        return {name: np.array([result[name] for result in results]) for name in results[0]}

    def misfits(self, predicted: np.ndarray) -> np.ndarray:
        """Errors on the fitted targets, from each interval's middle, in standard deviations."""
        fitted = [one.is_fitted for one in self.problem.observations]
        low, high = np.log([[one.low, one.high] for one in self.problem.observations])[fitted].T
        off = np.log(predicted[:, fitted].clip(1e-300)) - (low + high) / 2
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
        prior = prior_members(
            problem.settings.members, len(problem.free) + len(problem.factors), rng
        )
        return smooth(prior, self._round, problem.settings.rounds, rng)
