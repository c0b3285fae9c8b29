"""Bystanders: people whose lives no policy touches, so that they are worked out only once.

Somebody's arrests, injecting and death depend on the scenario only through the virus or an
overdose. So the first scenario writes down each step in the lives of those who meet neither, and
the others read those steps back. Whoever is infected in one of them is simulated from then on.
"""

import numpy as np

from taphcv.engine.census import enter, leave, prefetch_for_move
from taphcv.engine.compiling import helper, inlined
from taphcv.engine.intrinsics import prefetch
from taphcv.engine.states import Injection, Setting
from taphcv.engine.world import NO_CASE, READING, SIMULATING, WRITING, World, flows, with_rows

_AHEAD = 16  # rows that are on their way from memory


def start_writing(world: World) -> None:
    """Everybody's next events have to be planned."""
    people = with_rows(world)
    world.is_bystander[: len(people)] = people["tracked"] & (people["case"] == NO_CASE)
    world.state["lives"] = WRITING


def bystanders_throughout(world: World) -> np.ndarray | None:
    """At the end of the first scenario. None if their steps were too many to write down."""
    if world.state["lives"] != WRITING:
        return None
    return world.is_bystander[: world.state["row_count"]].copy()


def start_reading(world: World, bystanders: np.ndarray) -> None:
    """For a world that is back where the writing started."""
    world.is_bystander[: len(bystanders)] = bystanders
    world.state["lives"] = READING


@inlined
def write_step(world: World, who: int) -> None:
    """A person's row after last month's events, with the next ones planned."""
    state = world.state
    was_alive = world.people[who].death_month >= state.month - 1
    if state.lives == WRITING and world.is_bystander[who] and was_alive:
        count = state.step_count
        if count == len(world.steps):
            state.lives = SIMULATING
            return
        world.steps[count], world.stepping[count] = world.people[who], who
        state.step_count += 1


@helper
def read_steps(world: World) -> None:
    """Does for the bystanders what death, arrest, release and injecting do for the others."""
    state, counts = world.state, flows(world)
    first, end = world.first_step[state.month], world.first_step[state.month + 1]
    for index in range(first, end if state.lives == READING else first):
        ahead = min(index + _AHEAD, end - 1)
        prefetch(world.people, world.stepping[ahead])
        prefetch_for_move(world, world.stepping[ahead], world.steps[ahead])
        who, after = world.stepping[index], world.steps[index]
        if not world.is_bystander[who]:
            continue
        person = world.people[who]
        setting, injection = person.setting, person.injection
        antibodies, left_on_therapy = person.antibodies, person.left_on_therapy  # a policy's own
        leave(world, who)
        world.people[who] = after
        person.antibodies, person.left_on_therapy = antibodies, left_on_therapy
        if person.death_month == state.month:
            counts.other_deaths[setting] += 1
            continue
        enter(world, who)
        started = (injection == Injection.NEVER) & (person.injection != injection)
        counts.first_injections[setting] += started
        # Both lists get the person, and only the one that they belong in grows.
        world.entrants[state.entrant_count] = world.leavers[state.leaver_count] = who
        entered, left = person.setting > setting, person.setting < setting
        state.entrant_count += entered
        state.leaver_count += left
        counts.admissions[Setting.PRISON] += entered
        counts.releases[Setting.PRISON] += left
