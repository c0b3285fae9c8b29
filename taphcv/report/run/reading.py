"""Looks up a run's estimates in its tables."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from taphcv.economics.budget_impact import BOTH, PAYERS, PLANNING_YEARS
from taphcv.frames import records_of
from taphcv.outcomes.estimates import margin_factor
from taphcv.outcomes.rows import Topic
from taphcv.outcomes.summary import BUDGET_YEARS, Total, shown_under
from taphcv.outcomes.table import COSTS
from taphcv.report.common.prison_model import DECIMALS
from taphcv.report.common.wording import errors_note, stated
from taphcv.report.numbers import number, with_error, with_interval
from taphcv.report.palette import looks_of
from taphcv.report.run.inputs import InForce
from taphcv.results.findings import RunFindings


class Reading(NamedTuple):
    """A figure with its error and its 95% interval, which is of uncertainty if it `is_drawn`."""

    value: float
    se: float
    low: float
    high: float
    is_drawn: bool

    def __neg__(self) -> "Reading":
        return self._replace(value=-self.value, low=-self.high, high=-self.low)

    @property
    def is_unbounded(self) -> bool:
        """Whether it is a ratio whose denominator's uncertainty interval includes zero."""
        return self.is_drawn and math.isfinite(self.se) and math.isnan(self.low)

    def cell(self, *, signed: bool = False, scale: float = 1) -> str:
        if self.is_drawn:
            text = with_interval(self.value, self.low, self.high, signed=signed, scale=scale)
            return text.replace(" (", "\n(")
        return with_error(self.value, self.se, signed=signed, scale=scale)

    def stated(self, show: Callable[..., str] = number) -> str:
        """For a sentence."""
        if self.is_drawn:
            return with_interval(self.value, self.low, self.high, show=show)
        return stated(self.value, self.se, show)


