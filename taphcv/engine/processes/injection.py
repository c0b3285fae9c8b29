"""Starting, quitting and resuming injection drug use (S1.7), and changing its level."""

import numpy as np

from taphcv.engine.compiling import helper, inlined, kernel
from taphcv.engine.draws import ONCE, Stream, keyed_draw, own_draw
from taphcv.engine.event_queue import move
from taphcv.engine.hazards import (
    AGE_IN_YEARS,
    accumulated,
    band_of,
    between_ages,
    hazard_of,
    month_of_event,
    peak_of,
    share_going_ahead,
)
from taphcv.engine.records import Record, record
from taphcv.engine.states import Injection, Setting
from taphcv.engine.world import OLDEST, UNDRAWN, World, flows, is_alive
from taphcv.parameters.schema import Parameters, people

FLOWS = ("first_injections",)


def weights_by_age(given: people.Injection, column: str) -> np.ndarray:
    """A column of injection.by_age at each month of life, and 0 outside the ages of injecting."""
    weights = np.array(getattr(given.by_age, column))[band_of(given.by_age.age, AGE_IN_YEARS)]
    return weights * between_ages(given.min_age, given.max_age)


def _peaks(parameters: Parameters) -> np.ndarray:
    return hazard_of(
        [peak_of(parameters, f"injection.{of}_probability") for of in ("start", "quit")]
    )


def kernel_parameters(parameters: Parameters) -> Record:
    """The hazards in their peak years."""
    given, (start, quitting) = parameters.injection, _peaks(parameters)
    hazard = np.empty((len(Injection), OLDEST))
    hazard[Injection.NEVER] = start * weights_by_age(given, "first_injection")
    hazard[Injection.ACTIVE] = quitting + hazard_of(given.new_level_probability)
    hazard[Injection.FORMER] = start * given.relapse_ratio * between_ages(0, given.relapse_max_age)
    return record(
        cumulative_hazard=accumulated(hazard),
        min_age=given.min_age,
        max_age=given.max_age,
        occasional_share=given.occasional_share,
        new_level=[0, hazard_of(given.new_level_probability), 0],  # by history of injecting
    )


def yearly_parameters(parameters: Parameters) -> Record:
    """A year's hazards as shares of their peaks, by history of injecting."""
    given, peaks = parameters.injection, _peaks(parameters)
    hazards = hazard_of([given.start_probability, given.quit_probability])
    start, quitting = hazards / np.where(peaks > 0, peaks, 1)
    return record(share_of_peak=[start, quitting, start])


@inlined
def draw_level(state: Record, occasional_share: float, person: Record, occasion: int) -> bool:
    """Whether somebody injects only occasionally."""
    return keyed_draw(state.key, Stream.INJECTING_LEVEL, occasion, person.number) < occasional_share


@inlined
def draw_change(state: Record, params: Record, person: Record, first: int) -> int:
    """The month in which a person next starts, quits, resumes or draws a new level."""
    # Keyed by count and not by month, so a small change of parameter only nudges a life course.
    draw = keyed_draw(state.key, Stream.INJECTION, person.injection_draws, person.number)
    person.injection_draws += 1
    cumulative = params.cumulative_hazard[person.injection]
    return month_of_event(cumulative, 1.0, draw, person.birth_month, first, state.end_month)


@helper
def _change(world: World, params: Record, who: int, injection: int, occasional: bool) -> None:
    person = world.people[who]
    if person.injection == Injection.NEVER:
        occasional = draw_level(world.state, params.occasional_share, person, ONCE)
    if person.injection == Injection.NEVER and injection == Injection.ACTIVE:
        flows(world).first_injections[person.setting] += 1
    move(world, who, person.setting, injection, occasional)
    person.injection_month = person.overdose_month = UNDRAWN
    if person.setting == Setting.COMMUNITY:
        person.arrest_month = UNDRAWN


@helper
def change_injecting(world: World, params: Record, now: Record) -> None:
    month = world.state.month
    for who in world.due[: world.state.due_count]:
        person = world.people[who]
        if person.injection_month != month or not is_alive(world, who):
            continue
        cumulative, age = params.cumulative_hazard[person.injection], month - person.birth_month
        peak = cumulative[age + 1] - cumulative[age]
        new_level = params.new_level[person.injection]
        hazard = peak - (peak - new_level) * (1 - now.share_of_peak[person.injection])
        chance = share_going_ahead(hazard, peak)
        draw = own_draw(world, person, Stream.INJECTION_THIS_YEAR, month)
        if draw >= chance:
            person.injection_month = UNDRAWN
        elif draw * hazard < chance * new_level:
            occasional = draw_level(world.state, params.occasional_share, person, month + 1)
            _change(world, params, who, Injection.ACTIVE.value, occasional)
        elif person.injection == Injection.ACTIVE:
            _change(world, params, who, Injection.FORMER.value, person.occasional)
        else:
            _change(world, params, who, Injection.ACTIVE.value, person.occasional)


@kernel
def set_injection(world: World, params: Record, who: int, injection: int) -> None:
    """Changes one person's injecting, for a rule written in Python."""
    _change(world, params, who, injection, world.people[who].occasional)
