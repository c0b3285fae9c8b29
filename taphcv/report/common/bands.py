"""An ensemble's band, year by year, against what was observed."""

import math

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from taphcv.frames import groups_of
from taphcv.report.blocks import Chart
from taphcv.report.common.charts import legend, scaled_label, wrapped, year_axis
from taphcv.report.common.wording import listed
from taphcv.report.palette import INK, NEUTRAL, shade

_BAND = shade(NEUTRAL, 0.78)
_POINTS = {
    True: ("Observed, and given to the model", INK),
    False: ("Observed, not fitted", "white"),
}


def _panel(axes: Axes, title: str, rows: pd.DataFrame) -> dict[str, Artist]:
    is_share = rows["model"].max() <= 1
    unit = "%" if is_share else rows["unit"].iloc[0] if "unit" in rows else ""
    figures = ["model", "model_low", "model_high", "observed", "low", "high"]
    rows = rows.assign(**{name: rows[name] * (100 if is_share else 1) for name in figures})
    axes.fill_between(rows["year"], rows["model_low"], rows["model_high"], color=_BAND, linewidth=0)
    axes.plot(rows["year"], rows["model"], color=NEUTRAL, linewidth=1.4)
    handles: dict[str, Artist] = {}
    for given, (label, fill) in _POINTS.items():
        own = rows[rows["observed"].notna() & (rows["given"] == given)]
        if len(own):
            axes.vlines(own["year"], own["low"], own["high"], color=INK, linewidth=0.9)
            (handles[label],) = axes.plot(
                own["year"], own["observed"], "o", color=INK, markerfacecolor=fill, markersize=3.5
            )
    axes.set_ylim(0, 1.06 * rows[figures].max().fillna(0).max() or 1)
    year_axis(axes, rows["year"].min(), rows["year"].max(), ticks=4)
    axes.set_title(wrapped(scaled_label(axes.yaxis, title, unit), 30, 3), fontsize=8.5)
    return handles


def bands_chart(
    name: str, caption: str, table: pd.DataFrame, line: str = "Model's median"
) -> Chart:
    """A panel for each `series`, from the columns of a calibration's bands.csv."""
    series = list(groups_of(table, "series"))

    def draw(figure: Figure) -> None:
        lines = math.ceil(len(series) / 2)
        figure.set_figheight(1.85 * lines + 0.2)
        handles: dict[str, Artist] = {
            line: Line2D([], [], color=NEUTRAL, linewidth=1.4),
            "Model's 95% interval": Patch(color=_BAND),
        }
        for index, (title, rows) in enumerate(series, start=1):
            handles |= _panel(figure.add_subplot(lines, min(len(series), 2), index), title, rows)
        legend(figure, handles)

    judged = table[table["low"].notna()]
    inside = judged["model"].between(judged["low"], judged["high"])
    return Chart(
        name,
        caption + " Bars are the observations' intervals." * bool(len(judged)),
        f"The model by year, for {listed([title for title, _ in series])}."
        + f" Its median is inside {inside.sum()} of {len(judged)} intervals." * bool(len(judged)),
        draw,
    )
