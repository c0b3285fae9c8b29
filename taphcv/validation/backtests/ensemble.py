"""What the back-tests share: running an ensemble's members, and judging their prediction."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from taphcv.execution.checkpoints import TaskResult
from taphcv.execution.workers import Execution, compute
from taphcv.model import TapHCVModel
from taphcv.outcomes.estimates import median_error, quantiles
from taphcv.outcomes.measures import MEASURES
from taphcv.outcomes.yearly import yearly_outcomes
from taphcv.parameters.loading import PrisonStudy
from taphcv.validation.checks import Role, Row

Observer = Callable[[TapHCVModel], TaskResult]

_BAND = [0.025, 0.5, 0.975]


@dataclass(frozen=True)
class Backtest:
    rows: list[Row]
    inputs: list[tuple[str, str]]  # each is "Given", "Fitted" or "Assumed", with a sentence
    series: pd.DataFrame

    @property
    def title(self) -> str:
        return self.rows[0].table


def observe_each(
    name: str, observe: Observer, members: Sequence[PrisonStudy], execution: Execution
) -> TaskResult:
    """What `observe` finds as it runs each member's model, by member."""
    tasks = {
        f"{name}-{n}".replace(" ", "-"): partial(_observed, observe, member, n)
        for n, member in enumerate(members)
    }
    results = compute(tasks, execution, name)
    return {key: np.array([result[key] for result in results]) for key in results[0]}


def _observed(observe: Observer, study: PrisonStudy, replicate: int) -> TaskResult:
    model = TapHCVModel(study, replicate=replicate)
    found = observe(model)
    del model._world  # Mesa's reference cycles would keep the arrays
    return found


def measures_by_year(model: TapHCVModel, *measures: str) -> TaskResult:
    """Runs a model to its end, and gives these measures in each year from its start."""
    parameters = model.study.parameters_of(model.policy)
    outcomes = yearly_outcomes(model._run_to_end(), parameters)
    yearly = {name: values[None] for name, values in outcomes.items()}
    years = range(parameters.time.start_year, parameters.time.last_year + 1)
    return {
        name: np.array([MEASURES[name].over(yearly, parameters, y, y).value for y in years])
        for name in measures
    }


def ratio(part: Any, whole: Any) -> np.ndarray:
    """NaN where there is nobody to count."""
    return np.divide(part, np.where(np.asarray(whole) > 0, whole, np.nan))


def predicted(
    table: str,
    quantity: str,
    members: np.ndarray,
    observed: float,
    allowed: tuple[float, float] = (np.nan, np.nan),
    role: Role = Role.INDEPENDENT,
    note: str = "",
) -> Row:
    """The ensemble's median is what has to lie in the allowed range."""
    low, median, high = quantiles(members, _BAND)
    error = float(median_error(members[~np.isnan(members)]))
    return Row(
        table,
        quantity,
        observed,
        median,
        role,
        error,
        *allowed,
        note=note,
        model_low=low,
        model_high=high,
    )


def series_of(
    name: str,
    unit: str,
    first_year: int,
    members: np.ndarray,
    points: Mapping[int, tuple[float, float, float]],
    seen_until: int,
) -> pd.DataFrame:
    """A band by year beside observations (value, low, high), which count as given up to a year."""
    columns = ["year", "model_low", "model", "model_high", "observed", "low", "high"]
    rows = [
        (year, *quantiles(own, _BAND), *points.get(year, (np.nan,) * 3))
        for year, own in enumerate(members.T, start=first_year)
    ]
    table = pd.DataFrame(rows, columns=columns)
    return table.assign(series=name, unit=unit, given=table["year"] <= seen_until)
