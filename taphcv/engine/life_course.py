"""Draws each person's next life events, and draws them again when their hazards change.

Hazards have no memory, so a fresh draw from the month of a change leaves the model as it is.
"""

import numpy as np

from taphcv.engine.bystanders import write_step
from taphcv.engine.compiling import inlined, kernel
from taphcv.engine.event_queue import count_quiet_death, schedule
from taphcv.engine.processes.demography import draw_death
from taphcv.engine.processes.incarceration import draw_arrest
from taphcv.engine.processes.injection import draw_change
from taphcv.engine.processes.overdose import draw_overdose
from taphcv.engine.records import Record
from taphcv.engine.states import Setting
from taphcv.engine.world import UNDRAWN, WRITING, World, is_alive


@inlined
def _plan(world: World, shared: Record, who: int) -> None:
    state, person, demography = world.state, world.people[who], shared.demography
    born, first = person.birth_month, max(state.month, person.birth_month)
    if person.death_month == UNDRAWN:
        hazard = demography.cumulative_hazard[person.sex]
        ratio = demography.mortality_ratio[person.setting, person.injection]
        person.death_month = draw_death(state, hazard, ratio, person.number, born, first)
    if person.injection_month == UNDRAWN:
        person.injection_month = draw_change(state, shared.injection, person, first)
    if person.arrest_month == UNDRAWN:
        person.arrest_month = draw_arrest(world, shared.incarceration, person, first)
    if person.overdose_month == UNDRAWN:
        person.overdose_month = draw_overdose(state, shared.overdose, person, first)

    crossing = person.release_month if person.setting == Setting.PRISON else person.arrest_month
    next_event = min(crossing, person.injection_month, person.overdose_month)
    if person.tracked or next_event < person.death_month:
        person.tracked = True
        schedule(world, who, min(next_event, person.death_month))
    else:
        count_quiet_death(world, person.death_month, person.sex, born, 1)


@kernel
def plan_ahead(world: World, shared_row: np.ndarray) -> None:
    """For those who were due last month, or are new."""
    for who in world.due[: world.state.due_count]:
        world.people[who].is_due = False
        if is_alive(world, who):
            _plan(world, shared_row[0], who)
        write_step(world, who)
    if world.state.lives == WRITING:
        world.first_step[world.state.month] = world.state.step_count
    world.state.due_count = 0
