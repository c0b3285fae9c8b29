"""Shapes that several parts of the prison model's schema share."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from taphcv.parameters.fields import (
    Age,
    Ascending,
    Fraction,
    Section,
    Share,
    Table,
    Unit,
    about,
    require_same_length,
    require_total_of_one,
)

MAX_AGE = 110
MAX_YEARS = 120  # the longest simulation, run-in included

_IN_CAPITALS = BeforeValidator(lambda stage: stage.upper() if isinstance(stage, str) else stage)
FibrosisStage = Annotated[
    Literal["F0", "F1", "F2", "F3", "F4"], _IN_CAPITALS, Unit("METAVIR stage")
]
LastStage = Annotated[Literal["F4", "DC"], _IN_CAPITALS, Unit("stage")]


class ShareBySetting(Section):
    community: Share = about("in the community")
    prison: Share = about("in prison")


class AgeSexTable(Table):
    """A value for each sex in age bands. `age` opens each band, and the last has no end."""

    age: Ascending[Age]
    male: list[Fraction]
    female: list[Fraction]

    @model_validator(mode="after")
    def _columns_match(self) -> Self:
        require_same_length(age=self.age, male=self.male, female=self.female)
        return self


class LifelongTable(AgeSexTable):
    """An age-sex table that has a value for every age from birth."""

    @model_validator(mode="after")
    def _starts_at_birth(self) -> Self:
        if self.age[0] != 0:
            raise ValueError(f"the first age is {self.age[0]}; add a row for age 0")
        return self


class AgeStructure(AgeSexTable):
    """How each sex is spread over age bands."""

    @model_validator(mode="after")
    def _each_sex_is_whole(self) -> Self:
        if self.age[-1] >= MAX_AGE:
            raise ValueError(
                f"nobody lives to {MAX_AGE}; merge the bands from that age into one before"
            )
        require_total_of_one(self.male, "the male shares")
        require_total_of_one(self.female, "the female shares")
        return self
