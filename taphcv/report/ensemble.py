"""The report of a calibration that gives an ensemble of fits, and its summary in the terminal."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from taphcv.frames import records_of
from taphcv.report.blocks import (
    Chart,
    Flagged,
    Notice,
    Page,
    Paragraph,
    Row,
    Section,
    Table,
    TerminalBlock,
)
from taphcv.report.common.bands import bands_chart
from taphcv.report.common.fits import checklist_table, closing_sections, sources_table
from taphcv.report.common.prison_model import scale
from taphcv.report.common.wording import counted, listed
from taphcv.report.numbers import number, with_interval
from taphcv.report.palette import INK
from taphcv.report.priors import prior_charts
from taphcv.results.findings import SHARE_TO_MEET, CalibrationFindings

_PANELS = 4  # in one figure


def _answer(findings: CalibrationFindings) -> list[str]:
    targets = findings.targets
    fitted, others = targets[targets["is_fitted"]], targets[~targets["is_fitted"]]
    fits = findings.setup.replicates if findings.members is None else len(findings.members)
    sentences = [
        f"The median of {counted(fits, 'fit')} meets {fitted['met'].sum()} of "
        f"{counted(len(fitted), 'target')}, on seeds that the fit never saw. One fit meets "
        f"{fitted['members_inside'].mean():.0%} of them on average."
    ]
    if len(others):
        sentences.append(
            f"It is inside {others['met'].sum()} of {len(others)} further intervals, which were "
            "not fitted. One whose figure is also an input only shows that the model follows it."
        )
    if missed := list(targets["target"][~targets["met"]]):
        sentences.append(f"It misses {listed([f'“{name}”' for name in missed], 8)}.")
    if not findings.met:
        sentences.append(
            f"That is short of {SHARE_TO_MEET:.0%} of the targets, so do not rely on it."
        )
    return [*sentences, "study.toml holds the ensemble, and each replicate of a run draws from it."]


def _targets_table(targets: pd.DataFrame, caption: str) -> Table:
    rows: list[Row] = [
        [
            row.target,
            f"{number(row.goal)} ({number(row.low)} to {number(row.high)})",
            with_interval(row.fitted, row.fitted_low, row.fitted_high),
            f"{row.members_inside:.0%}",
            "Met" if row.met else Flagged("Not met"),
        ]
        for row in records_of(targets)
    ]
    note = "The model's figure is the median, after any observation factor."
    headers = ["Target", "Goal (interval)", "Model (95% interval)", "Fits inside", "Result"]
    return Table(caption, headers, rows, note)


def _fitted_table(fitted: pd.DataFrame) -> Table:
    rows = [
        [
            row.key,
            row.unit,
            with_interval(row.value, row.low_95, row.high_95),
            with_interval(row.start, row.prior_low, row.prior_high),
        ]
        for row in records_of(fitted)
    ]
    note = "The values move together: correlations.csv has how, and members.csv has every fit."
    headers = ["Parameter", "Unit", "Fitted (95% interval)", "Prior (95% interval)"]
    return Table("The ensemble's centre and spread", headers, rows, note, 2)


def _rounds_chart(rounds: pd.DataFrame) -> Chart:
    met = 100 * rounds["targets_met_by_members"]

    def draw(figure: Figure) -> None:
        figure.set_figheight(2.4)
        axes = figure.subplots()
        axes.plot(rounds["step"], met, "o-", color=INK, linewidth=1)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(xlabel="Rounds done", ylabel="Targets met (%)", ylim=(0, 100))

    return Chart(
        "search",
        "The share of the targets that one fit meets, on average, after each round.",
        f"It goes from {met.iloc[0]:.0f}% to {met.iloc[-1]:.0f}%.",
        draw,
    )


def _band_charts(bands: pd.DataFrame) -> list[Chart]:
    figure = pd.factorize(bands["series"])[0] // _PANELS
    return [
        bands_chart(
            f"history_{index + 1}",
            "The fits, after any observation factor, against what was observed.",
            bands[figure == index],
        )
        for index in range(figure.max() + 1)
    ]


def page(findings: CalibrationFindings) -> Page:
    targets, is_fitted = findings.targets, findings.targets["is_fitted"]
    tables = [
        _targets_table(rows, caption)
        for rows, caption in [
            (targets[is_fitted], "The fitted targets"),
            (targets[~is_fitted], "Figures that were not fitted"),
        ]
        if len(rows)
    ]
    by_series = targets.groupby("series", sort=False, as_index=False).agg(
        measure=("measure", "first"),
        first_year=("first_year", "min"),
        last_year=("last_year", "max"),
        source=("source", "first"),
    )
    sources = sources_table(by_series.rename(columns={"series": "target"}))
    sections = [
        Section("Year by year", [] if findings.bands is None else _band_charts(findings.bands)),
        Section("Model against target", [*tables, sources]),
        Section(
            "Fitted values",
            [
                *map(Notice, findings.warnings),
                *prior_charts(findings.fitted),
                _fitted_table(findings.fitted),
            ],
        ),
        Section("Reporting checklist", [_rounds_chart(findings.search), checklist_table(findings)]),
        *closing_sections(findings, f" --replicates {findings.setup.replicates}"),
    ]
    return Page("Calibration", scale(findings), _answer(findings), sections)


def summary(findings: CalibrationFindings) -> list[TerminalBlock]:
    targets = findings.targets
    shown = targets[targets["is_fitted"] | ~targets["met"]]
    return [
        _targets_table(shown, "Targets, on fresh seeds"),
        _fitted_table(findings.fitted),
        *map(Notice, findings.warnings),
        Paragraph(" ".join(_answer(findings))),
    ]
