"""Arrest, sentence, release and re-incarceration (S1.6)."""

import math

import numpy as np

from taphcv.engine.compiling import helper, inlined
from taphcv.engine.draws import Stream, own_draw, pick
from taphcv.engine.event_queue import move
from taphcv.engine.hazards import (
    AGE_IN_YEARS,
    accumulated,
    band_of,
    between_ages,
    hazard_of,
    month_reaching,
    peak_of,
    share_going_ahead,
)
from taphcv.engine.processes.sentences import LIFE, months_served
from taphcv.engine.records import Record, record
from taphcv.engine.states import RiskGroup, Setting, Stage
from taphcv.engine.world import (
    MAX_MONTHS,
    NEVER,
    NO_CASE,
    OLDEST,
    UNDRAWN,
    World,
    flows,
    is_alive,
    risk_group,
)
from taphcv.parameters.schema import Parameters
from taphcv.parameters.schema.common import MAX_AGE
from taphcv.parameters.schema.people import MAX_MONTHS_AFTER_RELEASE

FLOWS = ("releases", "admissions")


_SCALE, _RETURNS = "incarceration.scale", "incarceration.reincarceration_factor"


def kernel_parameters(parameters: Parameters, headroom: float = 1.0) -> Record:
    """The hazards in their peak years. `headroom` raises those of all but recent leavers."""
    given = parameters.incarceration
    first_time, again = given.first_time, given.reincarceration
    by_age = hazard_of(first_time.probability)[band_of(first_time.age, AGE_IN_YEARS)]
    arrestable = between_ages(first_time.age[0], given.max_age)
    by_sex = np.array([given.male_ratio, 1]) * 2 / (1 + given.male_ratio)
    by_group = np.ones(len(RiskGroup))
    by_group[[RiskGroup.FREQUENT, RiskGroup.OCCASIONAL]] = given.active_injector_ratio
    by_group[RiskGroup.FORMER] = given.former_injector_ratio
    if given.occasional_injector_ratio is not None:
        by_group[RiskGroup.OCCASIONAL] = given.occasional_injector_ratio

    after_release = np.zeros((MAX_AGE, MAX_MONTHS_AFTER_RELEASE + 1))
    months = np.arange(1, again.until_month[-1] + 1)
    after_release[:, months] = hazard_of(again.probability)[
        np.ix_(band_of(again.age, np.arange(MAX_AGE)), np.searchsorted(again.until_month, months))
    ]
    # Arrests are drawn at the trend's peak, and each then goes ahead with a share of that chance.
    trend = (1 + given.annual_trend) ** (np.arange(MAX_MONTHS) / 12)
    peak = trend[: 12 * parameters.time.years].max()
    return record(
        peak_of_trend=peak,
        goes_ahead=trend / peak,
        arrests_begin=12 * first_time.age[0],  # months of age
        arrests_end=min(12 * (given.max_age + 1), OLDEST),
        first_time=by_age * arrestable,
        cumulative_first_time=accumulated(by_age * arrestable),
        factor=peak_of(parameters, _SCALE) * np.outer(by_sex, by_group),
        headroom=headroom,
        after_release=peak_of(parameters, _RETURNS) * after_release,
        months_after_release=again.until_month[-1],
        advanced_disease_ratio=given.advanced_disease_ratio,
    )


def yearly_parameters(parameters: Parameters) -> Record:
    """A year's hazards as shares of their peaks, and the stays of its entrants."""
    given = parameters.incarceration
    return record(
        first_time=given.scale / (peak_of(parameters, _SCALE) or 1),
        after_release=given.reincarceration_factor / (peak_of(parameters, _RETURNS) or 1),
        cumulative_stay=np.cumsum(months_served(given)),
    )


@inlined
def is_recent_leaver(params: Record, person: Record, month: int) -> bool:
    return month - person.release_month <= params.months_after_release


@inlined
def _age_at_release(person: Record) -> int:
    return max(person.release_month - person.birth_month, 0) // 12


@inlined
def _hazards(params: Record, person: Record, month: int) -> tuple[float, float]:
    """A person's first-time hazard, and their hazard of returning, both at their peaks."""
    age = month - person.birth_month
    if not params.arrests_begin <= age < params.arrests_end:
        return 0.0, 0.0
    own = params.first_time[age] * params.factor[person.sex, risk_group(person)]
    if not is_recent_leaver(params, person, month):
        return own * params.headroom, 0.0
    return own, params.after_release[_age_at_release(person), month - person.release_month]


