"""Looks up a run's estimates in its tables."""

import math

import pandas as pd

from taphcv.frames import records_of
from taphcv.outcomes.estimates import Estimate, margin_factor
from taphcv.outcomes.rows import DOLLARS, Topic
from taphcv.outcomes.summary import BUDGET_YEARS, Total, shown_under
from taphcv.outcomes.table import COSTS
from taphcv.report.common.prison_model import DECIMALS
from taphcv.report.palette import looks_of
from taphcv.results.findings import RunFindings


class Run:
    def __init__(self, findings: RunFindings) -> None:
        self.scenarios = findings.inputs.scenarios
        self.comparator, *self.others = self.scenarios
        self.looks = looks_of(self.scenarios)
        self.replicates = findings.setup.replicates
        self.margin = margin_factor(self.replicates)
        self.willingness_to_pay = findings.inputs.willingness_to_pay
        self.years = findings.setup.horizon_years
        self.first_year = findings.setup.policy_year
        self.last_year = findings.setup.last_year
        self.budget_years = min(self.years, BUDGET_YEARS)
        inputs = findings.inputs
        self._values = {row.key: row.value for row in records_of(inputs.parameters)}
        self._changes = {
            (row.scenario, row.key): row.value for row in records_of(inputs.scenario_changes)
        }
        self.study_file = inputs.study_file
        self.cea = findings.cea
        self._summary = findings.summary.round(DECIMALS).set_index(["scenario", "outcome"])
        self._indicators = {
            (row.scenario, row.indicator): Estimate(row.value, row.se)
            for row in records_of(findings.indicators.round(DECIMALS))
        }
        self._yearly = findings.yearly.round(DECIMALS).groupby(["scenario", "setting", "outcome"])
        self.best = max(self.scenarios, key=lambda name: self.indicator(name, "net_benefit").value)

    def value(self, scenario: str, key: str) -> str:
        """A parameter's value in a scenario, as text."""
        return self._changes.get((scenario, key), self._values[key])

    def changed_keys(self, scenario: str) -> set[str]:
        return {key for name, key in self._changes if name == scenario}

    def has(self, outcome: str) -> bool:
        """Older results lack the outcomes that were added since."""
        return (self.comparator, "prison", outcome) in self._yearly.groups

    def level(self, scenario: str, outcome: str) -> Estimate:
        return Estimate(*self._summary.loc[(scenario, outcome), ["mean", "mean_se"]])

    def change(self, scenario: str, outcome: str) -> Estimate:
        """The paired difference from the comparator."""
        return Estimate(*self._summary.loc[(scenario, outcome), ["difference", "difference_se"]])

    def indicator(self, scenario: str, name: str) -> Estimate:
        """NaN where the scenario has none, as the comparator has no ICER."""
        return self._indicators.get((scenario, name), Estimate(math.nan, math.nan))

    def yearly(self, scenario: str, outcome: str, setting: str = "prison") -> pd.DataFrame:
        return self._yearly.get_group((scenario, setting, outcome))

    def in_year(self, scenario: str, outcome: str, year: int) -> Estimate:
        """An outcome in prison."""
        return Estimate(
            *self.yearly(scenario, outcome).set_index("year").loc[year, ["mean", "mean_se"]]
        )

    def is_clear(self, estimate: Estimate) -> bool:
        """Whether the 95% interval leaves out zero. It never does with one replicate."""
        return abs(estimate.value) > self.margin * estimate.se

    def totals_under(self, topic: Topic) -> list[Total]:
        """Without those that older results lack, and without costs that no scenario has."""
        means = self._summary["mean"].unstack()
        return [
            total
            for total in shown_under(topic)
            if total.name in means
            and (total.outcome.unit is not DOLLARS or means[total.name].any())
        ]

    def budget_items(self) -> dict[str, str]:
        """The label of each cost on which the prisons spend anything, in any scenario."""
        return {
            cost.name: cost.budget_item
            for cost in COSTS
            if self.has(cost.name)
            and any(self.yearly(name, cost.name)["mean"].any() for name in self.scenarios)
        }