class Run:
    def __init__(self, findings: RunFindings) -> None:
        self.scenarios = findings.inputs.scenarios
        self.comparator, *self.others = self.scenarios
        self.looks = looks_of(self.scenarios)
        self.replicates = findings.setup.replicates
        self.margin = margin_factor(self.replicates)
        self.is_drawn = findings.drawn is not None
        self.willingness_to_pay = findings.inputs.willingness_to_pay
        self.years = findings.setup.horizon_years
        self.first_year = findings.setup.policy_year
        self.last_year = findings.setup.last_year
        self.budget_years = min(self.years, BUDGET_YEARS)
        self.planning_years = range(self.first_year, self.last_year + 1)[:PLANNING_YEARS]
        self.all_years = range(self.first_year, self.last_year + 1)
        self.in_force = InForce(findings)
        self.cea = findings.cea
        self._summary = self._with_ends(findings.summary).set_index(["scenario", "outcome"])
        self._indicators = {
            (row.scenario, row.indicator): self.reading_of(row)
            for row in records_of(findings.indicators.round(DECIMALS))
        }
        self._yearly = self._with_ends(findings.yearly).groupby(["scenario", "setting", "outcome"])
        history, totals = findings.history, findings.budget_totals
        self._history, self._totals = None, {}
        if history is not None and not history.empty:
            self._history = self._with_ends(history).groupby(["setting", "outcome"])
        if totals is not None:
            self._totals = {row[1:6]: row._asdict() for row in records_of(self._with_ends(totals))}
        self.best = max(self.scenarios, key=lambda name: self.indicator(name, "net_benefit").value)
        # The best of the alternatives, which is the one that the answer describes.
        self.leader = max(
            self.others or self.scenarios, key=lambda n: self.indicator(n, "net_benefit").value
        )

    @property
    def has_ensemble(self) -> bool:
        return " fits of " in self.in_force.text(self.comparator, "calibration.ensemble")

    def _with_ends(self, table: pd.DataFrame) -> pd.DataFrame:
        """Without intervals of uncertainty, the ends are those of the Monte Carlo error."""
        ends = {
            f"{name}_{end}": table[name] + sign * self.margin * table[f"{name}_se"]
            for name in ("mean", "difference")
            if name in table
            for end, sign in (("low", -1), ("high", 1))
        }
        return (table if self.is_drawn else table.assign(**ends)).round(DECIMALS)

    def _reading(self, row: Any, name: str) -> Reading:
        value, se, low, high = (row[name + end] for end in ("", "_se", "_low", "_high"))
        return Reading(value, se, low, high, self.is_drawn)

    def reading_of(self, row: Any) -> Reading:
        """From a row of indicators.csv or elimination.csv."""
        ends = getattr(row, "low", math.nan), getattr(row, "high", math.nan)
        return Reading(row.value, row.se, *ends, self.is_drawn)

    @property
    def brackets(self) -> str:
        """What stands in brackets."""
        if self.is_drawn and self.replicates > 1:
            return "Brackets hold 95% uncertainty intervals."
        return errors_note(self.replicates)

    def intervals(self, marks: str) -> str:
        kind = "uncertainty" if self.is_drawn else "Monte Carlo"
        return f" {marks} are 95% {kind} intervals." if self.replicates > 1 else ""

    def has(self, outcome: str) -> bool:
        """Older results lack the outcomes that were added since."""
        return (self.comparator, "prison", outcome) in self._yearly.groups

    def level(self, scenario: str, outcome: str) -> Reading:
        return self._reading(self._summary.loc[(scenario, outcome)], "mean")

    def change(self, scenario: str, outcome: str) -> Reading:
        """The paired difference from the comparator."""
        return self._reading(self._summary.loc[(scenario, outcome)], "difference")

    def indicator(self, scenario: str, name: str) -> Reading:
        """NaN where the scenario has none, as the comparator has no ICER."""
        missing = Reading(math.nan, math.nan, math.nan, math.nan, self.is_drawn)
        return self._indicators.get((scenario, name), missing)

    def yearly(self, scenario: str, outcome: str, setting: str = "prison") -> pd.DataFrame:
        return self._yearly.get_group((scenario, setting, outcome))

    def in_year(self, scenario: str, outcome: str, year: int) -> Reading:
        """An outcome in prison."""
        return self._reading(self.yearly(scenario, outcome).set_index("year").loc[year], "mean")

    def past(self, outcome: str, setting: str = "prison") -> pd.DataFrame | None:
        """The years before the policy, if there are any."""
        has_it = self._history is not None and (setting, outcome) in self._history.groups
        return self._history.get_group((setting, outcome)) if self._history and has_it else None

    def today(self, outcome: str) -> Reading | None:
        """In prison, in the year before the policy."""
        past = self.past(outcome)
        return None if past is None else self._reading(past.iloc[-1], "mean")

    def over(self, years: range, scenario: str, payer: str, item: str) -> Reading:
        """The comparator's total over some years, or another's difference. It is not discounted."""
        name = "mean" if scenario == self.comparator else "difference"
        return self._total(years, scenario, payer, item, name)

    def level_over(self, years: range, scenario: str, item: str) -> Reading:
        """A scenario's own total in prison."""
        return self._total(years, scenario, "prison", item, "mean")

    def _total(self, years: range, scenario: str, payer: str, item: str, name: str) -> Reading:
        key = scenario, years[0], years[-1], payer, item
        if key in self._totals:
            return self._reading(self._totals[key], name)
        payers = list(PAYERS) if payer == BOTH else [payer]
        rows = pd.concat(self.yearly(scenario, item, each) for each in payers)
        rows = rows[rows["year"].isin(years)]
        if len(rows) == 1:
            return self._reading(rows.iloc[0], name)
        return Reading(rows[name].sum(), math.nan, math.nan, math.nan, False)  # as older results

    def is_clear(self, estimate: Reading) -> bool:
        """Whether the mean can be told from zero. It never can with one replicate."""
        return abs(estimate.value) > self.margin * estimate.se

    def totals_under(self, topic: Topic) -> list[Total]:
        """Without those that older results lack, or costs and other deaths that nobody has."""
        means = self._summary["mean"].unstack()
        return [
            total
            for total in shown_under(topic)
            if total.name in means
            and (topic not in {Topic.COSTS, Topic.OTHER_DEATHS} or means[total.name].any())
        ]

    def budget_items(self, payer: str = "prison") -> dict[str, str]:
        """The label of each cost on which that payer spends anything, in any scenario."""
        return {
            cost.name: cost.budget_item
            for cost in COSTS
            if self.has(cost.name)
            and any(self.yearly(name, cost.name, payer)["mean"].any() for name in self.scenarios)
        }
