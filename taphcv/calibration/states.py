"""A study of one state, with arrests and stays fitted so that its prisons keep their size."""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from taphcv.calibration.present import fitted_to_today
from taphcv.calibration.search import Search
from taphcv.calibration.targets import Free, Problem, Target
from taphcv.calibration.trials import Trials
from taphcv.execution.workers import Execution
from taphcv.parameters.by_year import ByYear, parsed, written
from taphcv.parameters.loading import STATE_PRESET, PrisonStudy, load
from taphcv.parameters.states import State, find_state

AGENTS_IN_PRISON = 6000  # enough to tell scenarios apart, and quick
_AGENTS_IN_PRISON_WITH_HISTORY = 4000  # as the nation has, since a run is far longer
_MOST_AGENTS_IN_FIT = 1_000_000
_EVALUATIONS = 6
_TOLERANCE = 0.05
# Roughly how the logarithms of admissions and of prisoners follow those of the arrest scale and of
# time served. Knowing them spares the search its finite differences.
_ELASTICITIES = np.array([[0.9, -0.1], [0.9, 0.65]])
_YEAR, _NATIONS_RESIDENTS = 2023, 336_806_231  # Census Bureau
_BJS, _TIME_SERVED = "BJS, Prisoners in 2023", "incarceration.time_served_factor"

Entries = dict[str, dict[str, object]]


def _entry(value: object, source: str, note: str) -> dict[str, object]:
    return {"value": value, "source": source, "note": note}


def _counts(state: State, national: PrisonStudy) -> Entries:
    male_share, national_share = (
        state.men / state.prisoners,
        national["population.male_share.prison"],
    )
    odds_ratio = male_share / (1 - male_share) * (1 - national_share) / national_share
    has_history = national["history.last_year"] is not None
    entries = {
        "population.name": _entry(
            state.name, "printed", "Prevalence and more are national stand-ins"
        ),
        "population.male_share.prison": _entry(
            round(male_share, 3),
            "printed",
            _BJS + f". It stands in for {national['time.start_year']}" * has_history,
        ),
        "incarceration.male_ratio": _entry(
            round(national["incarceration.male_ratio"] * odds_ratio, 1),
            "fitted" if has_history else "assumed",  # an ensemble's spread carries over to a fit
            "The national fit, scaled to that share",
        ),
        **(_with_history if has_history else _from_today)(state, national),
    }
    return {key: entries[key] for key in national.entries if key in entries}


def _from_today(state: State, national: PrisonStudy) -> Entries:
    for_prison = round(AGENTS_IN_PRISON * state.residents / state.prisoners, -3)
    agents = min(for_prison, state.residents, national["run.agents"])
    return {
        "run.agents": _entry(int(agents), "assumed", "Enough for the prisons"),
        "time.start_year": _entry(
            national["time.policy_year"],
            "assumed",
            "The latest figures hold when the policy starts",
        ),
        "population.size": _entry(state.residents, "printed", "Census Bureau, 2023"),
        "population.prisoners": _entry(state.prisoners, "printed", _BJS),
        "elimination.infections_2015": _entry("none", "assumed", "Not known for the state"),
    }


