"""Catching the virus, and the end of the acute phase (S1.4)."""

import numpy as np

from taphcv.engine.compiling import helper
from taphcv.engine.draws import ONCE, Stream, keyed_draw, own_draw, pick
from taphcv.engine.event_queue import involve, schedule, track
from taphcv.engine.ledger import Cascade
from taphcv.engine.processes.cohorts import row_of
from taphcv.engine.records import Record, record
from taphcv.engine.states import Infection, Setting, Stage
from taphcv.engine.thinning import list_marked, mark_people
from taphcv.engine.traits import watch
from taphcv.engine.world import (
    HAS_ANTIBODIES,
    LONG_AGO,
    NEVER,
    NO_CASE,
    UNCOUNTED,
    World,
    flows,
    is_alive,
)
from taphcv.parameters.fields import Shares
from taphcv.parameters.schema import Parameters

FLOWS = ("infected_newborns", "clearances")


def cumulative_shares(shares: Shares) -> np.ndarray:
    cumulative = np.cumsum([share for _, share in shares])
    return cumulative / cumulative[-1]


def kernel_parameters(parameters: Parameters) -> Record:
    baseline, alcohol = parameters.baseline, parameters.baseline.excess_alcohol
    return record(
        acute_months=parameters.acute.months,
        clearance=parameters.acute.clearance,
        newborn_prevalence=baseline.newborn_prevalence,
        cumulative_genotypes=cumulative_shares(baseline.genotypes),
        excess_alcohol=[[alcohol.community] * 2, [alcohol.prison_male, alcohol.prison_female]],
    )


@helper
def infect(world: World, params: Record, who: int, genotype: int) -> Record:
    """Starts an acute infection. Someone infected before keeps their liver and their history."""
    state, person = world.state, world.people[who]
    if person.case == NO_CASE:
        track(world, who)
        involve(world, who)
        person.case = state.case_count
        state.case_count += 1
        case = world.cases[person.case]
        case.person, case.stage, case.stage_month = who, Stage.HEALTHY.value, LONG_AGO
        case.birth_month, case.sex, case.ever_treated = person.birth_month, person.sex, False
        case.setting, case.injection = person.setting, person.injection
        case.row, case.counted_in, case.occasional = person.case, UNCOUNTED, person.occasional
        case.number = world.case_numbers[person.case] = person.number
        drinking = params.excess_alcohol[person.setting, person.sex]
        case.drinks = own_draw(world, person, Stream.ALCOHOL, ONCE) < drinking
    if not person.antibodies & HAS_ANTIBODIES:
        person.antibodies |= HAS_ANTIBODIES
        state.with_antibodies[person.setting] += 1
    case = world.cases[person.case]
    case.infection, case.infection_month = Infection.ACUTE.value, state.month
    schedule(world, who, state.month + params.acute_months)
    case.genotype, case.aware, case.cascade = genotype, False, Cascade.UNSEEN.value
    case.courses, case.course_end, case.queue_ticket, case.funded = 0, NEVER, NEVER, False
    case.treatable_from = case.linked_until = LONG_AGO
    case.worked_up = False
    watch(world, case)
    return case


@helper
def become_chronic(world: World, case: Record) -> None:
    watch(world, case)
    case.infection = Infection.CHRONIC.value
    case.stage = max(case.stage, Stage.F0.value)


@helper
def lose_virus(world: World, case: Record) -> None:
    watch(world, case)
    case.infection, case.aware = Infection.NONE.value, False


@helper
def infect_chronically(world: World, params: Record, who: int) -> Record:
    """An infection from before the simulation or before birth, whose source is not simulated."""
    draw = own_draw(world, world.people[who], Stream.GENOTYPE, ONCE)
    case = infect(world, params, who, pick(params.cumulative_genotypes, draw))
    become_chronic(world, case)
    return case


@helper
def infect_newborns(world: World, params: Record, demography: Record) -> None:
    first, end = demography.born_before[world.state.month], world.state.born
    mark_people(world, Stream.INFECTED_AT_START, ONCE, first, end, params.newborn_prevalence)
    for number in world.candidates[: list_marked(world, first, end)]:
        who = row_of(world, demography, number)
        draw = keyed_draw(world.state.key, Stream.INFECTED_AT_START, ONCE, number)
        if draw < params.newborn_prevalence and is_alive(world, who):
            infect_chronically(world, params, who)
            flows(world).infected_newborns[Setting.COMMUNITY] += 1


@helper
def resolve_acute_infections(world: World, params: Record) -> None:
    state = world.state
    infected_in = state.month - params.acute_months
    for who in world.due[: state.due_count]:
        if world.people[who].case == NO_CASE:
            continue
        case = world.cases[world.people[who].case]
        if case.infection_month == infected_in and case.infection == Infection.ACUTE:
            if own_draw(world, case, Stream.CLEARANCE, state.month) < params.clearance:
                lose_virus(world, case)
                flows(world).clearances[case.setting] += 1
            else:
                become_chronic(world, case)
