"""Checks that a figure's text is whole and apart."""

import warnings
from itertools import combinations

import numpy as np
from matplotlib.text import Text


def _visible_texts(figure):
    hidden = set()
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        low, high = sorted(axis.get_view_interval())
        ticks = [*axis.get_major_ticks(), *axis.get_minor_ticks()]
        shown = {tick.label1 for tick in ticks if low <= tick.get_loc() <= high}
        hidden |= set(axis.findobj(Text)) - shown - {axis.label}
    texts = set(figure.findobj(Text)) - hidden
    return [text for text in texts if text.get_visible() and text.get_text()]


def assert_text_fits(figures):
    assert figures
    for name, figure in figures.items():
        with warnings.catch_warnings(action="ignore"):  # of letters that the font lacks
            figure.draw_without_rendering()
            boxes = [(text.get_text(), text.get_window_extent()) for text in _visible_texts(figure)]
        assert len(boxes) > 2, name
        for text, box in boxes:
            assert figure.bbox.count_contains(np.array(box)) == 2, (name, text)
        for (first, one), (second, other) in combinations(boxes, 2):
            assert not one.overlaps(other), (name, first, second)


def pages_of(page):
    """How many sheets a browser's page prints on, in US Letter and in A4."""
    return [page.pdf(format=paper).count(b"/Type /Page\n") for paper in ("Letter", "A4")]
