"""The report of a calibration, and its summary in the terminal."""

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from taphcv.frames import groups_of, records_of
from taphcv.outcomes.estimates import margin_factor
from taphcv.report import ensemble
from taphcv.report.blocks import Chart, Flagged, Notice, Page, Row, Section, Table, TerminalBlock
from taphcv.report.common.agreement import agreement_chart
from taphcv.report.common.charts import legend
from taphcv.report.common.fits import checklist_table, closing_sections, sources_table
from taphcv.report.common.prison_model import scale
from taphcv.report.common.wording import counted, errors_note, listed
from taphcv.report.numbers import number, with_error
from taphcv.report.palette import GREY, INK
from taphcv.results.findings import CalibrationFindings

_STRONG_CORRELATION = 0.8


def _answer(findings: CalibrationFindings) -> list[str]:
    targets, fitted = findings.targets, findings.fitted
    ranked = targets.assign(off=targets["relative_error"].abs() / targets["tolerance"])
    ranked = ranked.sort_values("off", ascending=False, kind="stable")
    shown = ranked[~ranked["met"]] if not ranked["met"].all() else ranked[:1]
    gaps = [
        f"{row.target} ({row.relative_error:+.1%}, where {100 * row.tolerance:g}% is allowed)"
        for row in records_of(shown)
    ]
    warnings = findings.warnings
    return [
        f"The fit meets {targets['met'].sum()} of {counted(len(targets), 'target')}, on seeds "
        "that the search never saw.",
        f"The farthest is {gaps[0]}."
        if targets["met"].all()
        else f"It misses {listed(gaps)}. The best fit is kept, but should not be relied on.",
        f"It sets {counted(len(fitted), 'parameter')}, and study.toml holds the result. "
        + (
            f"Read the {counted(len(warnings), 'warning')} under Fitted values before using it."
            if warnings
            else "The targets pin each of them down, and none ended at a bound."
        ),
    ]


def _target_chart(targets: pd.DataFrame, replicates: int) -> Chart:
    slack = targets["goal"].abs() * targets["tolerance"]
    rows = pd.DataFrame(
        {
            "label": targets["target"],
            "model": targets["fitted"],
            "margin": margin_factor(replicates) * targets["fitted_se"],
            "reference": targets["goal"],
            "low": targets["goal"] - slack,
            "high": targets["goal"] + slack,
        }
    )
    return agreement_chart("targets", "The fitted model against each target.", rows, "target")


def _search_chart(search: pd.DataFrame) -> Chart:
    squares = search["sum_of_squares"]

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.plot(search["step"], squares, color=GREY, linewidth=1)
        handles: dict[str, Artist] = {}
        for stage, steps in groups_of(search, "stage"):
            replicates = steps["replicates"].iloc[0]
            (handles[f"{stage}: {counted(replicates, 'replicate')} a step"],) = axes.plot(
                steps["step"],
                steps["sum_of_squares"],
                "o",
                color=INK,
                markerfacecolor=INK if handles else "white",
            )
        if (squares > 0).all() and squares.max() > 10 * squares.min():
            axes.set_yscale("log")
            axes.yaxis.set_major_formatter("{x:,g}")
            axes.yaxis.set_minor_formatter(NullFormatter())
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.set(xlabel="Step of the search", ylabel="Sum of squared errors (tolerances²)")
        legend(figure, handles)

    return Chart(
        "search",
        "The misfit at each step. One target at the edge of its tolerance adds about 1.",
        f"The sum of squares goes from {number(squares.iloc[0])} to {number(squares.iloc[-1])} in "
        f"{counted(len(search), 'step')}.",
        draw,
    )


def _target_tables(targets: pd.DataFrame, replicates: int) -> list[Table]:
    results: list[Row] = [
        [
            row.target,
            number(row.goal),
            with_error(row.at_start, row.at_start_se),
            with_error(row.fitted, row.fitted_se),
            f"{row.relative_error:+.1%}",
            f"{100 * row.tolerance:g}%",
            "Met" if row.met else Flagged("Not met"),
        ]
        for row in records_of(targets)
    ]
    return [
        Table(
            "The targets, and the model before and after the fit",
            ["Target", "Goal", "At the start", "Fitted", "Off by", "Allowed", "Result"],
            results,
            errors_note(replicates),
        ),
        sources_table(targets),
    ]


def _fitted_table(fitted: pd.DataFrame, correlations: pd.DataFrame, replicates: int) -> Table:
    rows = [
        [
            row.key,
            row.unit,
            with_error(row.value, row.monte_carlo_se),
            f"{number(row.low_95)} to {number(row.high_95)}",
            number(row.start),
            f"{number(row.lower_bound)} to {number(row.upper_bound)}",
        ]
        for row in records_of(fitted)
    ]
    pairs = [
        f"{first} with {second} ({correlation:+.2f})"
        for first, second, correlation in records_of(
            correlations.melt("key").set_index("key").sort_index(kind="stable")
        )
        if first < second and abs(correlation) >= _STRONG_CORRELATION
    ]
    return Table(
        "The fitted values",
        ["Parameter", "Unit", "Fitted", "95% interval", "Start", "Bounds"],
        rows,
        f"{errors_note(replicates)} The interval adds the uncertainty of the "
        "targets, reading each tolerance as a 95% interval."
        + f" Strongly correlated: {'; '.join(pairs)}."
        * bool(pairs),
        text_columns=2,
    )


def page(findings: CalibrationFindings) -> Page:
    if findings.members is not None:
        return ensemble.page(findings)
    replicates = findings.setup.replicates
    charts = [
        _target_chart(findings.targets, replicates),
        _search_chart(findings.search),
    ]
    fitted = _fitted_table(findings.fitted, findings.correlations, replicates)
    sections = [
        Section("Model against target", [*charts, *_target_tables(findings.targets, replicates)]),
        Section("Fitted values", [*map(Notice, findings.warnings), fitted]),
        Section("Reporting checklist", [checklist_table(findings)]),
        *closing_sections(
            findings,
            caveat="A free parameter with no start in targets.toml then starts from its fitted "
            "value. For the same search, give it the start that is shown above.",
        ),
    ]
    return Page("Calibration", scale(findings), _answer(findings), sections)


def summary(findings: CalibrationFindings) -> list[TerminalBlock]:
    if findings.members is not None:
        return ensemble.summary(findings)
    targets = [
        [
            row.target,
            number(row.goal),
            with_error(row.fitted, row.fitted_se),
            f"{row.relative_error:+.1%}",
            "met" if row.met else "MISSED",
        ]
        for row in records_of(findings.targets)
    ]
    fitted = [
        [row.key, f"{row.value:g}", f"{number(row.low_95)} to {number(row.high_95)}"]
        for row in records_of(findings.fitted)
    ]
    return [
        Table(
            "Targets, on fresh seeds", ["Target", "Goal", "Model (error)", "Off by", ""], targets
        ),
        Table("Fitted values", ["Parameter", "Value", "95% interval"], fitted),
        *map(Notice, findings.warnings),
    ]
