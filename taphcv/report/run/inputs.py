"""Looks up the values that were in force in a run."""

import tomllib
from functools import cached_property, reduce
from typing import Any

from taphcv.frames import records_of
from taphcv.parameters.by_year import ByYear, laid_over, parsed
from taphcv.parameters.fields import NONE
from taphcv.results.findings import RunFindings


def _written(document: dict[str, Any], key: str) -> Any:
    value = reduce(lambda table, name: table.get(name, {}), key.split("."), document)
    return value.get("value", value) if isinstance(value, dict) else value


class InForce:
    """A key that older results lack is "none"."""

    def __init__(self, findings: RunFindings) -> None:
        self._inputs, self._setup = findings.inputs, findings.setup
        self.rows = {row.key: row for row in records_of(findings.inputs.parameters)}
        changes = records_of(findings.inputs.scenario_changes)
        self._changes = {(row.scenario, row.key): row.value for row in changes}

    @cached_property
    def _document(self) -> dict[str, Any]:
        return tomllib.loads(self._inputs.study_file)

    def text(self, scenario: str, key: str) -> str:
        usual = self.rows[key].value if key in self.rows else NONE
        return self._changes.get((scenario, key), usual) or NONE

    def changed_keys(self, scenario: str) -> set[str]:
        return {key for name, key in self._changes if name == scenario}

    def by_year(self, scenario: str, key: str) -> dict[int, Any]:
        """The value in each year of the policy that has one."""
        years = range(self._setup.policy_year, self._setup.last_year + 1)
        value: Any = self.text(scenario, key)
        if " " in value:  # a table of years in words, whose figures are in the study file
            own = _written(self._document["scenarios"][self._inputs.name_of(scenario)], key)
            value = _written(self._document, key)
            value = parsed(value if own == {} else laid_over(own, value))
        if isinstance(value, ByYear):
            table = value.mapped(lambda point, _: None if str(point).casefold() == NONE else point)
            return {year: point for year in years if (point := table.at(year)) is not None}
        return {} if str(value).casefold() == NONE else dict.fromkeys(years, value)

    def amounts(self, scenario: str, key: str) -> dict[int, float]:
        return {year: float(value) for year, value in self.by_year(scenario, key).items()}

    def amount(self, scenario: str, key: str) -> float | None:
        """In the first year of the policy."""
        return self.amounts(scenario, key).get(self._setup.policy_year)

    def choice(self, scenario: str, key: str) -> str:
        return str(self.by_year(scenario, key).get(self._setup.policy_year, NONE)).lower()

    def price_of_a_course(self, scenario: str) -> str:
        """What the prisons pay in the first year, in words."""
        if (fee := self.amount(scenario, "costs.prison_drugs.subscription")) is not None:
            return f"${fee:,.0f} a year for all courses"
        own = self.amount(scenario, "costs.prison_drugs.per_course")
        if own is None and self.choice(scenario, "treatment.regimen.prison") == "pangenotypic":
            own = self.amount(scenario, "costs.drugs.pangenotypic")
        price = "list prices by the week" if own is None else f"${own:,.0f} a course"
        if (factor := self.amount(scenario, "costs.drugs.factor")) not in {None, 1}:
            price += f", times {factor:g}"
        discount = self.amount(scenario, "costs.prison_drugs.discount")
        return f"{price}, less {100 * discount:.3g}%" if discount else price
