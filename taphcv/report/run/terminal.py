"""A run's results in the terminal."""

import math
from typing import NamedTuple

from taphcv.economics.budget_impact import PAYERS
from taphcv.outcomes.rows import DOLLARS, Topic, Unit
from taphcv.outcomes.summary import FIRST_YEAR_BUDGET, LONG_RUN_BUDGET, TOTALS, Total
from taphcv.report.blocks import Paragraph, Table, TerminalBlock
from taphcv.report.common.wording import named
from taphcv.report.numbers import MILLION
from taphcv.report.run.budget import span
from taphcv.report.run.caps import cap_sentences
from taphcv.report.run.observed import observed_tables
from taphcv.report.run.reading import Run
from taphcv.report.run.tables import icer_cell, outcome_cell
from taphcv.report.run.uncertainty import choice_table, on_average, uncertainty_paragraphs
from taphcv.results.findings import RunFindings

_MOST_COLUMNS = 3  # beside the scenarios' names, in 80 characters


class _Column(NamedTuple):
    outcome: str
    label: str
    unit: Unit

    @classmethod
    def of(cls, total: Total) -> "_Column":
        return cls(total.name, total.label, total.outcome.unit)


def _table(run: Run, title: str, columns: list[_Column]) -> Table:
    rows = [
        [name, *(outcome_cell(run, name, outcome, unit) for outcome, _, unit in columns)]
        for name in run.scenarios
    ]
    return Table(title, ["Scenario", *(unit.after(label) for _, label, unit in columns)], rows)


def _topic_tables(run: Run, topic: Topic) -> list[Table]:
    columns = [_Column.of(total) for total in run.totals_under(topic)]
    if not columns:
        return []
    most = _MOST_COLUMNS - run.is_drawn  # intervals are wide
    across = math.ceil(len(columns) / math.ceil(len(columns) / most))
    return [
        _table(run, topic.title + ", continued" * bool(first), columns[first : first + across])
        for first in range(0, len(columns), across)
    ]


def _cost_effectiveness(run: Run) -> Table:
    table = _table(run, "", [_Column.of(TOTALS[name]) for name in ("cost_total", "qalys")])
    rows = [[*row, icer_cell(run, str(row[0])).lower()] for row in table.rows]
    return Table("Cost-effectiveness", [*table.headers, "ICER, $ per QALY"], rows)


def _budget_impact(run: Run) -> Table:
    def row(name: str) -> list[str]:
        totals = (run.over(run.planning_years, name, payer, "cost_total") for payer in PAYERS)
        return [name, *(own.cell(signed=name != run.comparator, scale=MILLION) for own in totals)]

    headers = ["Scenario", "Prisons, $ million", "Outside, $ million"]
    title = f"Who pays in {span(run.planning_years)}, not discounted"
    return Table(title, headers, [row(name) for name in run.scenarios])


def _key(run: Run, findings: RunFindings) -> list[Table]:
    inputs = findings.inputs
    rows = [[name, inputs.name_of(name), inputs.description_of(name)] for name in run.scenarios]
    table = Table("The policies", ["Scenario", "Name in the files", "In words"], rows, "", 3)
    return [table] * bool(inputs.labels)


def summary(findings: RunFindings) -> list[TerminalBlock]:
    setup, run = findings.setup, Run(findings)
    heading = (
        f"{setup.place} ({findings.inputs.preset}), {run.first_year}-{run.last_year}.\n"
        f"{setup.population:,} people as {setup.agents:,} agents, replicates: {run.replicates}.\n"
        "The first row is a level, and the others are differences from it.\n"
        f"Costs and QALYs are discounted. {run.brackets}"
    )
    budgets = [
        _Column(FIRST_YEAR_BUDGET.name, "First year", DOLLARS),
        _Column(LONG_RUN_BUDGET.name, f"{run.budget_years}-year total", DOLLARS),
    ]
    on_intervals = uncertainty_paragraphs(run, findings.drawn) if findings.drawn else []
    if on_intervals and run.others:  # the end is what stays on the screen
        on_intervals.insert(0, f"The best value is {named(run.best)}{on_average(run)}.")
    return [
        Paragraph(heading),
        *_key(run, findings),
        *([choice_table(run)] if on_intervals and run.others else []),
        *(table for topic in Topic for table in _topic_tables(run, topic)),
        _table(run, "The prison budget", budgets),
        _budget_impact(run),
        _cost_effectiveness(run),
        *observed_tables(run, findings.observed),
        *map(Paragraph, cap_sentences(run)),
        *map(Paragraph, on_intervals),
    ]
