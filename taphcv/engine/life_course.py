"""Draws each person's next life events, and draws them again when their hazards change.

Hazards have no memory, so a fresh draw from the month of a change leaves the model as it is.
"""

from taphcv.engine.compiling import helper, inlined, kernel
from taphcv.engine.event_queue import collect_due, count_quiet_death, schedule
from taphcv.engine.processes.demography import draw_death
from taphcv.engine.processes.incarceration import draw_arrest
from taphcv.engine.processes.injection import draw_change
from taphcv.engine.processes.overdose import draw_overdose
from taphcv.engine.records import Record
from taphcv.engine.states import Setting
from taphcv.engine.world import UNDRAWN, World, is_alive


@inlined
def _plan(world: World, shared: Record, who: int) -> None:
    state, person = world.state, world.people[who]
    first = max(state.month, person.birth_month)
    if person.death_month == UNDRAWN:
        person.death_month = draw_death(state, shared.demography, person, who, first)
    if person.injection_month == UNDRAWN:
        person.injection_month = draw_change(state, shared.injection, person, who, first)
    if person.arrest_month == UNDRAWN:
        person.arrest_month = draw_arrest(world, shared.incarceration, person, who, first)
    if person.overdose_month == UNDRAWN:
        person.overdose_month = draw_overdose(state, shared.overdose, person, who, first)

    crossing = person.release_month if person.setting == Setting.PRISON else person.arrest_month
    next_event = min(crossing, person.injection_month, person.overdose_month)
    if person.tracked or next_event < person.death_month:
        person.tracked = True
        schedule(world, who, min(next_event, person.death_month))
    else:
        count_quiet_death(world, person, 1)


@kernel
def plan_all_lives(world: World, shared: Record) -> None:
    """Draws everybody's first events. The unborn are included, so scenarios share that work."""
    for who in range(len(world.people)):
        _plan(world, shared, who)


@helper
def open_month(world: World, shared: Record) -> None:
    """Plans ahead for those who were due last month, and finds those who are due now."""
    for who in world.due[: world.state.due_count]:
        world.people[who].is_due = False
        if is_alive(world, who):
            _plan(world, shared, who)
    collect_due(world)
