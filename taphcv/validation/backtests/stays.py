"""Stays and returns to prison in us2026, counted as BJS counts them."""

from collections.abc import Iterator

import numpy as np

from taphcv.engine.world import LONG_AGO
from taphcv.execution.checkpoints import TaskResult
from taphcv.execution.workers import Execution
from taphcv.model import TapHCVModel
from taphcv.outcomes.estimates import mean_of
from taphcv.parameters.loading import PrisonStudy
from taphcv.uncertainty.replicates import replicate_studies
from taphcv.validation.backtests.ensemble import observe_each
from taphcv.validation.checks import Role, Row, within

TITLE = "Stays and returns to prison (us2026)"
TOLERANCE, MOST_REPLICATES = 0.1, 6
# Leavers are counted in these years. The mean needs late ones, whose stays all began after 2009.
HISTORY, LATE = (2012, 2018), (2039, 2043)
FIGURES = {
    "median": ("Median stay, years", 1.3),
    "mean": ("Mean stay, years", 2.7),
    "short": ("Stays under a year, %", 42),
    "back_in_1": ("Back within a year, %", 19.9),
    "back_in_3": ("Back within three years, %", 38.6),
}


def follow(model: TapHCVModel) -> TaskResult:
    """For each period, the figures of FIGURES for the people released in it."""
    people, start = model._world.people, model.year
    releases, admissions = [], []
    while model.running:
        month, inmates = model.month, model._inmates.copy()
        began = people["arrest_month"][inmates].astype(int)
        model.step()
        left = people["release_month"][inmates] == month
        left &= people["death_month"][inmates] > month
        releases += [
            (who, month, since) for who, since in zip(inmates[left], began[left], strict=True)
        ]
        entrants = model._inmates[people["arrest_month"][model._inmates] == month]
        admissions.append(entrants.astype(int) * model._end_month + month)

    who, month, began = np.array(releases, int).reshape(-1, 3).T
    # Each event is one number, which sorts by person and then by month.
    admitted = np.append(np.sort(np.concatenate(admissions)), np.iinfo(int).max)
    released = who * model._end_month + month
    months_out = admitted[np.searchsorted(admitted, released)] - released
    years_served = np.where(began == LONG_AGO, np.nan, (month - began) / 12)

    def figures(first: int, last: int) -> np.ndarray:
        counted = (first <= start + month // 12) & (start + month // 12 <= last)
        served, out = years_served[counted], months_out[counted]
        at_least = np.where(np.isnan(served), month[counted] / 12, served)
        shares = [at_least < 1, out <= 12, out <= 36]
        return np.array([np.median(at_least), at_least.mean(), *(100 * s.mean() for s in shares)])

    return {"history": figures(*HISTORY), "late": figures(*LATE)}


def rows(national: PrisonStudy, execution: Execution) -> Iterator[Row]:
    study = national.with_values(
        {"run.replicates": min(national["run.replicates"], MOST_REPLICATES)}
    )
    found = observe_each("Stays", follow, replicate_studies(study), execution)
    for period, (first, last) in {"history": HISTORY, "late": LATE}.items():
        for (name, (label, goal)), values in zip(FIGURES.items(), found[period].T, strict=True):
            if (name, period) != ("mean", "history"):
                model, se = mean_of(values)
                yield Row(
                    TITLE,
                    f"{label}, leavers of {first}-{last}",
                    goal,
                    model,
                    Role.INPUT,
                    se,
                    **within(goal, TOLERANCE),
                    is_check=True,
                    note="BJS: time served by the leavers of 2018, and returns by those of 2012.",
                )
