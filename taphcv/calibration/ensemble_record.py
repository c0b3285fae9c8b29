"""Fits an ensemble, confirms it on fresh seeds, and writes down what a reviewer asks for."""

from collections.abc import Iterator
from itertools import compress

import numpy as np
import pandas as pd

from taphcv.analyses.preflight import prepared
from taphcv.analyses.replicates import setup_of
from taphcv.calibration.covariance import Z_95
from taphcv.calibration.ensemble import Fitting, fitted_entries, values_at
from taphcv.calibration.smoother import enough_members
from taphcv.calibration.targets import EnsembleProblem
from taphcv.calibration.trials import CONFIRMATION_SEED_OFFSET, FIT_SEED_OFFSET
from taphcv.execution.workers import Execution
from taphcv.model import ModelClass
from taphcv.outcomes.estimates import median_error, quantiles, uncertainty_interval
from taphcv.parameters.loading import PrisonStudy
from taphcv.readers.documents import document_text, nest
from taphcv.results.findings import (
    PRESSED_SHIFT,
    SHARE_TO_MEET,
    UNINFORMED_SPREAD,
    CalibrationFindings,
)
from taphcv.results.inputs import inputs_of
from taphcv.uncertainty.keys import parameter_at

_CENTRE_REPLICATES = 8
_BAND = [0.025, 0.25, 0.5, 0.75, 0.975]


def _inside(problem: EnsembleProblem, predicted: np.ndarray) -> np.ndarray:
    low, high = np.array([[one.low, one.high] for one in problem.observations]).T
    return (low <= predicted) & (predicted <= high)


def _targets_table(
    problem: EnsembleProblem, members: np.ndarray, centre: np.ndarray, prior: np.ndarray
) -> pd.DataFrame:
    """Each array has predictions by simulation and observation."""
    given, median = pd.DataFrame(problem.observations), quantiles(members, [0.5])[0]
    low, high = uncertainty_interval(members)
    return pd.DataFrame(
        {
            "target": given["name"],
            "goal": given["value"],
            "fitted": median,
            "relative_error": median / given["value"] - 1,
            "met": _inside(problem, median),
            "fitted_se": median_error(members),
            "tolerance": (given["high"] - given["low"]) / 2 / given["value"],
            "at_start": quantiles(prior, [0.5])[0],
            "at_start_se": median_error(prior),
            "measure": given["measure"],
            "first_year": [first for first, _ in given["years"]],
            "last_year": [last for _, last in given["years"]],
            "source": given["source"],
            "low": given["low"],
            "high": given["high"],
            "fitted_low": low,
            "fitted_high": high,
            "members_inside": _inside(problem, members).mean(axis=0),
            "at_centre": centre.mean(axis=0),
            "is_fitted": given["is_fitted"],
            "series": given["series"],
            "factor": given["factor"],
        }
    )[given["is_judged"]].reset_index(drop=True)


