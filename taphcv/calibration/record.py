"""Runs a calibration, confirms it on fresh seeds, and writes down what a reviewer asks for."""

import numpy as np
import pandas as pd
import tomli_w
from scipy.linalg import block_diag

from taphcv.analyses.preflight import prepared
from taphcv.analyses.replicates import setup_of
from taphcv.calibration.covariance import Z_95, FitCovariance, fit_covariance
from taphcv.calibration.search import FINE_EVALUATIONS, ROUGH_EVALUATIONS, Search
from taphcv.calibration.targets import Free, Problem
from taphcv.calibration.trials import CONFIRMATION_SEED_OFFSET, FIT_SEED_OFFSET, Trial, Trials
from taphcv.execution.workers import Execution
from taphcv.frames import record_at_highest
from taphcv.model import ModelClass
from taphcv.parameters.loading import PrisonStudy
from taphcv.readers.documents import nest
from taphcv.results.findings import CalibrationFindings
from taphcv.results.inputs import inputs_of
from taphcv.uncertainty.keys import parameter_at
from taphcv.uncertainty.members import as_fitted

_NEAR_BOUND = 0.005  # of the distance between the bounds


def _targets_table(problem: Problem, confirmed: Trial, at_start: Trial) -> pd.DataFrame:
    rows = []
    for index, (name, target) in enumerate(problem.targets.items()):
        error = confirmed.measured[index] / target.value - 1
        rows.append(
            {
                "target": name,
                "goal": target.value,
                "fitted": confirmed.measured[index],
                "relative_error": error,
                "met": bool(abs(error) <= target.tolerance),
                "fitted_se": confirmed.se[index],
                "tolerance": target.tolerance,
                "at_start": at_start.measured[index],
                "at_start_se": at_start.se[index],
                "measure": target.measure,
                "first_year": target.years[0],
                "last_year": target.years[1],
                "source": target.source,
            }
        )
    return pd.DataFrame(rows)


def _value_per_position(free: Free, value: float) -> float:
    return value if free.low > 0 else 1 / (free.position(1) - free.position(0))


def _fitted_table(
    study: PrisonStudy, search: Search, best: Trial, covariance: FitCovariance
) -> pd.DataFrame:
    rows = []
    spreads = np.sqrt(np.diag(covariance.matrix))
    for free, spread, noise in zip(search.free, spreads, covariance.monte_carlo_se, strict=True):
        value = best.values[free.key]
        position = free.position(value)
        rows.append(
            {
                "key": free.key,
                "value": value,
                "low_95": free.value(position - Z_95 * spread),
                "high_95": free.value(position + Z_95 * spread),
                "monte_carlo_se": noise * _value_per_position(free, value) or np.nan,
                "start": free.start,
                "lower_bound": free.low,
                "upper_bound": free.high,
                "unit": parameter_at(study, free.key).unit,
            }
        )
    return pd.DataFrame(rows)


def _warnings(search: Search, best: Trial, covariance: FitCovariance) -> list[str]:
    warnings = []
    for group in covariance.unidentified:
        keys = [search.free[index].key for index in group]
        warnings.append(
            f"The targets cannot tell {' and '.join(keys)} apart: other combinations fit as well. "
            "Fix one of them, or add a target."
            if len(keys) > 1
            else f"The targets say little about {keys[0]}. Fix it, or add a target."
        )
    way_up = (search.position_of(best.values) - search.lower) / (search.upper - search.lower)
    for free, share in zip(search.free, way_up, strict=True):
        if not _NEAR_BOUND < share < 1 - _NEAR_BOUND:
            warnings.append(f"{free.key} ended at its {'upper' if share > 0.5 else 'lower'} bound.")
    return warnings


