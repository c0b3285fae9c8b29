"""Writes observed prisoners, admissions and courses into the history that the engine follows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from taphcv.engine.processes.history import counts_in
from taphcv.parameters.entries import USER
from taphcv.parameters.fields import NONE
from taphcv.parameters.loading import PrisonStudy
from taphcv.parameters.observed import Figure, by_name
from taphcv.parameters.state_history import times
from taphcv.uncertainty.members import as_fitted, is_users

COURSES, STAYS = "history.courses.prison", "incarceration.time_served_factor"
_KEYS = {"prisoners": "history.prisoners", "admissions": "history.admissions", "courses": COURSES}


class PastCourses(NamedTuple):
    assumed: float = 1  # multiplies the courses that the study assumes, to suit the prevalence
    lead_in: float = 1  # the years just before the first figure, against it, if it cannot last


def _through(figure: Figure, years: np.ndarray, path: np.ndarray) -> np.ndarray:
    """Straight lines between the figures, and before them the path, scaled to meet the first."""
    (first, count), lines = next(iter(figure.values.items())), _lines(figure.values, years)
    shape = np.nan_to_num(path / path[years == first], nan=1, posinf=1)
    return np.where(years < first, count * shape, lines)


def _lines(points: dict[int, float], years: np.ndarray) -> np.ndarray:
    return np.interp(years, list(points), list(points.values()))


def _courses(figure: Figure, years: np.ndarray, path: np.ndarray, lead_in: float) -> np.ndarray:
    """The study's courses stay, up to the first figure. Where there are none, the pace decides.

    Counts in those years would leave a backlog, which only a figure that cannot last needs.
    """
    first, count = next(iter(figure.values.items()))
    earlier = np.where(np.isnan(path), lead_in * count, path) if lead_in < 1 else path
    given = np.where(years <= max(figure.values), _lines(figure.values, years), np.nan)
    return np.where(years < first, earlier, given)


def with_counts(study: PrisonStudy, past: PastCourses) -> PrisonStudy:
    time, given = study.parameters.time, by_name(study)
    is_assumed = study.entries[COURSES].source == "assumed"
    if not (is_assumed and past.assumed != 1) and not given.keys() & _KEYS.keys():
        return study
    years = np.arange(time.start_year, time.policy_year)
    counts = [counts_in(study.parameters, year) for year in years.tolist()]
    before = {name: np.array([each[key] for each in counts], float) for name, key in _KEYS.items()}
    paths, fitted = dict(before), {}
    for name in ("prisoners", "admissions"):
        if name in given:
            paths[name] = _through(given[name], years, before[name])
    growth = {name: np.nan_to_num(paths[name] / before[name], nan=1, posinf=1) for name in _KEYS}
    if is_assumed:
        paths["courses"] = before["courses"] * growth["prisoners"] * past.assumed
    if courses := given.get("courses"):
        path = paths["courses"]
        if study.entries[COURSES].source == "fitted":  # to earlier figures, which no longer hold
            path = np.where(years > study["history.last_year"], np.nan, path)
        if study.entries[COURSES].source != USER:  # there were no more than at the first figure
            path = np.minimum(path, courses.values[min(courses.values)])
        paths["courses"] = _courses(courses, years, path, past.lead_in)
    if "prisoners" in given:
        start = study["population.prisoners"]
        fitted["population.prisoners"] = round(start * float(growth["prisoners"][0]))
    stays = float(growth["prisoners"][-1] / growth["admissions"][-1])
    if stays != 1 and not is_users(study, STAYS):
        fitted[STAYS] = times(study.entries[STAYS].value, stays)

    def entries() -> Iterator[tuple[str, object]]:
        for name, key in _KEYS.items():
            cells = [NONE if np.isnan(count) else round(count) for count in paths[name].tolist()]
            table, old = dict(zip(map(str, years), cells, strict=True)), study.entries[key]
            source, note = (
                ("fitted", f"To observed.{name}") if name in given else (old.source, old.note)
            )
            yield key, {"value": table, "source": source, "note": note}

    own_size = as_fitted(fitted | {"history.scaled_from.prisoners": NONE}, "To the observed counts")
    return study.with_values(own_size | dict(entries()), "the fit to [observed]")
