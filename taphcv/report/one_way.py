"""The report of a one-way sensitivity analysis of the prison model."""

from typing import Any

import pandas as pd

from taphcv.frames import records_of
from taphcv.outcomes.estimates import margin_factor, rounding_in
from taphcv.outcomes.summary import BUDGET_YEARS
from taphcv.report.blocks import Chart, Page, Paragraph, Section, Table, TerminalBlock
from taphcv.report.break_even import break_even_blocks, break_even_sentences
from taphcv.report.common.prison_model import DECIMALS, limits, subtitle
from taphcv.report.common.provenance import assumptions, reproduction
from taphcv.report.common.tornado import ENDS, swings, tornado_chart
from taphcv.report.common.wide_tables import Line, wide_tables
from taphcv.report.common.wording import (
    counted,
    errors_note,
    listed,
    named,
    per_qaly,
    sentence_case,
    stated_dollars,
)
from taphcv.report.numbers import MILLION, PERCENT, with_error
from taphcv.results.findings import OneWayFindings

_MOST_ROWS = 10

# By outcome: the quantity, its unit, and its sign as a difference; 0 is for a level.
_TORNADOES = {
    "net_benefit": ("Net benefit", "$", 1),
    "qalys": ("Health gained", "QALYs", 1),
    "infections": ("Infections averted", "people", -1),
    "liver_deaths": ("Liver deaths averted", "people", -1),
    "prison_budget_year1": ("First-year prison budget", "$", 0),
    "prison_budget_15y": ("Discounted prison budget", "$", 0),
}


def _case(row: Any) -> str:
    return f"{row.parameter}, {row.end} ({row.value})" if row.end in ENDS else row.parameter


def _winners(one_way: pd.DataFrame) -> pd.DataFrame:
    """The row of the scenario with the highest net benefit in each case, the base case first.

    A tie goes to the base case's winner, and otherwise to the first scenario.
    """
    benefits = one_way[one_way["outcome"] == "net_benefit"]
    highest = benefits.groupby(["parameter", "end"], sort=False)["difference"].transform("max")
    tied = benefits[highest - benefits["difference"] <= rounding_in(benefits["mean"])]
    stays = tied["scenario"] == tied["scenario"].iloc[0]
    return tied.loc[stays.groupby([tied["parameter"], tied["end"]], sort=False).idxmax()]


def _upsets(one_way: pd.DataFrame) -> pd.DataFrame:
    winners = _winners(one_way)
    return winners[winners["scenario"] != winners["scenario"].iloc[0]]


def _focus(findings: OneWayFindings) -> str:
    """The best scenario of the base case other than the comparator, if there is any other."""
    one_way, (comparator, *others) = findings.one_way, findings.inputs.scenarios
    if not others:
        return comparator
    return _winners(one_way[one_way["scenario"] != comparator])["scenario"].iloc[0]


def _answer(findings: OneWayFindings, focus: str) -> list[str]:
    one_way = findings.one_way
    comparator, *others = findings.inputs.scenarios
    if not others:
        _, table = swings(one_way, focus, "prison_budget_year1", "mean")
        return [
            f'The first-year prison budget of {named(focus)} depends most on "{table.index[0]}".',
            "The study has one scenario, so nothing is compared.",
        ]
    best, upsets, cases = _winners(one_way).iloc[0].scenario, _upsets(one_way), findings.cases - 1
    _, table = swings(one_way, focus, "net_benefit")
    top = table.iloc[0]
    sentences = [
        f"At {per_qaly(findings.inputs.willingness_to_pay)}, {named(best)} is the best value in "
        f"the base case, and stays so in {cases - len(upsets)} of {counted(cases, 'case')} that "
        "each move one parameter to an end of its range.",
        f'The net benefit of {named(focus)} over {named(comparator)} depends most on "{top.name}": '
        f"{stated_dollars(top.low, top.low_se)} at its low, and "
        f"{stated_dollars(top.high, top.high_se)} at its high.",
    ]
    if top.swing <= rounding_in(one_way.query("outcome == 'net_benefit'")["mean"]):
        sentences[-1] = (
            f"No range moves the net benefit of {named(focus)} over {named(comparator)}."
        )
    if len(upsets):
        wins = [
            f"{named(str(name))} in {count}"
            for name, count in upsets["scenario"].value_counts().items()
        ]
        sentences.insert(
            1,
            f"In the other cases the best is {listed(wins)}. Where two scenarios are close, "
            "simulation noise alone can swap them.",
        )
    return [*sentences, *break_even_sentences(findings, focus)]


