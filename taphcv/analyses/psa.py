"""Probabilistic sensitivity analysis of the prison model.

Each draw of the parameters is simulated with random numbers of its own. A tenth of the draws are
simulated twice, which measures how much of the spread is Monte Carlo noise.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from taphcv.analyses.clamps import clamps_after_start, clamps_among, clamps_in
from taphcv.analyses.notices import on_borrowed_covariance
from taphcv.analyses.one_replicate import run_replicate
from taphcv.analyses.preflight import prepared, require_buildable
from taphcv.analyses.replicates import Replicates, setup_of
from taphcv.execution.checkpoints import TaskResult
from taphcv.execution.workers import Execution, compute
from taphcv.model import ModelClass
from taphcv.parameters.loading import PrisonStudy
from taphcv.parameters.schema import Parameters
from taphcv.parameters.schema.ensemble import NO_ENSEMBLE
from taphcv.results.findings import PsaFindings
from taphcv.results.inputs import inputs_of
from taphcv.uncertainty.probabilistic import Draws, psa_tables
from taphcv.uncertainty.ranges import prison_ranges, ranges_text
from taphcv.uncertainty.replicates import at_centre, left_to_the_fit
from taphcv.uncertainty.sampling import JOINT, Sample, sample

_DRAWS_PER_REPEAT, _FEWEST_REPEATS = 10, 20


def draw_parameters(
    study: PrisonStudy, draws: int, ranges_file: Path | None, only: Sequence[str]
) -> Sample[Parameters]:
    """From the ranges and the calibration, or from the ranges that `only` picks."""
    study = study.with_values({"run.draw_parameters": False}, "taphcv psa")
    ranges = prison_ranges(at_centre(study), ranges_file, only)
    if only:  # the saved study must leave the fit out too, to repeat the analysis
        no_fit: dict[str, list[object]] = {"keys": [], "log_covariance": []}
        without = {"calibration.uncertainty": no_fit, "calibration.ensemble": NO_ENSEMBLE}
        study = study.with_values(without, "--only")
    fit, ensemble = study.parameters.calibration.uncertainty, study.parameters.calibration.ensemble
    if ranges_file is None:  # a user's own range takes the place of the fit
        ranges = left_to_the_fit(ranges, {*fit.keys, *ensemble.keys})
    drawn = sample(study, ranges, draws, study.parameters.run.seed, fit, ensemble)
    from_fit = drawn.distributions["key"][drawn.distributions["distribution"] == JOINT]
    return replace(drawn, notices=[*drawn.notices, *on_borrowed_covariance(study, from_fit)])


def _evaluate(study: PrisonStudy, index: int, model_class: ModelClass) -> TaskResult:
    each = study.parameters.run.replicates_per_draw
    numbers = range(index * each, (index + 1) * each)
    replicates = Replicates.of(run_replicate(study, number, model_class) for number in numbers)
    return {
        "costs": replicates.total("cost_total").mean(axis=0),
        "qalys": replicates.total("qalys").mean(axis=0),
    }


def _stacked(results: list[TaskResult]) -> Draws:
    return Draws(*(np.array([result[name] for result in results]) for name in Draws._fields))


def _starts_as_fitted(drawn: Sample[Parameters]) -> bool:
    """Whether every draw starts from the population with which its member met the targets."""
    ranged = {key.split(".")[0] for key in drawn.values.columns if key not in drawn.replaced}
    return bool(drawn.replaced) and ranged <= {*Parameters.practice, "quality", "scenarios"}


def probabilistic_analysis(
    drawn: Sample[Parameters], execution: Execution, model_class: ModelClass
) -> PsaFindings:
    study, execution = drawn.base, prepared(drawn.base, execution)
    light = replace(drawn, base=at_centre(study))
    studies = [light.study(draw) for draw in range(len(drawn.values))]
    for draw, one in enumerate(studies):
        require_buildable(one, f"Draw {draw + 1} of the parameters")
    repeats = min(max(len(studies) // _DRAWS_PER_REPEAT, _FEWEST_REPEATS), len(studies))
    tasks = {
        f"draw-{index}": partial(_evaluate, one, index, model_class)
        for index, one in enumerate(studies + studies[:repeats])
    }
    results = compute(tasks, execution, "Draws")
    first, again = _stacked(results[: len(studies)]), _stacked(results[len(studies) :])
    replicates = study.parameters.run.replicates_per_draw
    setup = setup_of(study, model_class, replicates, drawn.values.columns)
    by_name = {f"draw {n}": one for n, one in enumerate(studies, start=1)}
    clamps = clamps_among(
        by_name, study, clamps_after_start if _starts_as_fitted(drawn) else clamps_in
    )
    return PsaFindings(
        inputs=inputs_of(study),
        setup=replace(setup, notices=[*setup.notices, *drawn.notices, *clamps]),
        psa=psa_tables(drawn, first, study.parameters.economics.willingness_to_pay, again),
        draws=len(studies),
        repeats=repeats,
        ranges_file=ranges_text(drawn.ranges),
    )
