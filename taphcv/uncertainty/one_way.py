"""One-way analysis: each range's two ends, with everything else at the base case."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic

import numpy as np
import pandas as pd

from taphcv.outcomes.estimates import paired_columns, standard_error
from taphcv.parameters.study import S, Study
from taphcv.uncertainty.keys import with_moved
from taphcv.uncertainty.ranges import Range

BASE = "base"


@dataclass(frozen=True)
class Case(Generic[S]):
    parameter: str
    group: str
    end: str  # "base", "low" or "high"
    values: dict[str, float]
    study: Study[S]

    @property
    def labels(self) -> dict[str, str]:
        shown = "; ".join(dict.fromkeys(f"{value:.6g}" for value in self.values.values()))
        return {"parameter": self.parameter, "group": self.group, "end": self.end, "value": shown}


def one_way_cases(study: Study[S], ranges: Sequence[Range]) -> list[Case[S]]:
    """The base case, then each range's low and high."""
    return [Case("Base case", "", BASE, {}, study)] + [
        Case(span.name, span.group, end, values, with_moved(study, values))
        for span in ranges
        if span.low
        for end, values in [("low", span.low), ("high", span.high)]
    ]


def one_way_table(
    cases: Sequence[Case[Any]], outcomes: Sequence[np.ndarray], names: Sequence[str]
) -> pd.DataFrame:
    """One row for each case, scenario and outcome.

    `outcomes` has an array for each case, by replicate, scenario and outcome; a deterministic model
    gives one replicate. `difference` is from the comparator, and `shift` is how far that difference
    lies from the base case's. Both are paired by replicate.
    """
    scenarios = list(cases[0].study.scenarios)
    index = pd.MultiIndex.from_product([scenarios, names], names=["scenario", "outcome"])
    rows = {name: index.get_level_values(name) for name in ("scenario", "outcome")}
    base_difference = outcomes[0] - outcomes[0][:, :1]
    tables = []
    for case, values in zip(cases, outcomes, strict=True):
        shift = values - values[:, :1] - base_difference
        shifts = {"shift": shift.mean(axis=0).ravel(), "shift_se": standard_error(shift).ravel()}
        columns: dict[str, Any] = {**case.labels, **rows, **paired_columns(values), **shifts}
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)
