"""The state of one simulation, and the few operations that keep its parts consistent.

Everybody who will ever live has a row in `people` from the start, so a person's number is the
same in every scenario. The 1% who have had the virus also have a row in `cases`.
"""

from typing import NamedTuple

import numpy as np

from taphcv.engine.compiling import helper, inlined
from taphcv.engine.ledger import CASE_CELLS
from taphcv.engine.records import Record, record_type, with_overlay
from taphcv.engine.states import Injection, RiskGroup, Setting, Sex
from taphcv.parameters.schema.common import MAX_AGE, MAX_YEARS

OLDEST = 12 * MAX_AGE  # months of age at which everybody has died
MAX_MONTHS = 12 * MAX_YEARS

# Months count from the start of the simulation. These three values are not months.
NEVER = 32_000
UNDRAWN = 32_001
LONG_AGO = -30_000

NO_CASE = -1
HAS_ANTIBODIES, KNOWN_POSITIVE = 1, 2  # in the blood, and in the medical record
BUCKET = 64  # entries in one bucket of the event queue; the first is the bucket before
NO_BUCKET = 0

PERSON = record_type(
    ("case", np.int32),  # row in `cases`, or NO_CASE
    ("cell", np.int32),  # index in `inmates`, while inside
    ("birth_month", np.int16),
    ("death_month", np.int16),  # from causes other than the liver, until those strike first
    ("injection_month", np.int16),  # the next start, quit or relapse
    ("arrest_month", np.int16),  # the next admission; while inside, the one that began the stay
    ("release_month", np.int16),  # while inside, the coming release; else the last one
    ("overdose_month", np.int16),  # the next at which an active injector may die of injecting
    ("injection_draws", np.uint16),
    ("arrest_draws", np.uint16),
    ("sex", np.uint8),
    ("setting", np.uint8),
    ("injection", np.uint8),
    ("occasional", np.bool_),  # the level at which they inject, whenever they do
    ("left_on_therapy", np.bool_),  # had opioid agonist therapy at their last release
    ("antibodies", np.uint8),  # HAS_ANTIBODIES and KNOWN_POSITIVE, as bits of one byte
    ("tracked", np.bool_),  # death is an event in the queue, not a count in `quiet_deaths`
    ("is_due", np.bool_),
)

_CASE_FIELDS = record_type(
    # These eight bytes say where the ledger counts a case. `condition` reads them as one number.
    ("setting", np.uint8),
    ("injection", np.uint8),
    ("infection", np.uint8),
    ("stage", np.uint8),
    ("aware", np.bool_),
    ("drugs", np.uint8),
    ("course_end", np.int16),  # the month after the course's last, or NEVER if there is none
    ("counted_condition", np.uint64),  # `condition` when the case was last counted
    ("counted_in", np.uint16),  # its index in `case_census`
    ("recount_month", np.int16),  # when time alone moves it to another index
    ("person", np.int32),
    ("cure_probability", np.float32),
    ("queue_ticket", np.float32),  # when this person joined the queue under a cap, or NEVER
    ("birth_month", np.int16),
    ("infection_month", np.int16),
    ("stage_month", np.int16),
    ("treatable_from", np.int16),
    ("linked_until", np.int16),
    ("sex", np.uint8),
    ("genotype", np.uint8),
    ("course_weeks", np.uint8),
    ("courses", np.uint8),  # started for the present infection
    ("cascade", np.uint8),
    ("months_paid_by_prison", np.uint8),  # of the present course, since the policy began
    ("ever_treated", np.bool_),
    ("worked_up", np.bool_),  # has had the tests that the next course needs
    ("drinks", np.bool_),
    ("began_in_prison", np.bool_),
    ("funded", np.bool_),  # the rest of this course is paid for under the prison's cap
)
# Setting, injection, birth month and sex are copies of the person's, which spare a cache miss.
CASE = with_overlay(_CASE_FIELDS, "condition", np.uint64)
UNCOUNTED = CASE_CELLS  # a spare index in `case_census`, for a case that is new this month

STATE = record_type(
    ("key", np.uint64),
    ("month", np.int64),  # the month in progress, or between steps the next one
    ("policy_month", np.int64),
    ("end_month", np.int64),
    ("deaths_through", np.int64),  # the last month whose deaths have happened
    ("born", np.int64),  # rows of `people` in use; the rest are not born yet
    ("case_count", np.int64),
    ("inmate_count", np.int64),
    ("due_count", np.int64),
    ("buckets_used", np.int64),
    ("free_bucket", np.int64),  # the first of a chain of buckets that can be used again
    # The event queue's newest bucket for each month, and how full it is.
    ("last_bucket", np.int32, (MAX_MONTHS,)),
    ("bucket_fill", np.int32, (MAX_MONTHS,)),
    ("headcount", np.int64, (len(Setting), len(Injection))),
    ("with_antibodies", np.int64, (len(Setting),)),
    # Fading sums over the months of history, whose ratio is the share of arrests that go ahead.
    ("arrests_wanted", np.float64),
    ("arrests_due", np.float64),
    ("left_to_buy_with", np.float64),  # of the year's cap, after drugs and what is set aside
    # The living by month of birth, which is offset by OLDEST.
    ("census", np.int32, (len(Setting), len(Injection), len(Sex), OLDEST + MAX_MONTHS)),
    ("case_census", np.int32, (CASE_CELLS + 1,)),  # the cases, as the ledger's `case_months`, flat
)


