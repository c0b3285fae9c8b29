"""The report of Liu 2013."""

import math
from typing import Any

import pandas as pd

from taphcv.cohort.liu2013 import LiuTables
from taphcv.economics.icers import FRONTIER
from taphcv.frames import records_of
from taphcv.report.blocks import Section, Table
from taphcv.report.cohort.answer import best_value
from taphcv.report.cohort.paper import Paper
from taphcv.report.cohort.reading import setting
from taphcv.report.cohort.tables import against, grouped
from taphcv.report.common.frontier import frontier_chart
from taphcv.report.numbers import MILLION, number
from taphcv.results.findings import CohortFindings

_CHOICE_HEADERS = ["Scenario", "Cost, $ million", "QALYs", "ICER, $ per QALY"]


def _frontier_ratio(row: Any) -> str:
    if row.status != FRONTIER:
        return row.status
    return "lowest cost" if math.isnan(row.frontier_icer) else number(row.frontier_icer)


def _choice_cells(row: Any) -> list[str]:
    changes = number(row.incremental_cost / MILLION), number(row.incremental_qalys)
    return [row.scenario, *changes, _frontier_ratio(row)]


def _strategies(findings: CohortFindings, table: pd.DataFrame, caption: str) -> Table:
    rows = []
    for row in records_of(table):
        scenario, *value = _choice_cells(row)
        averted = number(row.liver_cancers_averted), number(row.transplants_averted)
        rows.append([scenario, *averted, *value])
    return Table(
        f"{caption}, {against(findings)}",
        ["Scenario", "Cancers averted", "Transplants averted", *_CHOICE_HEADERS[1:]],
        rows,
        "Costs and QALYs are discounted. Each ICER is against the next cheaper scenario on the "
        "frontier.",
    )


def _frontiers(table: pd.DataFrame, file: str, column: str, caption: str, heading: str) -> Table:
    """The efficient scenarios of each age or variant."""
    rows = grouped(table[table["status"] == FRONTIER], column, _choice_cells, heading)
    return Table(caption, _CHOICE_HEADERS, rows, f"{file} has the dominated scenarios too.")


def _main_tables(findings: CohortFindings) -> list[Table]:
    size, age = (float(setting(findings, f"cohort.{key}")) for key in ("size", "age"))
    caption = f"Per {size:,.0f} people aged {age:.0f}"
    return [_strategies(findings, LiuTables.of(findings).strategies, caption)]


def _sections(findings: CohortFindings) -> list[Section]:
    tables = LiuTables.of(findings)
    frontier = frontier_chart(findings.cea, findings.inputs.willingness_to_pay)
    ages = "-".join(setting(findings, f"population.{end}_age") for end in ("from", "to"))
    impact = _strategies(findings, tables.population_impact, f"All who are eligible at {ages}")
    by_age = _frontiers(tables.by_age, "by_age.csv", "age", "The frontier at other ages", "Aged {}")
    caption = "The frontier with today's drugs, with 10% uptake, and without the loss from knowing"
    variants = _frontiers(tables.variants, "variants.csv", "variant", caption, "{}")
    return [
        Section("Value for money", [frontier]),
        Section("Other ages", [by_age]),
        Section("Population impact", [impact]),
        Section("Variants", [variants]),
    ]


PAPER = Paper(
    title="Screening a birth cohort against screening by risk",
    citation="Liu et al., PLoS ONE 2013;8:e58975",
    limit="The paper's appendix was not available. With the preset, screening gains about a third "
    "more QALYs than in the paper, and the ICER of universal triple therapy is 30% higher.",
    answer=best_value,
    main_tables=_main_tables,
    sections=_sections,
)
