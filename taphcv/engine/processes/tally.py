"""Counts the living into the ledger. It observes, and changes nobody's future."""

import numpy as np

from taphcv.engine.compiling import helper, inlined
from taphcv.engine.ledger import CASE_CELLS, LATER_TRANSPLANT, Care, Cascade
from taphcv.engine.processes.cascade import reach
from taphcv.engine.processes.demography import SEXES
from taphcv.engine.processes.jails import is_beyond_reach
from taphcv.engine.processes.treatment import dispense, has_time, is_allowed, is_treatable
from taphcv.engine.records import Record
from taphcv.engine.states import Drugs, Infection, Injection, Setting, Sex, Stage
from taphcv.engine.thinning import cases_with
from taphcv.engine.traits import (
    CHANGED,
    INFECTED,
    ON_COURSE,
    traits_of,
)
from taphcv.engine.world import HAS_ANTIBODIES, NEVER, NO_CASE, OLDEST, World, flows, this_year
from taphcv.parameters.schema.values import AGE_BAND_YEARS, AGE_BANDS

FLOWS = (
    "months_at_risk_of_first_injection",
    "entrants_infected",
    "entrants_antibody_positive",
    "entrants_infected_f2_or_worse",
    "entrants_ever_injected",
    "entrants_within_reach",
)
STOCKS = (
    "people",
    "men",
    "active_injectors",
    "former_injectors",
    "infected",
    "infected_injectors",
    "infected_55_or_over",
    "infected_with_cirrhosis",
    "antibody_positive",
    "aged_20_to_69",
    "ever_injected_20_to_69",
    "diagnosed",
    "waiting",
    "too_near_release",
    "on_treatment",
    "beyond_reach",
    "undiagnosed",
    "reinfected",
    "not_eligible",
)

BAND_MONTHS = 12 * AGE_BAND_YEARS
SETTINGS, INJECTION_STATES, CARE_STATES = len(Setting), len(Injection), len(Care)


@inlined
def _aged(state: Record, setting: int, injection: int, sex: int, youngest: int, end: int) -> int:
    """How many in a group are from `youngest` up to `end` months old."""
    after_newborns = OLDEST + state.month + 1
    cohorts = state.census[setting, injection, sex]
    in_range = cohorts[after_newborns - min(end, OLDEST) : after_newborns - min(youngest, OLDEST)]
    total = 0
    for cohort in range(len(in_range)):
        total += in_range[cohort]
    return total


@helper
def tally_entrants(world: World, treatment: Record) -> None:
    """This month's entrants, as they come through the gate."""
    counts, inside = flows(world), Setting.PRISON.value
    for who in world.entrants[: world.state.entrant_count]:
        person = world.people[who]
        in_jail = is_beyond_reach(world, treatment.beyond_reach, inside, who)
        counts.entrants_within_reach[inside] += not in_jail
        counts.entrants_ever_injected[inside] += person.injection != Injection.NEVER
        counts.entrants_antibody_positive[inside] += person.antibodies & HAS_ANTIBODIES
        if person.case != NO_CASE and world.cases[person.case].infection != Infection.NONE:
            counts.entrants_infected[inside] += 1
            counts.entrants_infected_f2_or_worse[inside] += (
                world.cases[person.case].stage >= Stage.F2
            )


@helper
def tally_people(world: World, injection_params: Record) -> None:
    """Everybody's person-months, from the census and not person by person."""
    state, year = world.state, this_year(world)
    may_start = 12 * injection_params.min_age, 12 * (injection_params.max_age + 1)
    for setting in range(SETTINGS):
        for sex in range(SEXES):
            at_risk = _aged(state, setting, Injection.NEVER.value, sex, *may_start)
            flows(world).months_at_risk_of_first_injection[setting] += at_risk
            for injection in range(INJECTION_STATES):
                for band in range(AGE_BANDS):
                    end = (band + 1) * BAND_MONTHS if band < AGE_BANDS - 1 else OLDEST
                    people = _aged(state, setting, injection, sex, band * BAND_MONTHS, end)
                    year.person_months[setting, injection, sex, band] += people


@inlined
def _care(case: Record) -> int:
    if case.course_end != NEVER:
        with_ribavirin = case.drugs == Drugs.SOFOSBUVIR_RIBAVIRIN
        return Care.ON_RIBAVIRIN.value if with_ribavirin else Care.ON_TREATMENT.value
    if case.infection == Infection.CHRONIC and case.aware:
        return Care.DIAGNOSED.value
    return int(case.infection)


