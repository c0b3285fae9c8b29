"""Catching the virus, and the end of the acute phase (S1.4)."""

import numpy as np

from taphcv.engine.compiling import helper
from taphcv.engine.draws import ONCE, Stream, keyed_draw, pick, stream_key, uniform
from taphcv.engine.event_queue import schedule, track
from taphcv.engine.ledger import Cascade
from taphcv.engine.records import Record, record
from taphcv.engine.states import Infection, Setting, Stage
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
        person.case = state.case_count
        state.case_count += 1
        case = world.cases[person.case]
        case.person, case.stage, case.stage_month = who, Stage.HEALTHY.value, LONG_AGO
        case.birth_month, case.sex, case.ever_treated = person.birth_month, person.sex, False
        case.setting, case.injection = person.setting, person.injection
        case.counted_in, case.recount_month = UNCOUNTED, LONG_AGO
        world.case_people[person.case] = who
        drinking = params.excess_alcohol[person.setting, person.sex]
        case.drinks = keyed_draw(state.key, Stream.ALCOHOL, ONCE, who) < drinking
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
    return case


@helper
def become_chronic(case: Record) -> None:
    case.infection = Infection.CHRONIC.value
    case.stage = max(case.stage, Stage.F0.value)


@helper
def lose_virus(case: Record) -> None:
    case.infection, case.aware = Infection.NONE.value, False


@helper
def infect_chronically(world: World, params: Record, who: int) -> Record:
    """An infection from before the simulation or before birth, whose source is not simulated."""
    draw = keyed_draw(world.state.key, Stream.GENOTYPE, ONCE, who)
    case = infect(world, params, who, pick(params.cumulative_genotypes, draw))
    become_chronic(case)
    return case


@helper
def infect_newborns(world: World, params: Record, demography: Record) -> None:
    key = stream_key(world.state.key, Stream.INFECTED_AT_START, ONCE)
    for who in range(demography.rows_in_use[world.state.month], world.state.born):
        if uniform(key, who) < params.newborn_prevalence and is_alive(world, who):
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
            if keyed_draw(state.key, Stream.CLEARANCE, state.month, case.person) < params.clearance:
                lose_virus(case)
                flows(world).clearances[case.setting] += 1
            else:
                become_chronic(case)
