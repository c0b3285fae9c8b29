"""People to whom nothing happens but death, who are about nine in ten. They need no row.

People are numbered by cohort: those outside at the start by sex and month of age, then the
prisoners likewise, then each month's newborns. So a number tells all that there is to know of
them, and they get their row only once a process or a user picks them out.
"""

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


@inlined
def _has_sex(cohort: int, sex: int) -> bool:
    return cohort >= STARTING_COHORTS or cohort // OLDEST % SEXES == sex


@helper
def _count_quiet_deaths(world: World, demography: Record, cohort: int, sex: int) -> None:
    """The months are those of `draw_death`, but found in one table for the whole cohort."""
    state, born, dead_by, guide = world.state, birth_of(cohort), world.state.dead_by, world.queue
    first, end, now = state.first_of[cohort], state.first_of[cohort + 1], max(born, 0)
    alive, months = 1.0, min(state.end_month, born + OLDEST + 1) - now
    for month in range(months):
        alive *= demography.quiet_survival[sex, now + month - born]
        dead_by[month] = 1 - alive
    # For each of some equal slices of the draws, the first month that a draw there can give.
    slices, month = min(months, end - first), 0
    for index in range(slices):
        while dead_by[month] < index / slices * (1 - alive):
            month += 1
        guide[index] = month

    mark_people(world, Stream.DEATH, now, first, end, 1 - alive)
    for number in world.candidates[: list_marked(world, first, end)]:
        draw = keyed_draw(state.key, Stream.DEATH, now, number)
        is_quiet = world.rows[number] == NO_ROW and sex_of(state, demography, cohort, number) == sex
        if is_quiet and draw < 1 - alive:
            month = guide[min(int(draw / (1 - alive) * slices), slices - 1)]
            month += dead_by[month] <= draw
            while dead_by[month] <= draw:
                month += 1
            count_quiet_death(world, now + month, sex, born, 1)


@helper
def sort_out(world: World, shared: Record, cohort: int) -> None:
    """Gives rows to those of a new cohort who are marked, or may be arrested or start to inject.

    They become due to be planned, and the deaths of the others are counted.
    """
    state, arrests = world.state, shared.incarceration
    first, end, born = state.first_of[cohort], state.first_of[cohort + 1], birth_of(cohort)
    if first == end:
        return
    span, factor = (born, max(born, 0), state.end_month), 0.0
    for sex in range(SEXES):
        factor = max(factor, _has_sex(cohort, sex) * arrests.factor[sex, RiskGroup.NEVER])
    ratio = arrests.peak_of_trend * factor * arrests.headroom
    arrest = hazard_ahead(arrests.cumulative_first_time, ratio, *span)
    injection = hazard_ahead(shared.injection.cumulative_hazard[Injection.NEVER], 1.0, *span)
    mark_people(world, Stream.ARREST, 0, first, end, arrest)
    mark_people(world, Stream.INJECTION, 0, first, end, injection)
    for number in world.candidates[: list_marked(world, first, end)]:
        mark_due(world, _add_row(world, shared.demography, cohort, number))
    for sex in range(SEXES):
        if _has_sex(cohort, sex) and setting_of(cohort) == Setting.COMMUNITY:
            _count_quiet_deaths(world, shared.demography, cohort, sex)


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
