"""A person as a Mesa agent: a view of one row of the engine's arrays."""

from functools import cached_property
from typing import Any, Protocol

import mesa

from taphcv.engine.processes import injection, rationing, screening
from taphcv.engine.processes.cohorts import give_rows
from taphcv.engine.records import Record
from taphcv.engine.states import Infection, Injection, Setting, Sex, Stage
from taphcv.engine.world import NEVER, NO_CASE, NO_ROW, World
from taphcv.errors import InputError


class _Simulation(Protocol):
    _world: World


class Person(mesa.Agent):
    """One simulated person. Get them from a model's AgentSets, such as `model.prisoners`.

    A person is the same object for as long as they live, so attributes of your own stay with them.
    `unique_id` is the same in every scenario.
    """

    def __init__(self, model: _Simulation, unique_id: int) -> None:
        super().__init__(model)
        self.unique_id = unique_id
        self._world = model._world

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "_world"}

    @cached_property
    def _world(self) -> World:
        """A copied person finds the copied model's world on first use, when that is whole."""
        world: World = self.model._world
        return world

    def __repr__(self) -> str:
        return f"Person({self.unique_id}, age={self.age:.0f}, {self.sex.name}, {self.setting.name})"

    def remove(self) -> None:
        """People cannot be removed: they leave the simulation by dying."""
        raise TypeError("A Person cannot be removed. People leave the simulation by dying.")

    @cached_property
    def _who(self) -> int:
        """The index of the row."""
        number = self.unique_id
        if self._world.rows[number] == NO_ROW:
            give_rows(self._world, self.model._shared_row[0]["demography"], number, number + 1)
        return int(self._world.rows[number])

    @property
    def _row(self) -> Record:
        return self._world.people[self._who]

    @property
    def _case(self) -> Record | None:
        return None if self._row["case"] == NO_CASE else self._world.cases[self._row["case"]]

    @property
    def alive(self) -> bool:
        """False once the person has died and left the model's AgentSets."""
        return bool(self._row["death_month"] > self._world.state["deaths_through"])

    @property
    def age(self) -> float:
        """Years of age, now or at death."""
        month = min(self._world.state["month"], self._row["death_month"])
        return (int(month) - int(self._row["birth_month"])) / 12

    @property
    def sex(self) -> Sex:
        """Male or female."""
        return Sex(self._row["sex"])

    @property
    def injection(self) -> Injection:
        """Injection drug use. Setting it also changes mortality and the risk of arrest."""
        return Injection(self._row["injection"])

    @injection.setter
    def injection(self, value: Injection) -> None:
        if not isinstance(value, Injection):
            raise InputError(
                f"Set injection to taphcv.Injection.NEVER, ACTIVE or FORMER, not {value!r}."
            )
        if self._can_act and value != self.injection:
            injection.set_injection(
                self._world, self.model._shared_row[0]["injection"], self._who, int(value)
            )

    @property
    def setting(self) -> Setting:
        """Whether the person is in prison or in the community."""
        return Setting(self._row["setting"])

    @property
    def months_to_serve(self) -> float:
        """Months until release: 0 in the community, and infinity on a life sentence."""
        if self.setting == Setting.COMMUNITY:
            return 0
        release = int(self._row["release_month"])
        return float("inf") if release == NEVER else release - int(self._world.state["month"])

    @property
    def infection(self) -> Infection:
        """Whether the person carries the virus, known or not."""
        return Infection.NONE if self._case is None else Infection(self._case["infection"])

    @property
    def stage(self) -> Stage:
        """The state of the liver."""
        return Stage.HEALTHY if self._case is None else Stage(self._case["stage"])

    @property
    def aware(self) -> bool:
        """Whether the person knows of a present infection."""
        return self._case is not None and bool(self._case["aware"])

    @property
    def on_treatment(self) -> bool:
        """Whether a course is in progress."""
        return self._case is not None and bool(self._case["course_end"] != NEVER)

    @property
    def _can_act(self) -> bool:
        return self.alive and self.model.running

    def screen(self) -> bool:
        """Tests this person now, by the scenario's pathway and at its costs.

        Returns True if that diagnoses an infection. Those who know they are infected are not
        tested, and no prisoner is once a cap on the whole programme is used up. The test is not
        declined: uptake is for the calling rule to decide.
        """
        params = self.model._year_row[0]
        return self._can_act and screening.screen_person(self._world, params, self._who)

    def treat(self) -> bool:
        """Starts a course now, whatever the policy says on stage, sentence and eligibility.

        Returns False, and does nothing, unless the person has a diagnosed chronic infection at
        a stage up to `treatment.max_stage`, is not on a course, and fits under the prison's cap.
        """
        params = self.model._year_row[0]
        return self._can_act and rationing.treat_person(self._world, params, self._who)
