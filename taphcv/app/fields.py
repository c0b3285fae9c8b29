"""The form's fields, and how what is typed in one becomes a value of the study."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from taphcv import InputError, Study
from taphcv.parameters.by_year import in_words
from taphcv.parameters.observed import PREVALENCE

BUDGET = "treatment.cap.dollars"
AS_TODAY = "As today"
_NUMBER = re.compile(r"-?(\d{1,3}(,\d{3})+|\d*)(\.\d*)?")


class Field(NamedTuple):
    key: str
    label: str
    unit: str = ""  # "$" or "%", or none for a count
    if_none: str = "the model's estimate"  # what it means when the study has no number
    choices: Mapping[str, object] | None = None  # by their words, for a list to choose from

    @property
    def title(self) -> str:
        return f"{self.label}, {self.unit}" if self.unit else self.label

    def value(self, text: str) -> object:
        if self.choices:
            return self.choices[text]
        plain = text.strip().strip(self.unit).strip()
        if not (_NUMBER.fullmatch(plain) and re.search(r"\d", plain)):
            raise InputError(f"Write a number, such as {'8.5' if self.unit == '%' else '2,400'}.")
        number = float(plain.replace(",", ""))
        if self.unit == "%" and not 0 <= number <= 100:
            raise InputError("Write a percentage from 0 to 100.")
        if number < 0:
            raise InputError("This cannot be negative.")
        # 8.7% is 0.087, and not 0.08699999999999999.
        return float(f"{number / (100 if self.unit == '%' else 1):.12g}")

    def if_empty(self, base: Study[Any]) -> str:
        value = base[self.key]
        if self.key.startswith("observed.") and self.key in base.parameters.tables:
            return in_words(base.entries[self.key].value).split("; ", 1)[-1]
        if value is None:
            return self.if_none
        return f"{100 * value:.3g}%" if self.unit == "%" else f"{self.unit}{value:,.0f}"


OBSERVED = (
    Field("observed.prisoners", "Prisoners", if_none="the public count"),
    Field("observed.admissions", "Admissions a year", if_none="the public count"),
    Field("observed.entrants_viraemic", "Entrants with the virus", "%"),
    Field("observed.entrants_antibody", "Entrants with antibodies", "%"),
    Field("observed.prisoners_viraemic", "Prisoners with the virus", "%"),
    Field("observed.entrants_tested", "Entrants tested", "%"),
    Field("observed.courses", "Courses started a year"),
)
AT_THE_START = (Field(PREVALENCE, "Prevalence in prison", "%", "the preset's estimate"),)
MONEY = (
    Field("costs.prison_drugs.per_course", "Price of a course in prison", "$", "the price outside"),
    Field(BUDGET, "Yearly drug budget in prison", "$", "no limit"),
    Field("economics.willingness_to_pay", "Willingness to pay per QALY", "$"),
)
LEVERS = (
    Field(
        "screening.who",
        "Test",
        choices={"Everybody": "all", "Those who ever injected": "risk-based", "Nobody": "nobody"},
    ),
    Field("screening.sweep", "When", choices={"At intake": False, "Also those inside now": True}),
    Field(
        "screening.pathway",
        "How",
        choices={
            "Two visits": "two-step",
            "One sample (reflex)": "reflex",
            "On the spot": "point-of-care",
        },
    ),
    Field("treatment.min_months_to_serve", "Months left to serve, over"),
    Field("treatment.eligible.prison", "Diagnosed who are eligible", "%"),
    Field("treatment.start_probability.prison", "Eligible who start each month", "%"),
    Field("treatment.linkage.coverage", "Leavers linked to care", "%"),
    Field(
        "harm_reduction.opioid_agonist_therapy.coverage.prison",
        "Injectors on opioid agonist therapy",
        "%",
    ),
    Field("jails.reach", "Prisoners in local jails reached", "%"),
    Field("costs.staff.per_year", "Staff a year", "$"),
    Field("costs.start_up", "Start-up", "$"),
    Field(BUDGET, "Yearly budget for all of it", "$", "no limit"),
)


def figures_for(base: Study[Any]) -> tuple[Field, ...]:
    """A preset without a history cannot be fitted, and takes only a prevalence to start from."""
    return OBSERVED if base["history.last_year"] else AT_THE_START
