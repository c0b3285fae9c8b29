"""Holds a run's status quo against the observed figures, and says why any is missed."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from taphcv.analyses.replicates import Replicates
from taphcv.engine.states import Setting
from taphcv.frames import groups_of, record_at_highest, records_of
from taphcv.outcomes.estimates import Paired, margin_factor
from taphcv.outcomes.measures import MEASURES
from taphcv.outcomes.yearly import Yearly
from taphcv.parameters.loading import PrisonStudy
from taphcv.parameters.observed import (
    FASTEST_PACE,
    MEASURE_OF,
    PREVALENCES,
    SHARES,
    TOLERANCE,
    Figure,
    by_name,
    fitted_prevalence,
    shown,
)
from taphcv.uncertainty.members import is_users

_PACE = "treatment.start_probability.prison"
_KEPT_UP_YEARS = 5
# The keys that a fit would turn, or that can stand in its way, by how they begin.
_BEARING_ON = {
    "courses": ("screening.", "treatment."),
    "entrants_tested": ("screening.",),
    **dict.fromkeys(PREVALENCES, ("incarceration.", "transmission.", "injection.")),
}


def _is_near(model: float, observed: float) -> bool:
    return abs(model - observed) <= TOLERANCE * observed


def observed_table(study: PrisonStudy, replicates: Replicates) -> pd.DataFrame | None:
    """`status_quo` is the comparator's figure in the first year of the policy."""
    parameters, yearly, rows = study.parameters, replicates.yearly_of(0), []
    first = parameters.time.policy_year
    for figure in by_name(study).values():
        measure = MEASURES[MEASURE_OF[figure.name]]
        each = measure.total(yearly, parameters)
        each = each / np.maximum(measure.per(yearly, parameters), 1) if measure.per else each
        going_on = measure.over(yearly, parameters, first, first)
        for year, observed in figure.values.items():
            model, se = measure.over(yearly, parameters, year, year)
            ends = Paired.of(each[:, year - parameters.time.start_year]).interval()
            met = _is_near(model, observed)
            rows.append((figure.name, year, observed, model, met, se, *ends, *going_on))
    columns = ["figure", "year", "observed", "model", "met", "model_se", "model_low", "model_high"]
    table = pd.DataFrame(rows, columns=[*columns, "status_quo", "status_quo_se"])
    if not study["run.draw_parameters"]:
        table = table.drop(columns=["model_low", "model_high"])
    return None if table.empty else table


def _inside(study: PrisonStudy, yearly: Yearly, name: str, year: int) -> float:
    return float(yearly[name][:, year - study["time.start_year"], Setting.PRISON].mean())


def _rounded(count: float) -> str:
    return f"{float(f'{count:.2g}'):,.0f}"


def _others(study: PrisonStudy, year: int, *names: str) -> str:
    given = by_name(study)
    stated = [given[name].stated(year) for name in names if name in given]
    return " and ".join(filter(None, [", ".join(stated[:-1]), *stated[-1:]]))


def _too_few_patients(study: PrisonStudy, yearly: Yearly, year: int) -> str:
    others = _others(study, year, "prisoners", "admissions", *PREVALENCES, "entrants_tested")
    entering = _rounded(_inside(study, yearly, "entrants_infected", year))
    lost = "are in jails beyond reach, " * (study.parameters.jails.beyond_reach > 0.05)
    return (
        f"cannot hold together with {others or 'the prevalence that the model has'}: only about "
        f"{entering} infected people enter in a year, and some of them {lost}go untested, are not "
        "eligible or leave too soon"
    )


def _why(study: PrisonStudy, yearly: Yearly, figure: Figure, rows: pd.DataFrame, worst: Any) -> str:
    fitted, replicates = fitted_prevalence(study), study["run.replicates"]
    if figure.name in PREVALENCES and fitted and figure != fitted:
        return (
            f"cannot hold together with {fitted.stated(worst.year)}, to which the model is fitted: "
            "how the two relate follows from clearance, treatment and stays, which it does not turn"
        )
    margin = margin_factor(replicates) * worst.model_se
    gap, is_count = abs(worst.model - worst.observed), figure.name not in SHARES
    is_noise = gap < worst.observed / 2 and (gap < margin or replicates == 1)
    if is_noise or (is_count and gap < study.parameters.people_per_agent):
        return "is missed, perhaps by simulation noise alone, so use more agents or replicates"
    if figure.name in PREVALENCES and _is_near(rows["model"].mean(), rows["observed"].mean()):
        return "is missed, as the model is fitted to the mean of the years, and not to their trend"
    if own := _own_keys(study, figure.name):
        return f"is missed, and the fit had to leave the study's own {own} as given"
    if figure.name in PREVALENCES and worst.model < worst.observed:
        others = _others(study, worst.year, "prisoners", "admissions", "courses")
        return (
            f"cannot hold together with {others or 'the size of the prisons'} and the prevalence "
            "outside: there are too few infected people to make up so many of the prisoners"
        )
    if figure.name in PREVALENCES:
        return "cannot hold together with the prevalence outside, from where entrants come"
    if figure.name == "courses" and worst.model < worst.observed:
        if study[_PACE] < FASTEST_PACE and worst.model > (1 - 2 * TOLERANCE) * worst.observed:
            return "is narrowly missed, as some of the fits run short of patients in that year"
        return _too_few_patients(study, yearly, worst.year)
    if figure.name in {"prisoners", "admissions"}:
        other = "admissions" if figure.name == "prisoners" else "prisoners"
        others = _others(study, worst.year, other, *PREVALENCES) or f"history.{other}"
        return f"cannot hold together with {others}: arrests and releases can move only so far"
    return "is missed"


