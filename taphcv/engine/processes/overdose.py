"""Active injectors' excess deaths, mostly from overdose, which add to those of the life table."""

import math

from taphcv.engine.census import die
from taphcv.engine.compiling import helper, inlined
from taphcv.engine.draws import Stream, keyed_draw, own_draw
from taphcv.engine.event_queue import involve
from taphcv.engine.hazards import peak_of, share_going_ahead
from taphcv.engine.processes.harm_reduction import is_on_therapy
from taphcv.engine.records import Record, record
from taphcv.engine.states import Injection, Setting
from taphcv.engine.world import NEVER, UNDRAWN, World, flows, is_alive
from taphcv.parameters.schema import Parameters

FLOWS = ("injecting_deaths",)


def kernel_parameters(parameters: Parameters) -> Record:
    given = parameters.population.excess_deaths
    highest_ratio = max(1, given.prison_ratio, given.release_ratio)
    return record(
        peak=peak_of(parameters, "population.excess_deaths.rate") / 12 * highest_ratio,
        prison_ratio=given.prison_ratio,
        release_ratio=given.release_ratio,
        release_months=given.release_months,
    )


def yearly_parameters(parameters: Parameters) -> Record:
    return record(hazard=parameters.population.excess_deaths.rate / 12)


@inlined
def draw_overdose(state: Record, params: Record, person: Record, first: int) -> int:
    """The next month in which an active injector may die, at the peak hazard."""
    if person.injection != Injection.ACTIVE or params.peak == 0:
        return NEVER
    draw = keyed_draw(state.key, Stream.OVERDOSE, first, person.number)
    return int(min(first - math.log(1 - draw) / params.peak, NEVER))


@helper
def deaths(world: World, params: Record, now: Record, harm_reduction: Record) -> None:
    month = world.state.month
    for who in world.due[: world.state.due_count]:
        person = world.people[who]
        if person.overdose_month != month or not is_alive(world, who):
            continue
        involve(world, who)
        hazard, months_out = now.hazard, month - 1 - person.release_month  # releases come later
        if person.setting == Setting.PRISON:
            hazard *= params.prison_ratio
        elif months_out < params.release_months:
            hazard *= params.release_ratio
        if is_on_therapy(world, harm_reduction, who, months_out):
            hazard *= harm_reduction.death_ratio
        draw = own_draw(world, person, Stream.OVERDOSE_NOW, month)
        if draw < share_going_ahead(hazard, params.peak):
            flows(world).injecting_deaths[person.setting] += 1
            die(world, who)
        else:
            person.overdose_month = UNDRAWN
