"""Draws the starting population, in a steady state, and the rows of those yet to be born."""

import math

import numpy as np

from taphcv.engine.compiling import helper, inlined, kernel
from taphcv.engine.draws import ONCE, Stream, keyed_draw, pick, stream_key, uniform
from taphcv.engine.processes.incarceration import hazard_in_year
from taphcv.engine.processes.infection import infect_chronically
from taphcv.engine.processes.injection import draw_level
from taphcv.engine.processes.sentences import LIFE
from taphcv.engine.records import Record
from taphcv.engine.states import Injection, RiskGroup, Setting, Sex, Stage
from taphcv.engine.world import (
    HAS_ANTIBODIES,
    LONG_AGO,
    NEVER,
    NO_CASE,
    OLDEST,
    UNDRAWN,
    World,
    enter,
    risk_group,
)


@inlined
def _new_person(person: Record, sex: int, birth_month: int) -> None:
    person.sex, person.birth_month, person.case = sex, birth_month, NO_CASE
    person.death_month = person.injection_month = person.arrest_month = UNDRAWN
    person.release_month, person.overdose_month = LONG_AGO, NEVER


@helper
def _start_infected(world: World, params: Record, infection: Record, who: int) -> None:
    key, person = world.state.key, world.people[who]
    case = infect_chronically(world, infection, who)
    case.infection_month = LONG_AGO
    stages = params.cumulative_stages[-person.birth_month // 12]
    case.stage += pick(stages, keyed_draw(key, Stream.STAGE_AT_START, ONCE, who))
    knows = keyed_draw(key, Stream.AWARE_AT_START, ONCE, who) < params.aware[person.setting]
    case.aware = knows or case.stage >= Stage.DC
    treated = keyed_draw(key, Stream.TREATED_BEFORE_START, ONCE, who) < params.treatment_experienced
    case.ever_treated = case.aware and treated


@helper
def _start_released(
    world: World, params: Record, arrests: Record, who: int, months_ago: int
) -> None:
    """Makes someone a recent leaver, unless they would be back inside by now."""
    person = world.people[who]
    person.release_month = -months_ago
    hazard = 0.0
    for month in range(1 - months_ago, 0):
        hazard += hazard_in_year(arrests, params.arrests_now, person, month)
    if keyed_draw(world.state.key, Stream.STAYED_OUT_BEFORE_START, ONCE, who) >= math.exp(-hazard):
        person.release_month = LONG_AGO


@inlined
def _start_history(
    world: World, params: Record, arrests: Record, infection: Record, who: int, key: np.uint64
) -> None:
    """Draws someone's injecting, stay in prison or recent release, and infection."""
    person = world.people[who]
    setting, age = person.setting, -person.birth_month

    draw = keyed_draw(key, Stream.INJECTING_AT_START, ONCE, who)
    occasional = params.injection[setting, RiskGroup.OCCASIONAL, age]
    active = occasional + params.injection[setting, RiskGroup.FREQUENT, age]
    if draw < active:
        person.injection, person.occasional = Injection.ACTIVE.value, draw < occasional
        person.overdose_month, person.tracked = UNDRAWN, True
    elif draw < active + params.injection[setting, RiskGroup.FORMER, age]:
        person.injection, person.tracked = Injection.FORMER.value, True
        person.occasional = draw_level(world.state, params.occasional_share, who)
    group = risk_group(person)

    if setting == Setting.PRISON:
        draw = keyed_draw(key, Stream.STAY_AT_START, ONCE, who)
        remaining = pick(params.cumulative_remaining[age // 12], draw)
        person.release_month = NEVER if remaining == LIFE else remaining
        person.arrest_month, person.tracked = LONG_AGO, True
    else:
        chance = params.recently_released[group, person.sex, age]
        draw = keyed_draw(key, Stream.RELEASED_BEFORE_START, ONCE, who)
        if draw < chance:
            months_ago = 1 + int(draw / chance * arrests.months_after_release)
            _start_released(world, params, arrests, who, months_ago)

    prevalence = params.prevalence[setting, group, person.sex, age]
    draw = keyed_draw(key, Stream.INFECTED_AT_START, ONCE, who)
    if draw < prevalence * (1 + params.resolved_per_infected):
        person.antibodies, person.tracked = HAS_ANTIBODIES, True
    if draw < prevalence:
        _start_infected(world, params, infection, who)


@kernel
def populate(world: World, params: Record, shared: Record) -> None:
    state, key, demography = world.state, world.state.key, shared.demography
    age_key = stream_key(key, Stream.AGE_AND_SEX, ONCE)
    who = 0
    for setting in range(len(params.counts)):
        cumulative, index = params.cumulative_sex_and_age[setting], 0
        count = params.counts[setting]
        for rank in range(count):
            # Stratified sampling: each person stands for an equal slice of the sexes and ages.
            quantile = (rank + uniform(age_key, who)) / count
            while cumulative[index] <= quantile and index < len(cumulative) - 1:
                index += 1
            _new_person(world.people[who], index // OLDEST, -(index % OLDEST))
            world.people[who].setting = setting
            _start_history(world, params, shared.incarceration, shared.infection, who, key)
            enter(world, who)
            who += 1
    state.born = who

    for month in range(state.end_month):
        for who in range(demography.rows_in_use[month], demography.rows_in_use[month + 1]):
            male = uniform(age_key, who) < params.newborn_male_share
            _new_person(world.people[who], Sex.MALE.value if male else Sex.FEMALE.value, month)
