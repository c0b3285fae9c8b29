"""Follows the recorded admissions, prisoners and courses, in the years before the policy.

The counts say how many, and the hazards still say who. They end when the policy starts, because
scenarios that steered toward the same counts would undo each other's effects.
"""

import math

from taphcv.engine.compiling import helper, inlined
from taphcv.engine.draws import Stream, keyed_draw, own_draw
from taphcv.engine.event_queue import mark_due
from taphcv.engine.processes.incarceration import chance_of_admission, is_recent_leaver
from taphcv.engine.processes.treatment import is_eligible, readiness
from taphcv.engine.records import Record, record
from taphcv.engine.states import Setting
from taphcv.engine.thinning import cases_with
from taphcv.engine.traits import AWAITS_CARE_INSIDE, AWAITS_CARE_OUTSIDE
from taphcv.engine.world import World, flows, is_alive
from taphcv.parameters.schema import Parameters

NOT_FOLLOWED = -1.0
EARLY_RELEASE_MONTHS = 120  # only people with at most this long to serve are let out early
_MEMORY_MONTHS = 24  # over which the rate of arrest is averaged, to be held from then on
_SPARE_ARRESTS = 1.5  # drawn for each admission, so that there are enough to choose from
_ADMISSIONS = len(Setting)  # a count's number in its rounding draw; courses have their setting's


def counts_in(parameters: Parameters, year: int) -> dict[str, float | None]:
    """A year's counts by key, in people of the study's own population, if they are followed."""
    history, population = parameters.in_year(year).history, parameters.population
    source = history.scaled_from
    inside = population.prisoners / source.prisoners if source.prisoners else 1
    outside = population.size / (source.residents or population.size)
    counts = {
        "history.prisoners": (history.prisoners, inside),
        "history.admissions": (history.admissions, inside),
        "history.courses.community": (history.courses.community, outside),
        "history.courses.prison": (history.courses.prison, inside),
    }
    followed = year < parameters.time.policy_year
    return {
        key: count * scale if followed and count is not None else None
        for key, (count, scale) in counts.items()
    }


def yearly_parameters(parameters: Parameters, year: int) -> Record:
    prisoners, admissions, *courses = (
        NOT_FOLLOWED if count is None else count / parameters.people_per_agent
        for count in counts_in(parameters, year).values()
    )
    return record(prisoners=prisoners, admissions=admissions, courses=courses)


def arrest_headroom(parameters: Parameters, arrests_a_month: float) -> float:
    """By how much to raise the hazard of arrest, which takes so many agents at the start."""
    years = range(parameters.time.start_year, parameters.time.policy_year)
    counts = [counts_in(parameters, year)["history.admissions"] or 0 for year in years]
    most = max(counts, default=0) / parameters.people_per_agent / 12
    return max(_SPARE_ARRESTS * most / arrests_a_month, 1.0) if arrests_a_month else 1.0


@inlined
def _due_by_now(world: World, count: float, number: int) -> int:
    """The part of a year's count that falls due by this month's end, rounded at random."""
    year, month = divmod(world.state.month, 12)
    rounding = keyed_draw(world.state.key, Stream.ROUNDING, year, number)
    return math.floor(count * (month + 1) / 12 + rounding)


@helper
def _move_releases(world: World, excess: float) -> None:
    """Lets this many out early or, if it is negative, keeps so many for another month."""
    state, month = world.state, world.state.month
    first, last = (1, EARLY_RELEASE_MONTHS) if excess > 0 else (0, 0)
    inmates, movable = world.inmates[: state.inmate_count], 0
    for who in inmates:
        movable += first <= world.people[who].release_month - month <= last
    for who in inmates:
        person = world.people[who]
        if first <= person.release_month - month <= last and own_draw(
            world, person, Stream.RELEASE_MOVED, month
        ) * movable < abs(excess):
            person.release_month = month if excess > 0 else month + 1
            mark_due(world, who)


@helper
def follow_prisons(world: World, counts: Record, arrests: Record, now: Record) -> float:
    """Moves releases, and gives the share of arrests that go ahead, recent leavers' apart."""
    state, month = world.state, world.state.month
    share = state.arrests_wanted / state.arrests_due if state.arrests_due else 1 / arrests.headroom
    if counts.admissions == NOT_FOLLOWED and counts.prisoners == NOT_FOLLOWED:
        return share

    leaving = returning = others = 0.0
    for who in world.due[: state.due_count]:
        person = world.people[who]
        if not is_alive(world, who):
            continue
        if person.setting == Setting.PRISON:
            leaving += person.release_month == month
        elif person.arrest_month == month:
            chance = chance_of_admission(world, arrests, now, person) * arrests.goes_ahead[month]
            recent = is_recent_leaver(arrests, person, month)
            returning, others = returning + chance * recent, others + chance * (not recent)

    if counts.admissions != NOT_FOLLOWED:
        owed = _due_by_now(world, counts.admissions, _ADMISSIONS)
        wanted = max(owed - flows(world).admissions[Setting.PRISON] - returning, 0.0)
        share, fading = wanted / others if others else 0.0, 1 - 1 / _MEMORY_MONTHS
        state.arrests_wanted = fading * state.arrests_wanted + min(wanted, others)
        state.arrests_due = fading * state.arrests_due + others
    if counts.prisoners != NOT_FOLLOWED:
        growth = (counts.prisoners - state.inmate_count) / (12 - month % 12)
        _move_releases(world, returning + min(share, 1.0) * others - leaving - growth)
    return share


@helper
def _start_probability(world: World, counts: Record, treatment: Record, setting: int) -> float:
    if counts.courses[setting] == NOT_FOLLOWED:
        return treatment.start[setting]
    owed = _due_by_now(world, counts.courses[setting], setting) - flows(world).treatments[setting]
    ready = 0.0
    trait = AWAITS_CARE_INSIDE if setting == Setting.PRISON else AWAITS_CARE_OUTSIDE
    for row in world.candidates[: cases_with(world, trait)]:
        case = world.cases[row]
        if is_eligible(world, treatment, case, setting):
            ready += readiness(treatment, case)
    return max(owed, 0) / ready if ready else 0.0


@helper
def follow_courses(world: World, counts: Record, treatment: Record) -> tuple[float, float]:
    """This month's probability of starting a course, by setting."""
    return (
        _start_probability(world, counts, treatment, Setting.COMMUNITY.value),
        _start_probability(world, counts, treatment, Setting.PRISON.value),
    )