@inlined
def _recount(world: World, case: Record) -> None:
    """Moves a case to its present index in `case_census`, and says when to look at it again."""
    state, month = world.state, world.state.month
    band, stage = (month - case.birth_month) // BAND_MONTHS, int(case.stage)
    recount = case.birth_month + (band + 1) * BAND_MONTHS
    if stage == Stage.TRANSPLANT:
        if month < case.stage_month + 12:
            recount = min(recount, case.stage_month + 12)
        else:
            stage = LATER_TRANSPLANT
    if month < state.policy_month:  # the cascade starts to count then
        recount = min(recount, state.policy_month)

    group = (case.setting * INJECTION_STATES + case.injection) * SEXES + case.sex
    cell = (group * AGE_BANDS + min(band, AGE_BANDS - 1)) * (LATER_TRANSPLANT + 1) + stage
    state.case_census[case.counted_in] -= 1
    case.counted_in = cell * CARE_STATES + _care(case)
    state.case_census[case.counted_in] += 1
    world.recount_months[case.row], world.traits[case.row] = recount, traits_of(case)
    if case.setting == Setting.PRISON and case.infection != Infection.NONE:
        reach(world, case, Cascade.DIAGNOSED if case.aware else Cascade.INFECTED)


@helper
def tally_cases(world: World, treatment: Record) -> None:
    """The cases' person-months and drugs."""
    month, traits, recount_months = np.int16(world.state.month), world.traits, world.recount_months
    for row in range(world.state.case_count):
        traits[row] |= CHANGED * (recount_months[row] <= month)
    for row in world.candidates[: cases_with(world, CHANGED | ON_COURSE)]:
        case = world.cases[row]
        _recount(world, case)
        if case.course_end != NEVER:
            dispense(world, treatment, case)
    census, case_months = world.state.case_census, this_year(world).case_months.flat
    for cell in range(CASE_CELLS):
        case_months[cell] += census[cell]


@inlined
def _count_why_infected(world: World, treatment: Record, case: Record) -> None:
    """Counts each infected person once, at the first thing that keeps them from a cure."""
    stocks, setting = this_year(world).stocks, case.setting
    if case.course_end != NEVER:
        stocks.on_treatment[setting] += 1
    elif is_beyond_reach(world, treatment.beyond_reach, setting, case.person):
        stocks.beyond_reach[setting] += 1
    elif not case.aware and case.ever_treated:  # only losing the virus undoes a diagnosis
        stocks.reinfected[setting] += 1
    elif not case.aware:
        stocks.undiagnosed[setting] += 1
    elif not (
        is_treatable(treatment, case) and is_allowed(world, treatment, case, world.state.month)
    ):
        stocks.not_eligible[setting] += 1
    elif has_time(world, treatment, case):
        stocks.waiting[setting] += 1
    else:
        stocks.too_near_release[setting] += 1


@helper
def take_stock(world: World, treatment: Record) -> None:
    """Records who is where now, as the year's closing count."""
    state, stocks = world.state, this_year(world).stocks
    for setting in range(SETTINGS):
        for injection in range(INJECTION_STATES):
            stocks.people[setting] += state.headcount[setting, injection]
            stocks.men[setting] += _aged(state, setting, injection, Sex.MALE.value, 0, OLDEST)
            for sex in range(SEXES):
                adults = _aged(state, setting, injection, sex, 12 * 20, 12 * 70)
                stocks.aged_20_to_69[setting] += adults
                stocks.ever_injected_20_to_69[setting] += adults * (injection != Injection.NEVER)
        stocks.antibody_positive[setting] = state.with_antibodies[setting]
        stocks.active_injectors[setting] = state.headcount[setting, Injection.ACTIVE]
        stocks.former_injectors[setting] = state.headcount[setting, Injection.FORMER]
    for row in world.candidates[: cases_with(world, INFECTED)]:
        case = world.cases[row]
        stocks.infected[case.setting] += 1
        stocks.infected_injectors[case.setting] += case.injection == Injection.ACTIVE
        stocks.infected_55_or_over[case.setting] += state.month - case.birth_month >= 12 * 55
        stocks.infected_with_cirrhosis[case.setting] += case.stage >= Stage.F4
        stocks.diagnosed[case.setting] += case.aware
        _count_why_infected(world, treatment, case)