def _fitted_entries(
    study: PrisonStudy, search: Search, best: Trial, covariance: FitCovariance
) -> dict[str, object]:
    """The fit as entries of a study, with the covariance for a probabilistic analysis."""
    free, values = search.free, best.values
    drawn = [index for index, one in enumerate(free) if values[one.key] > 0 and not one.whole]
    keys = [free[index].key for index in drawn]
    to_log = [
        _value_per_position(free[p], values[free[p].key]) / values[free[p].key] for p in drawn
    ]
    log_covariance = covariance.matrix[np.ix_(drawn, drawn)] * np.outer(to_log, to_log)
    earlier = study.parameters.calibration.uncertainty.without(values)  # of values left as they are
    if earlier.keys:
        keys, log_covariance = (
            keys + earlier.keys,
            block_diag(log_covariance, earlier.log_covariance),
        )
    uncertainty = {"keys": keys, "log_covariance": log_covariance.round(8).tolist()}
    return {**as_fitted({**values, "calibration.uncertainty": uncertainty}, "By taphcv calibrate")}


def _checklist(study: PrisonStudy, search: Search, targets: pd.DataFrame) -> pd.DataFrame:
    """The items that He et al. report for a calibration."""
    run, squares = study.parameters.run, [step["sum_of_squares"] for step in search.history]
    tolerances = " or ".join(f"{100 * share:g}%" for share in sorted(set(targets["tolerance"])))
    worst = record_at_highest(targets, targets["relative_error"].abs() / targets["tolerance"])
    answers = {
        "Targets": f"{len(targets)} measures of the scenario {next(iter(study.scenarios))}: "
        f"{'; '.join(targets['target'])}.",
        "Search": f"Trust-region reflective least squares (scipy.optimize.least_squares) over "
        f"{len(search.free)} bounded parameters, with a finite-difference Jacobian and common "
        f"random numbers (seed {run.seed + FIT_SEED_OFFSET}).",
        "Goodness of fit": "The sum over targets of (log(model / goal) / tolerance) squared: "
        f"{squares[0]:,.0f} at the start and {squares[-1]:.3g} at the last step.",
        "Acceptance": f"Every target within its tolerance ({tolerances}) on the fresh seeds.",
        "Stopping": "A step that improves the sum by under 2% or hardly moves, or else "
        f"{ROUGH_EVALUATIONS} rough and {FINE_EVALUATIONS} fine steps. This fit took "
        f"{len(squares)} steps and {search.trials.simulations} simulations of "
        f"{study.parameters.agents:,} agents.",
        "Validation": f"{run.replicates} replicates that the search never saw (seed "
        f"{run.seed + CONFIRMATION_SEED_OFFSET}) meet {targets['met'].sum()} of {len(targets)} "
        f"targets. The farthest, {worst.target}, is {worst.relative_error:+.1%} off.",
    }
    return pd.DataFrame({"item": list(answers), "answer": list(answers.values())})


def calibrate(
    study: PrisonStudy, problem: Problem, execution: Execution, model_class: ModelClass
) -> CalibrationFindings:
    """The best fit is kept whether or not it meets the targets."""
    trials = Trials(study, problem, prepared(study, execution), model_class)
    search, replicates = Search(trials), study.parameters.run.replicates
    best, jacobian = search.run()
    trials.report("Confirming the fit on fresh seeds.")
    (confirmed,) = trials.run([best.values], replicates, CONFIRMATION_SEED_OFFSET)

    noise = np.nan_to_num(best.se / search.goals) / search.tolerances
    covariance = fit_covariance(jacobian, noise, search.upper - search.lower)
    spreads, keys = np.sqrt(np.diag(covariance.matrix)), list(best.values)
    correlations = pd.DataFrame(covariance.matrix / np.outer(spreads, spreads), keys, keys)
    targets = _targets_table(problem, confirmed, search.first_trial)
    entries = _fitted_entries(study, search, best, covariance)
    fitted_study = study.with_values(entries, "the fit")
    return CalibrationFindings(
        inputs=inputs_of(fitted_study),
        setup=setup_of(fitted_study, model_class),
        targets=targets,
        fitted=_fitted_table(study, search, best, covariance),
        correlations=correlations.reset_index(names="key"),
        search=pd.DataFrame(search.history),
        checklist=_checklist(study, search, targets),
        met=bool(targets["met"].all()),
        warnings=_warnings(search, best, covariance),
        fit_file=tomli_w.dumps(nest(entries)),
        targets_file=problem.text,
    )