def _bands_table(problem: EnsembleProblem, first_year: int, by_year: np.ndarray) -> pd.DataFrame:
    """Each series year by year, with any observation of that year beside it."""
    tables = []
    for index, name in enumerate(dict.fromkeys(one.series for one in problem.observations)):
        low, lower, median, upper, high = quantiles(by_year[:, index], _BAND)
        years = first_year + np.arange(len(median))
        band = {
            "series": name,
            "year": years,
            "model": median,
            "model_low": low,
            "model_high": high,
            "model_25": lower,
            "model_75": upper,
        }
        own = [one for one in problem.observations if one.series == name]
        points = pd.DataFrame(own).assign(year=[sum(one.years) // 2 for one in own])
        for column in ("value", "low", "high"):  # a total over years is drawn as its yearly mean
            points[column] /= [one.years_summed for one in own]
        points = points.rename(columns={"value": "observed", "is_fitted": "given"})
        columns = ["year", "observed", "low", "high", "given"]
        tables.append(pd.DataFrame(band).merge(points[columns], "left", "year"))
    return pd.concat(tables, ignore_index=True).assign(given=lambda table: table["given"].eq(True))


def _fitted_table(study: PrisonStudy, problem: EnsembleProblem, points: np.ndarray) -> pd.DataFrame:
    def at(point: np.ndarray) -> list[float]:
        return list(values_at(problem, point).values())

    members, ones = np.array([at(point) for point in points]), np.ones(points.shape[1])
    low, high = uncertainty_interval(members)
    blanks = [np.nan] * len(problem.factors)
    return pd.DataFrame(
        {
            "key": [*(one.key for one in problem.free), *problem.factors],
            "value": at(points.mean(axis=0)),
            "low_95": low,
            "high_95": high,
            "monte_carlo_se": members.std(axis=0, ddof=1) / np.sqrt(len(members)),
            "start": at(0 * ones),
            "lower_bound": [one.low for one in problem.free] + blanks,
            "upper_bound": [one.high for one in problem.free] + blanks,
            "unit": [parameter_at(study, one.key).unit for one in problem.free]
            + ["observation factor"] * len(blanks),
            "prior_low": at(-Z_95 * ones),
            "prior_high": at(Z_95 * ones),
            "shift": points.mean(axis=0),
            "spread_left": points.std(axis=0, ddof=1),
        }
    )


def _warnings(fitted: pd.DataFrame, members: int, targets: int) -> Iterator[str]:
    if members < (enough := enough_members(len(fitted), targets)):
        yield (
            f"{members} members are too few for {len(fitted)} values and {targets} targets, so the "
            f"intervals are too narrow. Use at least {enough}."
        )
    if keys := ", ".join(fitted["key"][fitted["shift"].abs() > PRESSED_SHIFT]):
        yield f"The targets press these values against an end of their priors: {keys}."
    if keys := ", ".join(fitted["key"][fitted["spread_left"] > UNINFORMED_SPREAD]):
        yield f"The targets hardly narrow these values, whose intervals are the priors': {keys}."


def _losses(fitting: Fitting, members: int) -> Iterator[str]:
    size, calibration = fitting.problem.settings.members, fitting.study.parameters.calibration
    if refusals := fitting.refusals:
        yield (
            f"The model refused {len(refusals)} sets of values. In a round such a member is drawn "
            f"again, and at the end it is left out, so {members} of {size} remain. The first: "
            f"{refusals[0]}"
        )
    earlier = {*calibration.ensemble.keys, *calibration.uncertainty.keys}
    if keys := ", ".join(sorted(earlier - {one.key for one in fitting.problem.free})):
        yield f"These lose an earlier fit's uncertainty, unless you free them too: {keys}."


def _rounds_table(fitting: Fitting, confirmed: np.ndarray) -> pd.DataFrame:
    fitted = [one.is_fitted for one in fitting.problem.observations]
    stages = ["prior", *["updated"] * (len(fitting.predicted_by_round) - 1), "confirmation"]
    return pd.DataFrame(
        {
            "step": step,
            "stage": stage,
            "replicates": len(predicted),
            "sum_of_squares": np.median(np.nansum(fitting.misfits(predicted) ** 2, axis=1)),
            "targets_met_by_members": _inside(fitting.problem, predicted)[:, fitted].mean(),
        }
        for step, (stage, predicted) in enumerate(
            zip(stages, [*fitting.predicted_by_round, confirmed], strict=True)
        )
    )


def _checklist(fitting: Fitting, targets: pd.DataFrame, rounds: pd.DataFrame) -> pd.DataFrame:
    problem, parameters = fitting.problem, fitting.study.parameters
    settings, fitted, seed = problem.settings, targets[targets["is_fitted"]], parameters.run.seed
    answers = {
        "Targets": f"{len(fitted)} figures, measured in {next(iter(fitting.study.scenarios))}: "
        f"{'; '.join(dict.fromkeys(fitted['series']))}.",
        "Search": f"An ensemble smoother (ES-MDA) of {settings.members} members, over "
        f"{len(problem.free)} bounded parameters and {len(problem.factors)} observation factors. "
        f"Every simulation has random numbers of its own (seed {seed + FIT_SEED_OFFSET}).",
        "Goodness of fit": "The sum of squared errors in logarithms, each interval being read as "
        f"a 95% interval. The median member's is {rounds['sum_of_squares'].iloc[0]:,.0f} at the "
        f"start and {rounds['sum_of_squares'].iloc[-1]:,.0f} at the end. The true model would "
        f"have about {len(fitted)}.",
        "Acceptance": f"The ensemble's median inside at least {SHARE_TO_MEET:.0%} of the targets' "
        "intervals, on fresh seeds. No member is dropped for fitting badly.",
        "Stopping": f"After {settings.rounds} rounds, whose weights add up to 1: "
        f"{settings.rounds * settings.members:,} simulations of {parameters.agents:,} agents.",
        "Validation": f"On seeds that the fit never saw (seed {seed + CONFIRMATION_SEED_OFFSET}), "
        f"the median meets {fitted['met'].sum()} of {len(fitted)} targets, and a member "
        f"{fitted['members_inside'].mean():.0%} of them on average.",
    }
    return pd.DataFrame({"item": list(answers), "answer": list(answers.values())})


def calibrate(
    study: PrisonStudy, problem: EnsembleProblem, execution: Execution, model_class: ModelClass
) -> CalibrationFindings:
    """The ensemble is kept whether or not it meets the targets."""
    fitting = Fitting(study, problem, prepared(study, execution), model_class)
    size = problem.settings.members
    repeats = min(_CENTRE_REPLICATES, size)
    with fitting.one_display(size + repeats):
        points = fitting.run()
        members = [values_at(problem, point) for point in points]
        found = fitting.predict(members, "Confirming", CONFIRMATION_SEED_OFFSET)
        kept = found["refusal"] == ""  # any other would stop every run that drew it
        points, members = points[kept], list(compress(members, kept))
        confirmed, by_year = found["predicted"][kept], found["by_year"][kept]
        centre = values_at(problem, points.mean(axis=0))
        found = fitting.predict([centre] * repeats, "Confirming", CONFIRMATION_SEED_OFFSET, size)
        at_centre = found["predicted"]

    targets = _targets_table(problem, confirmed, at_centre, fitting.predicted_by_round[0])
    fitted, rounds = _fitted_table(study, problem, points), _rounds_table(fitting, confirmed)
    table, keys = pd.DataFrame(members), list(centre)
    entries = fitted_entries(study, problem, points)
    fitted_study = study.with_values(entries, "the fit")
    correlations = pd.DataFrame(points, columns=keys).corr().round(3)
    return CalibrationFindings(
        inputs=inputs_of(fitted_study),
        setup=setup_of(fitted_study, model_class, size),
        targets=targets,
        fitted=fitted,
        correlations=correlations.reset_index(names="key"),
        search=rounds,
        checklist=_checklist(fitting, targets, rounds),
        members=table,
        bands=_bands_table(problem, study["time.start_year"], by_year),
        met=bool(targets["met"][targets["is_fitted"]].mean() >= SHARE_TO_MEET),
        warnings=[
            *_warnings(fitted, len(members), targets["is_fitted"].sum()),
            *_losses(fitting, len(members)),
        ],
        fit_file=document_text(nest(entries)),
        targets_file=problem.text,
    )
