"""What the reports of a single fit and of an ensemble of fits share."""

import pandas as pd

from taphcv.frames import records_of
from taphcv.parameters.by_year import split_year
from taphcv.report.blocks import Section, Table
from taphcv.report.common.prison_model import limits
from taphcv.report.common.provenance import assumptions, reproduction
from taphcv.results.findings import CalibrationFindings


def sources_table(targets: pd.DataFrame) -> Table:
    rows = [
        [
            row.target,
            row.measure,
            " to ".join(map(str, sorted({row.first_year, row.last_year}))),
            row.source,
        ]
        for row in records_of(targets)
    ]
    return Table("The targets' sources", ["Target", "Measure", "Years", "Source"], rows, "", 4)


def checklist_table(findings: CalibrationFindings) -> Table:
    rows = findings.checklist.to_numpy().tolist()
    return Table("How the model was calibrated", ["Item", "Answer"], rows, text_columns=2)


def closing_sections(
    findings: CalibrationFindings, options: str = "", caveat: str = ""
) -> list[Section]:
    fitted = [split_year(key)[0] for key in findings.fitted["key"]]
    return [
        assumptions(findings, [*fitted, "calibration.uncertainty", "calibration.ensemble"]),
        limits(),
        reproduction(
            findings, f"taphcv calibrate study.toml --targets targets.toml{options}", caveat
        ),
    ]
