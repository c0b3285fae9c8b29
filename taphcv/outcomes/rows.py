"""What a row of the table of outcomes says, and a shorthand for each common kind of row."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

import numpy as np

from taphcv.engine.states import Setting
from taphcv.parameters.schema import Parameters


@dataclass(frozen=True)
class Unit:
    """A unit, and what follows from it for every outcome that has it."""

    name: str
    scales: bool = True  # is multiplied by the number of people that one agent stands for
    discounted: bool = False  # in totals over the years
    shown_in: float = 1  # a table's cells are in multiples of this
    heading: str = ""  # and its headings say so like this

    def after(self, label: str) -> str:
        """Such as "Drugs, $ million"."""
        return ", ".join(filter(None, [label, self.heading]))


EVENTS = Unit("events")
PEOPLE = Unit("people on 31 December")
PERSON_YEARS = Unit("person-years")
DOLLARS = Unit("dollars", discounted=True, shown_in=1e6, heading="$ million")
QALYS = Unit("QALYs", discounted=True)
TIMES = Unit("times", scales=False)
PROPORTION = Unit("proportion", scales=False)
RATE = Unit("per 100,000 person-years", scales=False)


class Summary(Enum):
    """Which totals over the horizon an outcome has in summary.csv."""

    NONE = auto()
    TOTAL = auto()  # NAME
    BY_SETTING = auto()  # NAME, NAME_prison and NAME_community
    PRISONS_PART = auto()  # prison_NAME
    IN_PRISON = auto()  # NAME, for what happens nowhere else


class Topic(Enum):
    """A group of outcomes in the terminal and the report: its title, and the settings shown.

    None stands for both settings together.
    """

    INFECTIONS = "New infections", (None, Setting.PRISON, Setting.COMMUNITY)
    LIVER = "Liver disease", (None,)
    OTHER_DEATHS = "Other deaths", (None,)
    CARE = "Care in prison", (Setting.PRISON,)
    COSTS = "Costs in prison and outside", (None,)

    def __init__(self, title: str, settings: tuple[Setting | None, ...]) -> None:
        self.title, self.settings = title, settings


@dataclass(frozen=True)
class Simulation:
    """One scenario in one replicate, as a row sees it. Arrays are by year and setting, in agents.

    `simulation[NAME]` is the value of another row. Where costs or harm reduction change by year,
    a row sees one span of years at a time, with that span's values in `parameters`.
    """

    ledger: np.ndarray
    parameters: Parameters
    outcomes: Mapping[str, "Outcome"]
    years: np.ndarray  # the calendar year of each of the ledger's rows
    _values: dict[str, np.ndarray] = field(default_factory=dict)

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._values:
            self._values[name] = self.outcomes[name].value(self)
        return self._values[name]

    @cached_property
    def case_months(self) -> np.ndarray:
        """With two more axes, for the stage and the state of care."""
        return np.einsum("ysigalc->yslc", self.ledger["case_months"], dtype=np.int64)

    def flow(self, name: str) -> np.ndarray:
        """The events that a process counts under this name in its FLOWS."""
        return self.ledger["flows"][name]

    def stock(self, name: str) -> np.ndarray:
        """The people that a process counts under this name in its STOCKS."""
        return self.ledger["stocks"][name]


Value = Callable[[Simulation], np.ndarray]


@dataclass(frozen=True)
class Outcome:
    name: str  # in the files, so it never changes
    label: str  # for people
    meaning: str  # for the manual
    unit: Unit
    value: Value
    summary: Summary = Summary.NONE
    topic: Topic | None = None  # without one, it is in the files alone
    budget_item: str = ""  # a cost that has one is part of the total, and of its payer's budget


def events(
    name: str,
    label: str,
    meaning: str,
    *,
    flow: str = "",
    summary: Summary = Summary.BY_SETTING,
    topic: Topic | None = None,
) -> Outcome:
    """Events that a process counts, under the same name unless `flow` gives another."""
    return Outcome(name, label, meaning, EVENTS, lambda sim: sim.flow(flow or name), summary, topic)


def people(name: str, label: str, meaning: str, *, stock: str = "") -> Outcome:
    """People whom a process counts at the year's end, under the same name or under `stock`."""
    return Outcome(name, label, meaning, PEOPLE, lambda sim: sim.stock(stock or name))


def cost(
    name: str,
    label: str,
    meaning: str,
    value: Value,
    *,
    budget_item: str = "",
    summary: Summary = Summary.TOTAL,
) -> Outcome:
    """A cost. In the budget it has its label, unless `budget_item` gives another."""
    return Outcome(name, label, meaning, DOLLARS, value, summary, Topic.COSTS, budget_item or label)


def label_in(outcome: Outcome, setting: Setting | None) -> str:
    """Such as "New infections in prison". None stands for both settings together."""
    where = {None: "", Setting.PRISON: " in prison", Setting.COMMUNITY: " in the community"}
    return outcome.label + where[setting]


def by_name(*rows: Outcome) -> dict[str, Outcome]:
    names = [row.name for row in rows]
    if repeated := {name for name in names if names.count(name) > 1}:
        raise ValueError(f"Outcomes need names of their own: {', '.join(sorted(repeated))}.")
    return dict(zip(names, rows, strict=True))
