"""An ensemble: many sets of fitted values, each of which meets a calibration's targets."""

from typing import Self

from pydantic import model_validator

from taphcv.parameters.fields import Table, require_same_length

NO_ENSEMBLE: dict[str, list[object]] = {"keys": [], "centre": [], "members": []}


class Ensemble(Table):
    """`centre` has the values that the fit gave the study itself, and `members` a row each."""

    keys: list[str]
    centre: list[float]
    members: list[list[float]]

    @model_validator(mode="after")
    def _rows_match(self) -> Self:
        require_same_length(keys=self.keys, centre=self.centre)
        for member in self.members:
            require_same_length(keys=self.keys, member=member)
        return self
