"""Figures for a reader who is no statistician: two digits, a range, and words in place of signs."""

import math
from collections.abc import Callable
from typing import NamedTuple

from taphcv.report.numbers import number
from taphcv.report.run.reading import Reading

_TWO_SIDED = 0.15  # of a range, lying beyond zero

Show = Callable[[float], str]


def _whole(value: float) -> float:
    return float(round(value)) if abs(value) < 100 else value


def count(value: float) -> str:
    return number(_whole(value), abs(value))


def money(value: float) -> str:
    return number(_whole(value), abs(value), unit="$")


def share(value: float) -> str:
    return f"{100 * value:.0f}%" if value >= 0.095 or not value else f"{100 * value:.1f}%"


class Plain(NamedTuple):
    text: str
    range: str  # empty if there is none

    def __str__(self) -> str:
        return f"{self.text} ({self.range})" if self.range else self.text


def _rounded(reading: Reading) -> tuple[float, float, float]:
    """None gets a digit finer than the third of the largest. None is rounded twice."""
    figures = reading.value, reading.low, reading.high
    largest = max(abs(each) for each in figures if not math.isnan(each))
    digits = 2 - math.floor(math.log10(largest)) if largest else 0
    value, low, high = (
        round(each, digits) + 0 if abs(each) < 10.0 ** (1 - digits) else each for each in figures
    )
    return value, low, high


def _between(low: str, high: str) -> str:
    if low == high:
        return ""
    return f"{low.removesuffix(' ' + high.partition(' ')[2])} to {high}"


def level(reading: Reading, show: Show, below_zero: str = "") -> Plain:
    """The interval of a mean can reach below zero, where a count cannot."""
    value, low, high = _rounded(reading)
    if math.isnan(low):
        return Plain(show(value), "")
    return Plain(
        show(value), _between(show(low) if low >= 0 else below_zero or show(0), show(high))
    )


def change(reading: Reading, show: Show, more: str = "more", less: str = "fewer") -> Plain:
    """Such as "120 fewer (40 more to 300 fewer)"."""
    value, low, high = _rounded(reading)

    def said(amount: float) -> str:
        size = show(abs(amount))
        return "no change" if size == show(0) else f"{size} {more if amount > 0 else less}"

    if math.isnan(low) or said(low) == said(high):
        return Plain(said(value), "")
    if low * high >= 0 and value * (low + high) > 0:
        near, far = sorted([abs(low), abs(high)])
        return Plain(said(value), _between(show(near), show(far)))
    return Plain(said(value), f"{said(low)} to {said(high)}")


def change_if_clear(reading: Reading, show: Show) -> Plain:
    """For large type, in which a mean would pass for a finding though its sign is unknown."""
    figure = change(reading, show)
    on_lesser_side = min(reading.high, -reading.low)
    is_unclear = figure.range and on_lesser_side > _TWO_SIDED * (reading.high - reading.low)
    return Plain("Unclear", figure.range) if is_unclear else figure
