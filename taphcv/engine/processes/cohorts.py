"""People to whom nothing happens but death, who are over nine in ten. They need no row.

People are numbered by cohort: those outside at the start by sex and month of age, then the
prisoners likewise, then each month's newborns. So a number tells all that there is to know of
them, and they get their row only once a process or a user picks them out.
"""

import math

from taphcv.engine.compiling import helper, inlined, kernel
from taphcv.engine.draws import ONCE, Stream, keyed_draw, pick
from taphcv.engine.event_queue import count_quiet_death, mark_due
from taphcv.engine.hazards import hazard_ahead
from taphcv.engine.processes.demography import SEXES, draw_death
from taphcv.engine.records import Record
from taphcv.engine.states import Injection, RiskGroup, Setting
from taphcv.engine.thinning import list_marked, mark_people
from taphcv.engine.world import (
    LONG_AGO,
    NEVER,
    NO_CASE,
    NO_ROW,
    OLDEST,
    STARTING_COHORTS,
    UNDRAWN,
    World,
)


@inlined
def birth_of(cohort: int) -> int:
    return -(cohort % OLDEST) if cohort < STARTING_COHORTS else cohort - STARTING_COHORTS


@inlined
def setting_of(cohort: int) -> int:
    return cohort // (SEXES * OLDEST) if cohort < STARTING_COHORTS else Setting.COMMUNITY.value


@inlined
def sex_of(state: Record, demography: Record, cohort: int, number: int) -> int:
    if cohort < STARTING_COHORTS:
        return cohort // OLDEST % SEXES
    draw = keyed_draw(state.key, Stream.AGE_AND_SEX, ONCE, number)
    return int(draw >= demography.newborn_male_share)


@inlined
def _quiet_death(state: Record, demography: Record, number: int, sex: int, born: int) -> int:
    ratio = demography.mortality_ratio[Setting.COMMUNITY, Injection.NEVER]
    return draw_death(state, demography.cumulative_hazard[sex], ratio, number, born, max(born, 0))


@helper
def _add_row(world: World, demography: Record, cohort: int, number: int) -> int:
    """The row of somebody who has no history, and whose events are yet to be drawn."""
    state, who = world.state, world.state.row_count
    state.row_count += 1
    world.rows[number], person = who, world.people[who]
    person.number, person.case = number, NO_CASE
    person.setting, person.birth_month = setting_of(cohort), birth_of(cohort)
    person.sex = sex_of(state, demography, cohort, number)
    person.death_month = person.injection_month = person.arrest_month = UNDRAWN
    person.release_month, person.overdose_month = LONG_AGO, NEVER
    return who


@helper
def sort_out(world: World, shared: Record, cohort: int) -> None:
    """Gives rows to those of a new cohort who are marked, or may be arrested or start to inject.

    They become due to be planned, and the deaths of the others are counted.
    """
    state, demography, arrests = world.state, shared.demography, shared.incarceration
    first, end, born = state.first_of[cohort], state.first_of[cohort + 1], birth_of(cohort)
    span = born, max(born, 0), state.end_month
    arrest = death = 0.0  # the greatest hazards that anybody here has ahead
    for sex in range(SEXES):
        if cohort >= STARTING_COHORTS or sex == sex_of(state, demography, cohort, first):
            ratio = arrests.factor[sex, RiskGroup.NEVER] * arrests.peak_of_trend * arrests.headroom
            arrest = max(arrest, hazard_ahead(arrests.cumulative_first_time, ratio, *span))
            ratio = demography.mortality_ratio[Setting.COMMUNITY, Injection.NEVER]
            death = max(death, hazard_ahead(demography.cumulative_hazard[sex], ratio, *span))
    injection = hazard_ahead(shared.injection.cumulative_hazard[Injection.NEVER], 1.0, *span)

    mark_people(world, Stream.ARREST, 0, first, end, arrest)
    mark_people(world, Stream.INJECTION, 0, first, end, injection)
    for number in world.candidates[: list_marked(world, first, end)]:
        mark_due(world, _add_row(world, demography, cohort, number))

    dies = 1.0 if born + OLDEST < state.end_month else -math.expm1(-death)
    mark_people(world, Stream.DEATH, max(born, 0), first, end, dies)
    numbers, months = world.candidates[: list_marked(world, first, end)], world.queue
    for index in range(len(numbers)):
        sex = sex_of(state, demography, cohort, numbers[index])
        months[index] = _quiet_death(state, demography, numbers[index], sex, born)
    for index in range(len(numbers)):  # apart, so that neither loop waits for the other
        sex = sex_of(state, demography, cohort, numbers[index])
        count_quiet_death(world, months[index], sex, born, world.rows[numbers[index]] == NO_ROW)


@helper
def row_of(world: World, demography: Record, number: int) -> int:
    """A person's index in `people`. If they had no row, they get it as it would have been."""
    state = world.state
    if world.rows[number] == NO_ROW:
        cohort = pick(state.first_of, float(number)) - 1
        person = world.people[_add_row(world, demography, cohort, number)]
        person.death_month = _quiet_death(state, demography, number, person.sex, person.birth_month)
        person.injection_month = person.arrest_month = NEVER
        person.injection_draws = person.arrest_draws = 1
    return world.rows[number]


@kernel
def give_rows(world: World, demography: Record, first: int, end: int) -> None:
    """To everybody in a range of numbers."""
    for number in range(first, end):
        row_of(world, demography, number)
