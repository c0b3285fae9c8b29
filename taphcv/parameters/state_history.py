"""A state's version of a preset with a history: the nation's past, arriving at the state's figures.

Nothing here simulates. The few values that take a simulation are in presets/states_fit.csv, which
calibration/states.py writes.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from taphcv.parameters.by_year import ByYear, parsed, written
from taphcv.parameters.loading import PrisonStudy
from taphcv.parameters.states import NATIONS_PREVALENCE, State, rows_of

YEAR = 2023  # of the states' residents and prisons
STEADY_YEARS, _STEP_YEARS = 20, 4
_AGENTS_IN_PRISON = 4000  # as the nation has
_BANDS = range(0, 90, 5)

Entries = dict[str, dict[str, Any]]


class StateFit(NamedTuple):
    stays: float  # against the nation's
    first_arrests: float  # the rate of arrest in the first and last years of the policy, against
    last_arrests: float  # that of the years before
    infected_at_start: float  # against the nation, for as many residents
    infected_prisoners: float  # against the nation, for as many prisoners


def entry(value: object, source: str, note: str) -> dict[str, Any]:
    return {"value": value, "source": source, "note": note}


def times(value: Any, factor: float, *, is_count: bool = False) -> Any:
    """Multiplies a number or a table of years, to four digits or, for a count, to whole numbers."""

    def point(number: Any, _: str = "") -> Any:
        if not isinstance(number, int | float):
            return number
        return round(factor * number) if is_count else float(f"{factor * number:.4g}")

    given = parsed(value)
    return written(given.mapped(point)) if isinstance(given, ByYear) else point(given)


def arrests_times(study: PrisonStudy, first: float, last: float) -> dict[str, Any]:
    """incarceration.scale, multiplied by a line over the years in which prisons are kept steady.

    It goes in steps, since the engine prepares its parameters again in each year of change.
    """
    start, middle = study["time.policy_year"], (_STEP_YEARS - 1) / 2
    return {
        str(start + at): times(
            study[f"incarceration.scale.{start + at}"],
            first + (last - first) * (at + middle) / (STEADY_YEARS - 1),
        )
        for at in range(0, STEADY_YEARS, _STEP_YEARS)
    }


@cache
def shipped_fits() -> dict[str, StateFit]:
    return {code: StateFit(*map(float, row)) for code, *row in rows_of("states_fit.csv")[1:]}


def _shares_of_cohorts(state: State) -> tuple[np.ndarray, np.ndarray]:
    """Each band's youngest age in 2023, and the state's share of the nation by sex and band."""
    (_, _, *ages), *rows = rows_of("states_ages_2023.csv")
    counts = {(code, sex): np.array(row, float) for code, sex, *row in rows}
    shares = [counts[state.code, sex] / counts["US", sex] for sex in ("male", "female")]
    return np.array(ages, int), np.array(shares)


def _residents(state: State, national: PrisonStudy) -> Entries:
    """Nobody migrates, so each cohort starts with the share of the nation that it has in 2023."""
    population, start = national.parameters.population, national["time.start_year"]
    table, men = population.ages.community, population.male_share.community
    ages, shares = _shares_of_cohorts(state)
    cohort = np.searchsorted(ages, np.add(table.age, YEAR - start), side="right") - 1
    people = population.size * shares[:, cohort] * [table.male, table.female] * [[men], [1 - men]]
    band = np.searchsorted(_BANDS, table.age, side="right") - 1
    male, female = ((np.bincount(band, own) / own.sum()).round(4).tolist() for own in people)
    births = population.births_per_1000 * shares[:, 0].mean() * population.size / people.sum()
    note = f"In {start}, such as to arrive at the state's residents of {YEAR} (Census Bureau)"
    values = {
        "population.size": round(people.sum()),
        "population.ages.community": {"age": list(_BANDS), "male": male, "female": female},
        "population.male_share.community": round(float(people[0].sum() / people.sum()), 3),
        "population.births_per_1000": round(float(births), 1),
    }
    return {key: entry(value, "assumed", note) for key, value in values.items()}


def _epidemic(state: State, national: PrisonStudy, fit: StateFit) -> Entries:
    """A state differs in how many inject, and each injector's risk is the nation's.

    The young are infected by today's injecting, and the old by that of the past.
    """
    _, young, old = np.divide(state.prevalence, NATIONS_PREVALENCE).tolist()
    of = "The national fit, scaled to the state's prevalence {} (Rosenberg et al. 2018)".format
    factors = {
        "injection.active_share.community": (young, of("under 50")),
        "injection.former_share.community": (old, of("at 50 to 74")),
        "injection.start_probability": (young, of("under 50")),
        "injection.relapse_ratio": (1 / young, "So that relapse is as in the nation"),
        "baseline.prevalence_factor": (fit.infected_at_start, of("in adults")),
        "baseline.prevalence_ratio.injectors": (
            1 / fit.infected_at_start,
            "So that injectors start as in the nation",
        ),
    }
    return {
        key: entry(times(national.entries[key].value, factor), "fitted", note)
        for key, (factor, note) in factors.items()
    }


def _prisons(state: State, national: PrisonStudy, fit: StateFit) -> Entries:
    arrests = arrests_times(national, fit.first_arrests, fit.last_arrests)
    note = f"To keep {state.prisoners:,} prisoners and {state.admissions:,} admissions a year"
    in_jails = entry(0, "assumed", "BJS has no figure for the state")
    if state.percent_in_jails is not None:
        in_jails = entry(times(state.percent_in_jails, 0.01), "printed", "BJS, Prisoners in 2022")
    return {
        "incarceration.scale": entry(arrests, "fitted", note),
        "incarceration.time_served_factor": entry(fit.stays, "fitted", note),
        "jails.share": in_jails,
    }


def _counts(state: State, national: PrisonStudy, fit: StateFit) -> Entries:
    prisoners, admissions = (
        getattr(state, name) / national[f"history.{name}.{YEAR}"]
        for name in ("prisoners", "admissions")
    )
    infected = state.prevalence.adults / NATIONS_PREVALENCE.adults
    within_reach = prisoners * fit.infected_prisoners * (1 - (state.percent_in_jails or 0) / 100)
    path = f"The nation's path, scaled to arrive at BJS's count for the state in {YEAR}"
    share_of = "The nation's, times the state's share of"
    shares = {
        "population.prisoners": (prisoners, f"In {national['time.start_year']}. {path}"),
        "history.prisoners": (prisoners, path),
        "history.admissions": (admissions, path),
        "history.courses.prison": (within_reach, f"{share_of} infected prisoners outside jails"),
        "history.courses.community": (infected, f"{share_of} infected adults"),
    }
    own = entry("none", "assumed", "The counts are at the state's size")
    return {
        **{
            key: entry(times(national.entries[key].value, share, is_count=True), "assumed", note)
            for key, (share, note) in shares.items()
        },
        **dict.fromkeys(["history.scaled_from.residents", "history.scaled_from.prisoners"], own),
    }


def with_history(state: State, national: PrisonStudy, fit: StateFit) -> Entries:
    residents = _residents(state, national)
    size = residents["population.size"]["value"]
    young = state.prevalence.under_50 / NATIONS_PREVALENCE.under_50
    # Where more are infected, fewer agents tell as much, and each takes longer.
    for_prison = _AGENTS_IN_PRISON / max(fit.infected_prisoners, 1) * size / state.prisoners
    most = national["run.agents"] / max(fit.infected_at_start, young, 1)
    agents = int(min(round(min(for_prison, most), -3), size))
    return {
        "run.agents": entry(agents, "assumed", "Enough for the prisons"),
        **residents,
        **_epidemic(state, national, fit),
        **_prisons(state, national, fit),
        **_counts(state, national, fit),
    }