def _own_keys(study: PrisonStudy, name: str) -> str:
    starts = _BEARING_ON.get(name, ())
    keys = [key for key in study.entries if key.startswith(starts) and is_users(study, key)]
    return ", ".join(keys)


def _on_misses(study: PrisonStudy, yearly: Yearly, table: pd.DataFrame) -> Iterator[str]:
    for name, rows in groups_of(table, "figure"):
        if not rows["met"].all():
            missed, figure = rows[~rows["met"]], by_name(study)[name]
            worst = record_at_highest(
                missed, abs(missed["model"] / missed["observed"] - 1).fillna(0)
            )
            yield (
                f"{figure.stated(worst.year)} {_why(study, yearly, figure, rows, worst)}. "
                f"The model has {shown(name, worst.model)}."
            )


def _on_going_on(study: PrisonStudy, yearly: Yearly, table: pd.DataFrame) -> Iterator[str]:
    """For courses that were met, but that the status quo does not keep up."""
    rows, years = table[table["figure"] == "courses"].tail(1), study.parameters.time.policy_years
    for row in records_of(rows[rows["met"]]):
        last = years[:_KEPT_UP_YEARS][-1]
        later = _inside(study, yearly, "treatments", last)
        mean = np.mean([_inside(study, yearly, "treatments", y) for y in years[:_KEPT_UP_YEARS]])
        gap = abs(row.status_quo - row.observed) - row.status_quo_se
        if gap <= TOLERANCE * row.observed and _is_near(float(mean), row.observed):
            continue
        text = ", but the pace does not stay just there"
        if mean < row.observed and study[_PACE] >= FASTEST_PACE:
            why = _too_few_patients(study, yearly, row.year)
            text = f" by working through a backlog. Year after year it {why}"
        yield (
            f"{by_name(study)['courses'].stated()} is met{text}. The status quo starts about "
            f"{_rounded(row.status_quo)} courses in {years[0]}"
            + f", and {_rounded(later)} in {last}" * (last > years[0])
            + "."
        )


def _on_drifting_admissions(study: PrisonStudy, yearly: Yearly) -> Iterator[str]:
    if figure := by_name(study).get("admissions"):
        years = study.parameters.time.policy_years
        mean, se = MEASURES[MEASURE_OF[figure.name]].over(
            yearly, study.parameters, years[0], years[-1]
        )
        off = mean / len(years) / figure.latest - 1
        if abs(off) > TOLERANCE / 2 + 2 * np.nan_to_num(se) / len(years) / figure.latest:
            yield (
                f"From {years[0]} on, the status quo's admissions are {off:+.0%} against "
                f"{figure.stated()} on average, so its tests and costs are off by about as much."
            )


def _on_slower_scenarios(study: PrisonStudy) -> Iterator[str]:
    if "courses" in by_name(study):
        slower = [
            name
            for name in list(study.scenarios)[1:]
            if study.parameters_of(name).treatment.start_probability.prison < study[_PACE]
        ]
        if slower:
            yield (
                f"In {', '.join(slower)}: {_PACE} is below the {study[_PACE]:g} that your courses "
                "imply for today, so treatment slows down. Raise it or remove it."
            )


def on_observed(study: PrisonStudy, replicates: Replicates, table: pd.DataFrame) -> list[str]:
    yearly, is_todays = replicates.yearly_of(0), not next(iter(study.scenarios.values()))
    return [
        *_on_misses(study, yearly, table),
        *(_on_going_on(study, yearly, table) if is_todays else ()),
        *_on_drifting_admissions(study, yearly),
        *_on_slower_scenarios(study),
    ]
