"""Births, and deaths from causes other than the liver. Age follows from the month of birth."""

import numpy as np

from taphcv.engine.census import count_quiet_people, die
from taphcv.engine.compiling import helper, inlined
from taphcv.engine.draws import Stream, keyed_draw
from taphcv.engine.hazards import (
    AGE_IN_YEARS,
    accumulated,
    band_of,
    by_sex_and_age,
    hazard_of,
    month_of_event,
)
from taphcv.engine.records import Record, record
from taphcv.engine.states import Injection, Setting, Sex
from taphcv.engine.world import MAX_MONTHS, OLDEST, World, flows
from taphcv.parameters.schema import Parameters
from taphcv.parameters.schema.people import Population

FLOWS = ("births", "other_deaths")

SEXES = len(Sex)


def cumulative_mortality(population: Population) -> np.ndarray:
    """The life table's hazard up to each month of life, for each sex."""
    return accumulated(hazard_of(by_sex_and_age(population.life_table)) / 12)


def starting_shares(population: Population, setting: Setting) -> np.ndarray:
    """The share of a setting's people of each sex and month of age, at the start."""
    table = getattr(population.ages, setting.name.lower())
    band = band_of(table.age, AGE_IN_YEARS)
    # Ages are even within a band, but in the open-ended one they thin out with the life table.
    mortality = cumulative_mortality(population)[:, :OLDEST]
    open_from = 12 * table.age[-1]
    weight = np.exp(-np.maximum(mortality - mortality[:, [open_from]], 0))
    weight *= table.age[0] <= AGE_IN_YEARS
    band_weight = np.array([np.bincount(band, row)[band] for row in weight])
    shares = by_sex_and_age(table) * weight / band_weight
    men = getattr(population.male_share, setting.name.lower())
    return shares / shares.sum(axis=1, keepdims=True) * [[men], [1 - men]]


def born_before(parameters: Parameters) -> np.ndarray:
    """How many people have been born before each month, the starting population included.

    Births follow the population that the life table alone leads one to expect. Were they to follow
    the simulated one, each death averted would add newborns and their QALYs to a scenario.
    """
    population, months = parameters.population, 12 * parameters.time.years
    mortality = cumulative_mortality(population)
    survival = np.exp(-np.diff(mortality))
    in_prison = population.prisoners / population.size
    alive = np.zeros((len(Sex), months + OLDEST))  # the column of age 0 moves left each month
    alive[:, months:] = parameters.agents * (
        (1 - in_prison) * starting_shares(population, Setting.COMMUNITY)
        + in_prison * starting_shares(population, Setting.PRISON)
    )
    sexes = [population.male_share.newborns, 1 - population.male_share.newborns]
    births = np.zeros(MAX_MONTHS + 1)
    for month in range(months):
        by_age = alive[:, months - month :][:, :OLDEST]
        births[month + 1] = by_age.sum() * population.births_per_1000 / 12_000
        by_age[:, 0] += np.multiply(births[month + 1], sexes)
        by_age *= survival
    return parameters.agents + np.round(np.cumsum(births)).astype(np.int64)


def kernel_parameters(parameters: Parameters) -> Record:
    population = parameters.population
    ratio = np.ones((len(Setting), len(Injection)))
    ratio[Setting.PRISON] *= population.mortality_ratio.prison
    ratio[:, Injection.ACTIVE] *= population.mortality_ratio.injecting
    cumulative = cumulative_mortality(population)
    quiet_hazard = ratio[Setting.COMMUNITY, Injection.NEVER] * np.diff(cumulative, append=np.inf)
    return record(
        cumulative_hazard=cumulative,
        quiet_survival=np.exp(-quiet_hazard),  # through each month of life
        mortality_ratio=ratio,
        born_before=born_before(parameters),
        newborn_male_share=population.male_share.newborns,
    )


@inlined
def draw_death(
    state: Record, cumulative: np.ndarray, ratio: float, number: int, born: int, first: int
) -> int:
    """`cumulative` is the life table's hazard for the person's sex."""
    draw = keyed_draw(state.key, Stream.DEATH, first, number)
    month = month_of_event(cumulative, ratio, draw, born, first, state.end_month)
    return min(month, born + OLDEST) if born + OLDEST < state.end_month else month


@helper
def births(world: World) -> None:
    state = world.state
    for sex in range(SEXES):
        newborns = state.newborns[state.month, sex]
        count_quiet_people(world, sex, state.month, newborns)
        flows(world).births[Setting.COMMUNITY] += newborns
        state.born += newborns


@helper
def deaths(world: World) -> None:
    state, month = world.state, world.state.month
    for who in world.due[: state.due_count]:
        if world.people[who].death_month == month:
            flows(world).other_deaths[world.people[who].setting] += 1
            die(world, who)

    quiet = 0
    for sex in range(SEXES):
        living = state.census[Setting.COMMUNITY, Injection.NEVER, sex, month:]
        dying = world.quiet_deaths[month, sex]
        for cohort in range(OLDEST + 1):
            living[cohort] -= dying[cohort]
            quiet += dying[cohort]
    state.headcount[Setting.COMMUNITY, Injection.NEVER] -= quiet
    flows(world).other_deaths[Setting.COMMUNITY] += quiet
    state.deaths_through = month
