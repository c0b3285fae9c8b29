"""Turns what a planner typed into a study, or into a message for each field that is wrong."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from taphcv import InputError, Study
from taphcv.parameters.present import PREVALENCE

SCENARIOS = "scenarios"
_NUMBER = re.compile(r"-?(\d{1,3}(,\d{3})+|\d*)(\.\d*)?")


class Field(NamedTuple):
    key: str
    label: str
    unit: str  # "$" or "%"
    if_none: str = ""  # what it means when the study has no number

    @property
    def scale(self) -> int:
        return 100 if self.unit == "%" else 1


FIELDS = (
    Field(PREVALENCE, "Prevalence in prison", "%", "the preset's estimate"),
    Field("costs.prison_drugs.per_course", "Price of a course in prison", "$", "the price outside"),
    Field("treatment.cap.dollars", "Yearly drug budget in prison", "$", "no limit"),
    Field("economics.willingness_to_pay", "Willingness to pay per QALY", "$"),
)

PREVIEW = "Quick preview"
SIZES: dict[str, dict[str, int]] = {
    PREVIEW: {"run.agents": 200_000, "run.replicates": 4},
    "Full run": {},
}


class Checked(NamedTuple):
    study: Study[Any] | None
    faults: dict[str, str]  # by the key of the field


def hint(field: Field, base: Study[Any], scenarios: Sequence[str]) -> str:
    """What an empty field means, and which of the chosen policies ignore the field."""
    value = base[field.key]
    meaning = field.if_none
    if value is not None:
        meaning = f"{100 * value:.3g}%" if field.unit == "%" else f"${value:,.0f}"
    if field.key == PREVALENCE:
        year = base["time.policy_year" if base["history.last_year"] else "time.start_year"]
        return f"Share with the virus in January {year}. Leave empty for {meaning}."
    own = [name for name in scenarios if field.key in base.scenarios[name]]
    return f"Leave empty for {meaning}." + f" Set on its own by: {', '.join(own)}." * bool(own)


def _number(field: Field, text: str) -> float:
    plain = text.strip().strip(field.unit).strip()
    if not (_NUMBER.fullmatch(plain) and re.search(r"\d", plain)):
        raise InputError(f"Write a number, such as {'8.5' if field.unit == '%' else '24,000'}.")
    number = float(plain.replace(",", ""))
    if field.unit == "%" and not 0 <= number <= 100:
        raise InputError("Write a percentage from 0 to 100.")
    if number < 0:
        raise InputError("This cannot be negative.")
    return float(f"{number / field.scale:.12g}")  # 8.7% is 0.087, and not 0.08699999999999999


def checked(
    base: Study[Any], texts: Mapping[str, str], scenarios: Sequence[str], size: str
) -> Checked:
    """`texts` holds what was typed, by key. An empty field keeps the value of `base`."""
    study, faults = base.with_values(SIZES[size]), {}
    if scenarios:
        study = study.with_values({SCENARIOS: list(scenarios)})
    else:
        faults[SCENARIOS] = "Choose at least one policy."
    for field in FIELDS:
        if text := texts.get(field.key, "").strip():
            try:
                study = study.with_values({field.key: _number(field, text)}, field.label)
            except InputError as error:
                faults[field.key] = str(error).removeprefix(f"{field.label}: ")
    return Checked(None if faults else study, faults)
