"""The budget impact of a run: by year, item and payer, with the people beside the money."""

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from taphcv.economics.budget_impact import BOTH
from taphcv.outcomes.summary import LONG_RUN_BUDGET
from taphcv.outcomes.table import COSTS
from taphcv.report.blocks import Block, Chart, Row, Table
from taphcv.report.common.charts import legend, scaled_label, wrapped, year_axis
from taphcv.report.common.wide_tables import Line
from taphcv.report.common.wording import listed, named
from taphcv.report.numbers import MILLION, dollars
from taphcv.report.palette import INK, PARTS
from taphcv.report.run.caps import DOLLARS
from taphcv.report.run.reading import Run
from taphcv.report.run.tables import by_scenario, indicator_line

_PAYERS = {"prison": "The prisons pay", "community": "Health care outside pays"}
_UNITS = {MILLION: "$ million", 1e3: "$ thousand"}
_PEOPLE = [
    ("Tested in prison", "prison", "tests"),
    ("Treated in prison", "prison", "treatments"),
    ("Cured by those courses", "prison", "cascade_cured"),
    ("Cured in prison or outside", BOTH, "cures"),
]
# Testing outside is never the prisons', so it needs no colour.
_COLOURS = [cost.name for cost in COSTS if cost.name != "cost_diagnosis"]

Entry = tuple[str, str, str]  # a row's label, payer and item. A heading has only the first


def span(years: range) -> str:
    return f"{years[0]} to {years[-1]}" if len(years) > 1 else str(years[0])


def _entries(run: Run, unit: float = MILLION) -> list[Entry]:
    entries = []
    for payer, heading in _PAYERS.items():
        items = [(label, payer, item) for item, label in run.budget_items(payer).items()]
        entries += [(f"{heading}, {_UNITS[unit]}", "", ""), *items, ("Total", payer, "cost_total")]
    return [*entries, ("People", "", ""), *_PEOPLE]


def _cell(run: Run, years: range, name: str, payer: str, item: str, unit: float = MILLION) -> str:
    scale = unit if item.startswith("cost_") else 1
    return run.over(years, name, payer, item).cell(signed=name != run.comparator, scale=scale)


def _line(run: Run, years: range, label: str, payer: str, item: str) -> Line:
    return Line(label, (lambda name: _cell(run, years, name, payer, item)) if item else None)


def _unspent(run: Run) -> Line:
    def cell(name: str) -> str:
        if not run.in_force.amounts(name, DOLLARS):
            return "No cap"
        return run.level_over(run.planning_years, name, "budget_unspent").cell(scale=MILLION)

    return Line("Left unspent under its own cap, $ million", cell)


def _of_all_scenarios(run: Run) -> list[Table]:
    years = run.planning_years
    lines = [_line(run, years, *entry) for entry in _entries(run)]
    lines.append(Line("The prisons' total by year, $ million"))
    lines += [_line(run, range(y, y + 1), str(y), "prison", "cost_total") for y in years]
    lines += [Line("Each scenario's own"), *[_unspent(run)] * _has_budget(run)]
    lines += [
        Line(
            f"The prisons' {run.budget_years}-year total, discounted, $ million",
            lambda name: run.level(name, LONG_RUN_BUDGET.name).cell(scale=MILLION),
        ),
        indicator_line(run, "Testing and drugs per cure, $", "prison_cost_per_cure"),
    ]
    note = (
        f"Down to the last heading, the column {named(run.comparator)} holds totals, the others "
        "hold differences from it, and nothing is discounted. The cost per cure covers all years, "
        "and a course that the prisons pay part of counts as that part of a cure. A dash stands "
        "where the cures cannot be told from zero."
    )
    return by_scenario(run, f"Budget impact, {span(years)}", lines, note)


def _has_budget(run: Run) -> bool:
    capped = any(run.in_force.amounts(name, DOLLARS) for name in run.scenarios)
    return capped and run.has("budget_unspent")


def _of_the_leader(run: Run) -> Table:
    name, years = run.leader, run.planning_years
    periods = list(dict.fromkeys([*(range(year, year + 1) for year in years), years]))
    largest = max(abs(run.over(years, name, payer, "cost_total").value) for payer in _PAYERS)
    unit = MILLION if largest > 50 * MILLION else 1e3
    rows: list[Row] = [
        [label, *(_cell(run, period, name, payer, item, unit) for period in periods if item)]
        for label, payer, item in _entries(run, unit)
        if item in {"", "cost_total"} or run.over(years, name, payer, item).value
    ]
    against = f", against {named(run.comparator)}" * bool(run.others)
    return Table(
        f"{named(name)} by year, item and payer{against}",
        ["Item", *map(span, periods)],
        rows,
        f"Nothing is discounted. budget.csv has every scenario and year. {run.brackets}",
    )


def _chart(run: Run) -> Chart:
    items, count = run.budget_items(), len(run.scenarios)
    totals = {name: run.yearly(name, "cost_total")[: run.budget_years] for name in run.scenarios}
    years = totals[run.comparator]["year"].to_numpy()
    edges = np.append(years, years[-1] + 1) - 0.5
    order = [*_COLOURS, *items]
    colours = {item: PARTS[order.index(item) % len(PARTS)] for item in items}

    def draw(figure: Figure) -> None:
        is_narrow = count > 12 or (count > 6 and max(map(len, totals)) <= 24)
        columns = 3 if is_narrow else min(count, 2)
        rows = math.ceil(count / columns)
        figure.set_figheight(max(1.35 * rows + 0.4, 3.2))
        highest = max(own[["mean", "mean_high"]].max().max() for own in totals.values())
        for index, (name, total) in enumerate(totals.items()):
            axes, bottom = figure.add_subplot(rows, columns, index + 1), np.zeros(len(years))
            for item, colour in colours.items():
                top = bottom + run.yearly(name, item)["mean"].to_numpy()[: len(years)]
                axes.stairs(top, edges, baseline=bottom, fill=True, color=colour, linewidth=0)
                bottom = top
            axes.vlines(years, total["mean_low"], total["mean_high"], color=INK, linewidth=0.7)
            axes.set_title(wrapped(name, 54 // columns, 3), fontsize=8.5)
            axes.set_ylim(0, 1.04 * highest or 1)
            year_axis(axes, years[0], years[-1], ticks=4)
            label = scaled_label(axes.yaxis, "Spending a year", "$")
            axes.tick_params(labelleft=index % columns == 0, labelsize=8 if columns < 3 else 7)
        figure.supylabel(label)
        legend(figure, {items[item]: Patch(color=colour) for item, colour in colours.items()})

    described = [
        f"{name} goes from {dollars(total['mean'].iloc[0])} to {dollars(total['mean'].iloc[-1])}"
        for name, total in totals.items()
    ]
    return Chart(
        "prison_budget",
        "The prisons' spending by year and item, not discounted."
        + run.intervals("Lines on the totals"),
        f"Spending a year in prison, {years[0]} to {years[-1]}: {listed(described, most=12)}.",
        draw,
    )


def budget_blocks(run: Run) -> list[Block]:
    return [*(_of_all_scenarios(run)), _of_the_leader(run), _chart(run)]