class World(NamedTuple):
    state: Record
    people: np.ndarray
    cases: np.ndarray
    case_people: np.ndarray  # each case's `person` again, side by side for vectorised draws
    candidates: np.ndarray  # the rows of `cases` that the running process has to look at
    inmates: np.ndarray
    at_risk: np.ndarray  # a bit for each person, set if they inject or are inside
    due: np.ndarray  # people with an event this month, or whose next events need drawing
    event_queue: np.ndarray  # buckets of people with an event in one month
    quiet_deaths: np.ndarray  # deaths of untracked people, by month, sex and months to OLDEST
    ledger: np.ndarray


def empty_world(
    key: np.uint64, rows: int, policy_month: int, end_month: int, ledger_year: np.dtype
) -> World:
    """A world with room for `rows` people. Memory is taken only as the arrays are written."""
    buckets = 4 * rows // BUCKET + 8 * MAX_MONTHS  # several entries each, and part-filled buckets
    state = np.zeros(1, STATE)[0]
    state["key"], state["policy_month"], state["end_month"] = key, policy_month, end_month
    state["deaths_through"] = -1
    return World(
        state=state,
        people=np.zeros(rows, PERSON),
        cases=np.zeros(rows, CASE),
        case_people=np.zeros(rows, np.int32),
        candidates=np.zeros(rows, np.int32),
        inmates=np.zeros(rows, np.int32),
        at_risk=np.zeros(rows // 8 + 1, np.uint8),
        due=np.zeros(rows, np.int32),
        event_queue=np.zeros((buckets, BUCKET), np.int32),
        quiet_deaths=np.zeros((end_month, len(Sex), OLDEST + 1), np.int32),
        ledger=np.zeros(end_month // 12, ledger_year),
    )


def living_cases(world: World) -> np.ndarray:
    """The rows of `cases` that are in use, for Python code."""
    return world.cases[: world.state["case_count"]]


def _in_use(world: World) -> list[np.ndarray]:
    """The arrays as bytes, which copy faster than records, without their unused ends."""
    state = world.state
    ends = {
        "cases": state["case_count"],
        "case_people": state["case_count"],
        "candidates": 0,
        "inmates": state["inmate_count"],
        "due": state["due_count"],
        "event_queue": state["buckets_used"] + 1,
    }
    arrays = zip(World._fields[1:], world[1:], strict=True)
    return [array[: ends.get(name)].view(np.uint8) for name, array in arrays]


def save(world: World) -> list[np.ndarray]:
    """A copy of the world's contents, for `restore`."""
    return [world.state.base.copy(), *(array.copy() for array in _in_use(world))]


def restore(world: World, saved: list[np.ndarray]) -> None:
    """Takes a world back to the moment at which it was saved."""
    world.state.base[:] = saved[0]  # first, as it says how much of each array is in use
    for array, contents in zip(_in_use(world), saved[1:], strict=True):
        array[:] = contents


@inlined
def is_alive(world: World, who: int) -> bool:
    return who < world.state.born and world.people[who].death_month > world.state.deaths_through


@inlined
def is_at_risk(world: World, who: int) -> bool:
    """Whether somebody injects or is inside, or was at death. These bits fit in the cache."""
    return world.at_risk[np.uint64(who) >> np.uint64(3)] >> (who & 7) & 1 == 1


@inlined
def age_in_years(world: World, row: Record) -> int:
    """The age of the person in a row of `people` or of `cases`."""
    return (world.state.month - row.birth_month) // 12


@inlined
def risk_group(person: Record) -> int:
    occasional = person.injection == Injection.ACTIVE and person.occasional
    return RiskGroup.OCCASIONAL.value if occasional else int(person.injection)


@inlined
def this_year(world: World) -> Record:
    return world.ledger[world.state.month // 12]


@inlined
def flows(world: World) -> Record:
    """This year's counts by setting, under the names in the processes' FLOWS."""
    return this_year(world).flows


@inlined
def _count(state: Record, person: Record, change: int) -> None:
    state.headcount[person.setting, person.injection] += change
    state.with_antibodies[person.setting] += change * (person.antibodies & HAS_ANTIBODIES)
    state.census[person.setting, person.injection, person.sex, OLDEST + person.birth_month] += (
        change
    )


@inlined
def enter(world: World, who: int) -> None:
    """Counts a person in the group that their row describes."""
    state, person = world.state, world.people[who]
    _count(state, person, 1)
    if is_at_risk(world, who) != (
        person.injection == Injection.ACTIVE or person.setting == Setting.PRISON
    ):
        world.at_risk[who >> 3] ^= 1 << (who & 7)
    if person.case != NO_CASE:
        case = world.cases[person.case]
        case.setting, case.injection = person.setting, person.injection
    if person.setting == Setting.PRISON:
        person.cell = state.inmate_count
        world.inmates[person.cell] = who
        state.inmate_count += 1


@helper
def leave(world: World, who: int) -> None:
    """Undoes `enter`."""
    state, person = world.state, world.people[who]
    _count(state, person, -1)
    if person.setting == Setting.PRISON:
        state.inmate_count -= 1
        last = world.inmates[state.inmate_count]
        world.inmates[person.cell] = last
        world.people[last].cell = person.cell


@helper
def remove(world: World, who: int) -> None:
    """A tracked person dies. The last row of `cases` takes the place of theirs."""
    state, person = world.state, world.people[who]
    leave(world, who)
    person.death_month = state.month
    if person.case != NO_CASE:
        state.case_census[world.cases[person.case].counted_in] -= 1
        state.case_count -= 1
        last = world.cases[state.case_count]
        world.cases[person.case] = last
        world.case_people[person.case] = last.person
        world.people[last.person].case = person.case
        person.case = NO_CASE
