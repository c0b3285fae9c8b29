"""A study's own figures, beside the model's."""

import math
from typing import Any

import pandas as pd

from taphcv.frames import records_of
from taphcv.parameters.observed import SHARES, TOLERANCE, shown
from taphcv.report.blocks import Flagged, Row, Table
from taphcv.report.common.wording import named
from taphcv.report.numbers import PERCENT, number
from taphcv.report.run.reading import Reading, Run

LABELS = {
    "prisoners": "Prisoners",
    "admissions": "Admissions",
    "entrants_viraemic": "Entrants with the virus",
    "entrants_antibody": "Entrants with antibodies",
    "prisoners_viraemic": "Prisoners with the virus",
    "entrants_tested": "Entrants tested",
    "courses": "Courses in prison",
}


def _row(run: Run, row: Any, is_latest: bool) -> Row:
    is_share = row.figure in SHARES
    scale, ends = (
        PERCENT if is_share else 1,
        (getattr(row, f"model_{e}", math.nan) for e in ("low", "high")),
    )
    model = Reading(row.model, row.model_se, next(ends), next(ends), run.is_drawn)
    return [
        f"{LABELS[row.figure]}{', %' * is_share}, {row.year}",
        shown(row.figure, row.observed).removesuffix("%"),
        model.cell(scale=scale),
        "Yes" if row.met else Flagged("No"),
        number(row.status_quo / scale, row.status_quo_se / scale) if is_latest else "",
    ]


def observed_tables(run: Run, observed: pd.DataFrame | None) -> list[Table]:
    if observed is None:
        return []
    latest = observed.groupby("figure")["year"].max()
    rows = [_row(run, row, row.year == latest[row.figure]) for row in records_of(observed)]
    note = (
        f"The model's figures are from the run itself, on other random numbers than the fit's. The "
        f"last column shows how {named(run.comparator)} goes on. {run.brackets}"
    )
    headers = ["Figure", "Yours", "The model's", f"Within {TOLERANCE:.0%}", f"In {run.first_year}"]
    return [Table("Your figures, and the model's", headers, rows, note)]
