"""Each parameter of an ensemble before and after the fit, between its bounds."""

import math

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from taphcv.report.blocks import Chart
from taphcv.report.common.charts import legend, rows_of
from taphcv.report.common.wording import counted, listed
from taphcv.report.palette import GREY, MISS, NEUTRAL
from taphcv.results.findings import PRESSED_SHIFT, UNINFORMED_SPREAD

_ROWS = 20  # in one chart
_PRIOR = "#d5e3f0"


def _chart(name: str, fitted: pd.DataFrame) -> Chart:
    pressing = fitted["shift"].abs() > PRESSED_SHIFT
    vague = (fitted["spread_left"] > UNINFORMED_SPREAD) & ~pressing

    def way_up(column: str) -> np.ndarray:
        values = fitted[[column, "lower_bound", "upper_bound"]].to_numpy(float, copy=True)
        logged = values[:, 1] > 0
        values[logged] = np.log(values[logged])
        return (values[:, 0] - values[:, 1]) / (values[:, 2] - values[:, 1])

    def draw(figure: Figure) -> None:
        axes, rows = rows_of(figure, list(fitted["key"])), np.arange(len(fitted))
        low, high = way_up("prior_low"), way_up("prior_high")
        axes.barh(rows, high - low, 0.6, left=low, color=_PRIOR)
        handles: dict[str, Artist] = {"Prior's 95% interval": Patch(color=_PRIOR)}
        for label, chosen, colour, marker, face in [
            ("Fitted, with 95% interval", ~(vague | pressing), NEUTRAL, "o", NEUTRAL),
            ("Hardly narrowed", vague, GREY, "o", "white"),
            ("Presses on a bound", pressing, MISS, "s", MISS),
        ]:
            if chosen.any():
                ends = way_up("low_95")[chosen], way_up("high_95")[chosen]
                axes.hlines(rows[chosen], *ends, color=colour, linewidth=1.4)
                (handles[label],) = axes.plot(
                    way_up("value")[chosen], rows[chosen], marker, color=colour, mfc=face
                )
        axes.set_xlim(-0.03, 1.03)
        axes.set_xticks([0, 1], ["Lower\nbound", "Upper\nbound"])
        axes.grid(axis="x")
        legend(figure, handles)

    return Chart(
        name,
        "Each parameter before and after the fit, between its bounds. The scale is logarithmic "
        "where the lower bound is above 0.",
        f"Prior and fitted intervals of {counted(len(fitted), 'parameter')}."
        + f" The targets hardly narrow {listed(list(fitted['key'][vague]))}." * bool(vague.any()),
        draw,
    )


def prior_charts(fitted: pd.DataFrame) -> list[Chart]:
    """Observation factors have no bounds, and are left to the table."""
    bounded = fitted[fitted["lower_bound"].notna()]
    parts = np.array_split(np.arange(len(bounded)), math.ceil(len(bounded) / _ROWS))
    return [_chart(f"parameters_{n}", bounded.iloc[rows]) for n, rows in enumerate(parts, 1)]
