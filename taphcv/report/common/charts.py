"""Helpers for the function that draws a chart: legends, units, bands and long names."""

import textwrap
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import TextToPath
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from taphcv.report.numbers import scale_of
from taphcv.report.palette import GREY, Look

# Widths are in ems, the size of the font.
_LETTER_EMS, _LEGEND_EMS, _HANDLE_EMS = 0.6, 40, 4.1
_LINE_INCHES = 0.18


@lru_cache(maxsize=1024)
def _ems(text: str) -> float:
    font = FontProperties(family="DejaVu Sans", size=100)
    return TextToPath().get_text_width_height_descent(text, font, ismath=False)[0] / 100


def wrapped(text: str, width: int, lines: int = 2) -> str:
    """A label in lines as wide as `width` ordinary letters. If too long, it loses its middle."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    if len(text) > width - 2 and " " not in text:
        text = text.replace(".", ". ", 1)  # a dotted key breaks after its section
    for letters in range(width, 1, -1):
        parts = textwrap.wrap(text, letters)
        if len(parts) > lines:
            parts[lines - 1 :] = ["…" + text[1 - letters :]]
        if all(_ems(part) <= _LETTER_EMS * width for part in parts):
            break
    return "\n".join(parts)


def legend(figure: Figure, handles: Mapping[str, Artist]) -> None:
    """Puts a legend under the plot, and makes the figure taller by as much."""
    labels = [
        wrapped(label, 26, 4) if len(handles) > 4 else wrapped(label, 54) for label in handles
    ]
    lines = [label.split("\n") for label in labels]
    widest = max((_ems(line) for label in lines for line in label), default=0)
    columns = max(min(int(_LEGEND_EMS / (widest + _HANDLE_EMS)), len(labels)), 1)
    rows = max(sum(column) for column in np.array_split(list(map(len, lines)), columns))
    figure.set_figheight(figure.get_figheight() + _LINE_INCHES * rows)
    figure.legend(
        list(handles.values()), labels, loc="outside lower center", ncols=columns, columnspacing=1.2
    )


def line_handles(looks: Mapping[str, Look]) -> dict[str, Artist]:
    return {name: Line2D([], [], **look.line) for name, look in looks.items()}


def point_handles(looks: Mapping[str, Look]) -> dict[str, Artist]:
    return {name: Line2D([], [], markersize=6, **look.point) for name, look in looks.items()}


def scaled_label(axis: Axis, quantity: str, unit: str = "") -> str:
    """Puts the ticks in millions or billions if that suits them, and gives the label to match.

    Call it after plotting.
    """
    scale, word = scale_of(np.abs(axis.get_view_interval()).max())
    across = axis.axes is not None and axis is axis.axes.xaxis
    axis.set_major_locator(MaxNLocator(4 if across else 6, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / scale + 0:,.10g}"))
    units = f"{unit} {word}" if unit == "$" else f"{word} {unit}"
    return f"{quantity} ({units.strip()})" if units.strip() else quantity


def label_axis(axis: Axis, quantity: str, unit: str = "") -> None:
    """Such as "Added cost ($ billion)", with ticks to match. Call it after plotting."""
    axis.set_label_text(scaled_label(axis, quantity, unit))


def year_axis(axes: Axes, first: int, last: int, ticks: int = 7) -> None:
    axes.set_xlim(first - 0.6, last + 0.6)
    locator = MaxNLocator(ticks, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter("{x:.0f}")


def zero_line(axes: Axes) -> None:
    axes.axhline(0, color=GREY, linewidth=0.8, zorder=1)


def curve(axes: Axes, x: ArrayLike, y: ArrayLike, margin: ArrayLike, look: Look) -> None:
    """A line in a band of `margin` to each side. There is no band where the margin is NaN."""
    y, margin = np.asarray(y, dtype=float), np.asarray(margin, dtype=float)
    banded(axes, np.asarray(x), y, y - margin, y + margin, look)


def banded(axes: Axes, x: Any, y: Any, low: Any, high: Any, look: Look) -> None:
    """A line in a band from `low` to `high`."""
    axes.fill_between(x, low, high, color=look.colour, alpha=0.15, linewidth=0)
    if len(x) == 1:  # a band would have no width
        axes.vlines(x, low, high, color=look.colour, linewidth=1)
    axes.plot(x, y, markevery=max(len(x) // 6, 1), linewidth=1.4, **look.line)


def rows_of(figure: Figure, labels: Sequence[str], width: int = 32) -> Axes:
    """A plot with a row for each label, from 0 at the top, in a figure as tall as they need."""
    texts = [wrapped(label, width) for label in labels]
    row_inches = 0.3 if any("\n" in text for text in texts) else 0.22
    figure.set_figheight(max(row_inches * len(texts) + 0.9, 1.8))
    axes = figure.subplots()
    axes.set_yticks(range(len(texts)), texts, fontsize=8, linespacing=1.0)
    axes.set_ylim(len(texts) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    return axes
