"""Draws charts in the report's style, the same to the byte each time, and without pyplot."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from io import BytesIO
from threading import RLock
from typing import Any

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from taphcv.report.blocks import Chart
from taphcv.report.palette import INK

_STYLE: dict[str, Any] = {
    "figure.figsize": (4.8, 3.2),
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
    "text.color": INK,
    "text.parse_math": False,  # dollar signs are dollars
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # saves Matplotlib a slow search for the title's place
    "figure.labelsize": 9,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "lines.markersize": 4.5,
    "svg.fonttype": "none",  # text stays text, so it can be edited
    "svg.hashsalt": "taphcv",  # or else the ids are random
}
_SAVING: dict[str, dict[str, Any]] = {
    # Over 300 dpi at the width of a journal's column. Harder compression would double the time.
    "png": {"dpi": 225, "metadata": {"Software": None}, "pil_kwargs": {"compress_level": 2}},
    "svg": {"metadata": {"Date": None, "Creator": None}},
}
_STYLE_LOCK = RLock()  # Matplotlib's settings are shared, and the app draws from several threads


class _NotebookFigure(Figure):
    def _repr_png_(self) -> bytes:
        """Jupyter shows a plain Figure only once pyplot is in use."""
        return image(self, "png", dpi=130)


@cache
def _settings() -> dict[Any, Any]:
    with matplotlib.style.context(["default", _STYLE]):
        return {key: own for key, own in dict.items(matplotlib.rcParams) if "backend" not in key}


@contextmanager
def _styled() -> Iterator[None]:
    with _STYLE_LOCK, matplotlib.rc_context(), warnings.catch_warnings():
        dict.update(matplotlib.rcParams, _settings())  # unchecked, as checking takes 10 ms
        # The page and the SVG use the reader's fonts, so only the PNG lacks such a letter.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def figure_of(chart: Chart) -> Figure:
    with _styled():
        layout = ConstrainedLayoutEngine(w_pad=0.06, h_pad=0.06)
        figure = _NotebookFigure(layout=layout)
        FigureCanvasAgg(figure)
        chart.draw(figure)
        # Laid out once here, and not again for each format.
        layout.execute(figure)
        figure.set_layout_engine(None)
    return figure


def image(figure: Figure, suffix: str, **options: Any) -> bytes:
    """The figure as a "png" or "svg" file."""
    file = BytesIO()
    with _styled():
        figure.savefig(file, format=suffix, **_SAVING[suffix] | options)
    return file.getvalue()
