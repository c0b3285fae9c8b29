"""One row of the validation tables."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import pandas as pd

from taphcv.validation.references import REFERENCES

_STANDARD_ERRORS = 3  # by which a known miss must grow, so that chance alone seldom fails it


class Role(StrEnum):
    """What the reference had to do with the model's values."""

    FITTED = "fitted"
    INPUT = "an input"
    INFORMED = "informed a corrected value"
    INDEPENDENT = "independent"


@dataclass(frozen=True)
class Row:
    """A figure of the model beside a reference.

    A check decides the exit status, unless it is a known miss that has not grown. A comparison
    never does, though it may have a range, so that its miss can be shown.
    """

    table: str
    quantity: str
    reference: float
    model: float
    role: Role
    model_se: float = math.nan
    low: float = math.nan
    high: float = math.nan
    is_check: bool = False
    note: str = ""
    model_low: float = math.nan  # of an ensemble's 95% interval, whose median is `model`
    model_high: float = math.nan

    @property
    def in_range(self) -> bool | None:
        return None if math.isnan(self.low) else bool(self.low <= self.model <= self.high)

    @property
    def relative_difference(self) -> float:
        return (self.model - self.reference) / abs(self.reference) if self.reference else math.nan

    @property
    def _on_record(self) -> dict[str, Any] | None:
        return REFERENCES["known_misses"].get(self.quantity) if self.is_check else None

    @property
    def is_known_miss(self) -> bool:
        """Whether it misses as it is known to: no more than that, and not clearly mended."""
        if not (known := self._on_record):
            return False
        own_se = 0 if math.isnan(self.model_se) else self.model_se / abs(self.reference)
        noise = _STANDARD_ERRORS * math.hypot(own_se, known["se"])
        size = self.relative_difference * math.copysign(1, known["size"])
        growth = size - abs(known["size"])
        return size > 0 and growth <= noise and (not self.in_range or growth >= -noise)

    @property
    def fails(self) -> bool:
        return self.is_check and not self.in_range and not self.is_known_miss

    @property
    def full_note(self) -> str:
        if not (known := self._on_record):
            return self.note
        return f"A known miss, of {known['size']:+.1%}. {known['why']} {self.note}".strip()


def within(reference: float, tolerance: float) -> dict[str, Any]:
    """The `low` and `high` that lie a relative tolerance to each side of a reference."""
    margin = abs(reference) * tolerance
    return {"low": reference - margin, "high": reference + margin}


def checks_table(rows: Iterable[Row]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "table": row.table,
            "quantity": row.quantity,
            "reference": float(row.reference),
            "low": row.low,
            "high": row.high,
            "model": float(row.model),
            "passed": row.in_range if row.is_check else None,
            "model_se": row.model_se,
            "relative_difference": row.relative_difference,
            "in_range": row.in_range,
            "role": row.role.value,
            "note": row.full_note,
            "known_miss": row.is_known_miss,
            "model_low": row.model_low,
            "model_high": row.model_high,
        }
        for row in rows
    )