@inlined
def _times(world: World, params: Record, person: Record) -> float:
    very_ill = person.case != NO_CASE and world.cases[person.case].stage >= Stage.HCC
    return params.peak_of_trend * (params.advanced_disease_ratio if very_ill else 1.0)


@inlined
def peak_hazard(params: Record, person: Record, month: int) -> float:
    """The larger of a person's hazard of returning and their own first-time hazard."""
    own, returning = _hazards(params, person, month)
    return max(own, returning)


@inlined
def hazard_in_year(params: Record, now: Record, person: Record, month: int) -> float:
    own, returning = _hazards(params, person, month)
    return max(own * now.first_time, returning * now.after_release)


@inlined
def chance_of_admission(world: World, params: Record, now: Record, person: Record) -> float:
    """The chance that an arrest drawn for this month goes ahead, at this year's hazard.

    Headroom multiplies this chance and not the hazard, so that a share of it undoes it exactly.
    """
    month, times = world.state.month, _times(world, params, person)
    room = 1.0 if is_recent_leaver(params, person, month) else params.headroom
    hazard = times * hazard_in_year(params, now, person, month) / room
    return room * share_going_ahead(hazard, times * peak_hazard(params, person, month))


@inlined
def draw_arrest(world: World, params: Record, person: Record, first: int) -> int:
    """The month in which a person in the community is next imprisoned."""
    draw = own_draw(world, person, Stream.ARREST, person.arrest_draws)
    person.arrest_draws += 1
    threshold, born = -math.log(1 - draw), person.birth_month
    times, factor = _times(world, params, person), params.factor[person.sex, risk_group(person)]

    back_to_normal = person.release_month + params.months_after_release + 1
    if first < back_to_normal:  # this adds up `peak_hazard`, with its lookups outside the loop
        first = max(first, born + params.arrests_begin)
        own = params.first_time[first - born : min(back_to_normal - born, params.arrests_end)]
        returning = params.after_release[_age_at_release(person), first - person.release_month :]
        for month in range(len(own)):
            threshold -= times * max(own[month] * factor, returning[month])
            if threshold < 0:
                return first + month
        first = back_to_normal

    cumulative, ratio = params.cumulative_first_time, times * factor * params.headroom
    return month_reaching(cumulative, ratio, threshold, born, first, world.state.end_month)


@inlined
def _goes_ahead(world: World, params: Record, now: Record, who: int, share: float) -> bool:
    month, person = world.state.month, world.people[who]
    chance = chance_of_admission(world, params, now, person)
    if not is_recent_leaver(params, person, month):
        chance *= share
    return (
        own_draw(world, person, Stream.ARREST_TREND, month) < params.goes_ahead[month]
        and own_draw(world, person, Stream.ARREST_THIS_YEAR, month) < chance
    )


@helper
def release_and_arrest(world: World, params: Record, now: Record, share: float) -> None:
    """`share` multiplies the chance of admission, for all but recent leavers."""
    state, month = world.state, world.state.month
    entrants = leavers = 0
    for who in world.due[: state.due_count]:
        person = world.people[who]
        if not is_alive(world, who):
            continue
        if person.setting == Setting.PRISON:
            if person.release_month == month:
                world.leavers[leavers], leavers = who, leavers + 1
                move(world, who, Setting.COMMUNITY.value, person.injection, person.occasional)
                person.arrest_month = UNDRAWN
        elif person.arrest_month == month:
            if not _goes_ahead(world, params, now, who, share):
                person.arrest_month = UNDRAWN
                continue
            world.entrants[entrants], entrants = who, entrants + 1
            move(world, who, Setting.PRISON.value, person.injection, person.occasional)
    for who in world.entrants[:entrants]:
        person = world.people[who]
        draw = own_draw(world, person, Stream.SENTENCE, person.arrest_draws)
        stay = pick(now.cumulative_stay, draw)
        person.release_month = NEVER if stay == LIFE else month + stay
    state.entrant_count, state.leaver_count = entrants, leavers
    flows(world).admissions[Setting.PRISON] += entrants
    flows(world).releases[Setting.PRISON] += leavers
