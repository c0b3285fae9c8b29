"""Keeps the counts and lists of the living in step with their rows, as people move and die."""

from taphcv.engine.compiling import helper, inlined
from taphcv.engine.intrinsics import prefetch
from taphcv.engine.ledger import CASE_CELLS, Care
from taphcv.engine.records import Record
from taphcv.engine.states import Injection, Setting
from taphcv.engine.thinning import cases_with
from taphcv.engine.traits import DEAD, watch
from taphcv.engine.world import HAS_ANTIBODIES, LONG_AGO, NO_CASE, OCCASIONAL, OLDEST, World


@inlined
def count_quiet_people(world: World, sex: int, born: int, count: int) -> None:
    """Adds people to the census who are outside, and have never injected or had the virus."""
    world.state.headcount[Setting.COMMUNITY, Injection.NEVER] += count
    world.state.census[Setting.COMMUNITY, Injection.NEVER, sex, OLDEST + born] += count


@inlined
def _count(world: World, person: Record, change: int) -> None:
    state, setting, injection = world.state, person.setting, person.injection
    state.headcount[setting, injection] += change
    state.with_antibodies[setting] += change * (person.antibodies & HAS_ANTIBODIES)
    state.census[setting, injection, person.sex, OLDEST + person.birth_month] += change
    if injection == Injection.ACTIVE:
        byte, bit = person.number >> 3, 1 << (person.number & 7)
        world.injectors[setting, byte] ^= bit
        if person.occasional:
            world.injectors[OCCASIONAL, byte] ^= bit


@inlined
def prefetch_for_move(world: World, who: int, person: Record) -> None:
    """What `leave` and `enter` may touch. Where they will not, the first item stands in."""
    byte = (person.number >> 3) * (person.injection != Injection.NEVER)
    prefetch(world.cells, who)
    prefetch(world.injectors[Setting.COMMUNITY], byte)
    prefetch(world.injectors[Setting.PRISON], byte * (person.release_month != LONG_AGO))


@helper
def enter(world: World, who: int) -> None:
    """Counts a person in the group that their row describes."""
    state, person = world.state, world.people[who]
    _count(world, person, 1)
    if person.case != NO_CASE:
        case = world.cases[person.case]
        case.setting, case.injection = person.setting, person.injection
        case.occasional = person.occasional
        watch(world, case)
    if person.setting == Setting.PRISON:
        world.cells[who], world.inmates[state.inmate_count] = state.inmate_count, who
        state.inmate_count += 1


@helper
def leave(world: World, who: int) -> None:
    """Undoes `enter`."""
    state, person = world.state, world.people[who]
    _count(world, person, -1)
    if person.setting == Setting.PRISON:
        state.inmate_count -= 1
        last, cell = world.inmates[state.inmate_count], world.cells[who]
        world.cells[last], world.inmates[cell] = cell, last


@helper
def die(world: World, who: int) -> None:
    """For a tracked person. `drop_dead_cases` has to follow, before `cases` is used again."""
    person = world.people[who]
    leave(world, who)
    person.death_month = world.state.month
    if person.case != NO_CASE:
        world.traits[person.case], person.case = DEAD, NO_CASE


@helper
def drop_dead_cases(world: World) -> None:
    """The last rows of `cases` take their places, whatever the order in which they died."""
    state = world.state
    for row in world.candidates[: cases_with(world, DEAD)][::-1]:
        state.case_census[world.cases[row].counted_in] -= 1
        state.case_count -= 1
        if row < state.case_count:
            world.cases[row] = world.cases[state.case_count]
            moved = world.cases[row]
            moved.row, world.people[moved.person].case = row, row
            world.case_numbers[row] = moved.number
            watch(world, moved)


def headline_counts(world: World) -> list[int]:
    """The living, the prisoners, and the infected among each, as the latest tally left them."""
    by_care = world.state["case_census"][:CASE_CELLS].reshape(len(Setting), -1, len(Care))
    outside, inside = by_care.sum(axis=(1, 2)) - by_care[..., Care.NO_VIRUS].sum(axis=1)
    counts = world.state["headcount"].sum(), world.state["inmate_count"], outside + inside, inside
    return [int(count) for count in counts]
