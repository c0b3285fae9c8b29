"""The cost-effectiveness frontier, for any table with the columns of cea.csv."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from taphcv.economics.icers import FRONTIER
from taphcv.frames import record_at_highest, records_of
from taphcv.report.blocks import Chart
from taphcv.report.common.charts import label_axis, legend, point_handles, zero_line
from taphcv.report.common.wording import listed, named, per_qaly
from taphcv.report.palette import GREY, INK, looks_of


def finish_plane(axes: Axes, willingness_to_pay: float, through: tuple[float, float]) -> Line2D:
    """Labels a plane of cost against QALYs, and gives the line of the willingness to pay on it."""
    zero_line(axes)
    axes.axvline(0, color=GREY, linewidth=0.8, zorder=1)
    limits = {"xlim": axes.get_xlim(), "ylim": axes.get_ylim()}
    qalys = np.array(limits["xlim"])
    costs = through[1] + willingness_to_pay * (qalys - through[0])
    (line,) = axes.plot(qalys, costs, color=GREY, linestyle=":", linewidth=1.2, zorder=1)
    axes.set(**limits)
    label_axis(axes.xaxis, "Health gained", "QALYs")
    label_axis(axes.yaxis, "Added cost", "$")
    return line


def frontier_chart(
    cea: pd.DataFrame,
    willingness_to_pay: float,
    ends: Mapping[str, Sequence[tuple[float, float]]] | None = None,
    on_ends: str = "",
) -> Chart:
    """`ends` has each scenario's intervals, of QALYs and of dollars, and `on_ends` a sentence."""
    comparator, looks = cea.iloc[0], looks_of(cea["scenario"])
    points = cea.assign(cost=cea["cost"] - comparator.cost, qalys=cea["qalys"] - comparator.qalys)
    efficient = points[points["status"] == FRONTIER].sort_values("cost", kind="stable")
    best = record_at_highest(points, willingness_to_pay * points["qalys"] - points["cost"])

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        (line,) = axes.plot(efficient["qalys"], efficient["cost"], color=INK, linewidth=1)
        for row in records_of(points):
            look = looks[row.scenario]
            if ends:
                across, up = ends[row.scenario]
                axes.plot(
                    across, [row.cost] * 2, [row.qalys] * 2, up, color=look.colour, linewidth=1
                )
            axes.plot(
                row.qalys,
                row.cost,
                markersize=6.5,
                markerfacecolor=look.colour if row.status == FRONTIER else "white",
                zorder=3,
                **look.point,
            )
        slope = finish_plane(axes, willingness_to_pay, (best.qalys, best.cost))
        lines = {"Efficient frontier": line, per_qaly(willingness_to_pay): slope}
        legend(figure, point_handles(looks) | lines)

    return Chart(
        "frontier",
        f"The cost-effectiveness frontier, against {named(comparator.scenario)}. Hollow markers "
        "are dominated. The dotted line has the slope of the willingness to pay, and passes "
        "through "
        "the best scenario." + on_ends,
        "Added cost against QALYs gained for each scenario. From the lowest net cost, the "
        f"frontier runs through {listed(list(efficient['scenario']), most=12)}.",
        draw,
    )