def _with_history(state: State, national: PrisonStudy) -> Entries:
    """The nation's past, scaled so that it arrives at the state's own figures."""
    of_residents = state.residents / _NATIONS_RESIDENTS
    of_prisoners = state.prisoners / national[f"history.prisoners.{_YEAR}"]
    of_admissions = state.admissions / national[f"history.admissions.{_YEAR}"]
    start, path = national["time.start_year"], f"The nation's path, scaled to arrive in {_YEAR} at"
    share_of = f"The nation's, times the state's share in {_YEAR} of"

    def scaled(key: str, share: float, note: str) -> dict[str, object]:
        def point(count: object, _: str = "") -> object:
            return round(share * count) if isinstance(count, int | float) else count

        given = parsed(national.entries[key].value)
        value = written(given.mapped(point)) if isinstance(given, ByYear) else point(given)
        return _entry(value, "assumed", note)

    shares = {
        "population.size": (of_residents, f"In {start}. {path} the Census's {state.residents:,}"),
        "population.prisoners": (of_prisoners, f"In {start}. {path} BJS's {state.prisoners:,}"),
        "history.prisoners": (of_prisoners, f"{path} BJS's count for the state"),
        "history.admissions": (of_admissions, f"{path} BJS's count for the state"),
        "history.courses.prison": (of_prisoners, f"{share_of} prisoners"),
        "history.courses.community": (of_residents, f"{share_of} residents"),
    }
    own = _entry("none", "assumed", "The counts are at the state's size")
    size = round(of_residents * national["population.size"])
    for_prison = round(_AGENTS_IN_PRISON_WITH_HISTORY * size / state.prisoners, -3)
    agents = int(min(for_prison, size, national["run.agents"]))
    return {
        "run.agents": _entry(agents, "assumed", "Enough for the prisons"),
        **{key: scaled(key, *how) for key, how in shares.items()},
        **dict.fromkeys(["history.scaled_from.residents", "history.scaled_from.prisoners"], own),
    }


def _fit_prisons(
    state: State, study: PrisonStudy, national: PrisonStudy
) -> tuple[dict[str, float], list[str]]:
    """The fitted values, and a warning of any target that they miss."""
    time = study.parameters.time
    years = [time.policy_year, time.last_year]
    goals = {
        "admissions": ("prison_admissions", state.admissions * time.horizon_years),
        "prisoners": ("prison_population", state.prisoners),
    }
    free = [
        Free("incarceration.scale", national["incarceration.scale"], 0.001, 10),
        Free(_TIME_SERVED, national[_TIME_SERVED], 0.01, 10),
    ]
    elasticities = _ELASTICITIES
    if national["history.last_year"]:  # which meets the admissions by itself
        stay = state.prisoners / state.admissions
        nations = national[f"history.prisoners.{_YEAR}"] / national[f"history.admissions.{_YEAR}"]
        free, elasticities = (
            [Free(_TIME_SERVED, min(stay / nations, 10), 0.01, 10)],
            _ELASTICITIES[:, 1:],
        )
    targets = {
        name: Target(measure=measure, years=years, value=value, tolerance=_TOLERANCE)
        for name, (measure, value) in goals.items()
    }
    quick = study.with_values({"run.agents": min(study["run.agents"], _MOST_AGENTS_IN_FIT)})
    search = Search(Trials(quick, Problem(targets, free), Execution(jobs=1)))
    start = search.position_of({one.key: one.start for one in free})
    values = search.values_at(search.descend(start, 1, _EVALUATIONS, elasticities / _TOLERANCE))
    (trial,) = search.trials.run([values], 1)
    errors = zip(goals, trial.measured / search.goals - 1, strict=True)
    missed = [f"{name} by {error:+.0%}" for name, error in errors if abs(error) > _TOLERANCE]
    return values, [f"The fit misses {' and '.join(missed)}."] if missed else []


class StateFit(NamedTuple):
    entries: Entries  # what it changes in a preset, each with its source
    warnings: list[str]


@cache
def fit_state(state: State, preset: str) -> StateFit:
    national = load(preset=preset)
    counts = _counts(state, national)
    fitted, warnings = _fit_prisons(state, national.with_values(counts), national)
    note = f"To {state.prisoners:,} prisoners and {state.admissions:,} admissions a year"
    note = ". ".join([note, *warnings])
    entries = counts | {key: _entry(value, "fitted", note) for key, value in fitted.items()}
    return StateFit(entries, warnings)


def for_state(
    name: str, *, preset: str = STATE_PRESET, overrides: Mapping[str, Any] | None = None
) -> PrisonStudy:
    """The study that `taphcv init --state` writes, for a state's name or postal code.

    Residents, prisoners and admissions are the state's. Everything else, prevalence included, is
    national unless `overrides` changes it. Fitting the prisons takes a few seconds, and meeting a
    `baseline.prison_prevalence` among the `overrides` takes longer.
    """
    state = find_state(name)
    study = load(preset=preset).with_values(fit_state(state, preset).entries, state.name)
    return fitted_to_today(study.with_values(overrides or {}), Execution(jobs=1))