def _tornadoes(findings: OneWayFindings, focus: str) -> list[Chart]:
    compared = len(findings.inputs.scenarios) > 1
    return [
        tornado_chart(
            findings.one_way,
            focus,
            outcome,
            quantity,
            unit,
            column="difference" if sign else "mean",
            sign=sign or 1,
            margin=margin_factor(findings.setup.replicates),
        )
        for outcome, (quantity, unit, sign) in _TORNADOES.items()
        if compared or not sign
    ]


def _upset_table(findings: OneWayFindings) -> list[Table]:
    chances = findings.probability_cost_effective
    upsets = _upsets(findings.one_way).merge(
        chances, on=["parameter", "end", "scenario"], suffixes=("", "_best")
    )
    rows = [
        [
            _case(row),
            row.scenario,
            with_error(row.difference, row.difference_se, scale=MILLION),
            with_error(row.mean_best, row.mean_se_best, scale=PERCENT),
        ]
        for row in records_of(upsets)
    ]
    table = Table(
        "The cases in which another scenario has the highest net benefit",
        [
            "Case",
            "Best scenario",
            "Its net benefit, $ million",
            "Replicates in which it is best, %",
        ],
        rows,
        errors_note(findings.setup.replicates),
        text_columns=2,
    )
    return [table] if rows else []


def _case_lines(table: pd.DataFrame, scale: float) -> list[Line]:
    cases: dict[str, dict[str, dict[str, str]]] = {}
    for row in records_of(table.round(DECIMALS)):
        cells = cases.setdefault(row.group, {}).setdefault(_case(row), {})
        cells[row.scenario] = with_error(row.mean, row.mean_se, scale=scale)
    lines, base = [], next(iter(cases[""].values()))
    for group, members in cases.items():
        shown = {label: cells for label, cells in members.items() if cells is base or cells != base}
        lines += [Line(sentence_case(group))] if group and shown else []
        lines += [Line(label, cells.__getitem__) for label, cells in shown.items()]
    return lines


def _five_tables(findings: OneWayFindings) -> list[Table]:
    scenarios, years = findings.inputs.scenarios, min(findings.setup.horizon_years, BUDGET_YEARS)
    comparator, *others = scenarios
    layouts = [
        (findings.infections_averted, f"Infections averted, against {comparator}", 1, others),
        (findings.liver_deaths_averted, f"Liver deaths averted, against {comparator}", 1, others),
        (
            findings.probability_cost_effective,
            "Replicates in which each scenario has the highest net benefit, %",
            PERCENT,
            scenarios if others else [],
        ),
        (findings.prison_budget_year1, "First-year prison budget, $ million", MILLION, scenarios),
        (
            findings.prison_budget_15y,
            f"{years}-year prison budget, discounted, $ million",
            MILLION,
            scenarios,
        ),
    ]
    note = "Cases that match the base case are left out. " + errors_note(findings.setup.replicates)
    return [
        table
        for rows, caption, scale, columns in layouts
        if columns
        for table in wide_tables(caption, "Case", _case_lines(rows, scale), columns, note)
    ]


def page(findings: OneWayFindings) -> Page:
    focus = _focus(findings)
    command = "taphcv sensitivity study.toml --ranges ranges.toml"
    sections = [
        Section("What matters most", _tornadoes(findings, focus)),
        Section("When the choice changes", _upset_table(findings)),
        Section("The break-even drug price", break_even_blocks(findings)),
        Section("Case by case", _five_tables(findings)),
        assumptions(findings),
        limits(),
        reproduction(findings, command),
    ]
    answer = _answer(findings, focus)
    return Page("One-way sensitivity analysis", subtitle(findings), answer, sections)


def summary(findings: OneWayFindings) -> list[TerminalBlock]:
    one_way, last = findings.one_way, findings.inputs.scenarios[-1]
    benefit = one_way[(one_way["outcome"] == "net_benefit") & (one_way["scenario"] == last)]
    cell = {
        (row.parameter, row.end): with_error(row.difference, row.difference_se, scale=MILLION)
        for row in records_of(benefit)
    }
    _, by_swing = swings(one_way, last, "net_benefit")
    widest = [[name, cell[name, "low"], cell[name, "high"]] for name in by_swing.index[:_MOST_ROWS]]
    heading = (
        f"Net benefit of {last} at {per_qaly(findings.inputs.willingness_to_pay)}, $ million. The "
        f"base case gives {next(iter(cell.values()))}.\n{errors_note(findings.setup.replicates)}"
    )
    return [
        Paragraph(heading),
        Table("What moves it most", ["Parameter", "At its low end", "At its high end"], widest),
        *break_even_blocks(findings),
    ]
