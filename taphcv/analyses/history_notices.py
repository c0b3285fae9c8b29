"""What a reader should know about a study that lives through history, or that ought to."""

from collections.abc import Iterator

import numpy as np

from taphcv.engine.processes.history import counts_in
from taphcv.engine.states import Setting
from taphcv.outcomes.table import OUTCOMES
from taphcv.parameters.entries import USER
from taphcv.parameters.loading import PrisonStudy, load
from taphcv.parameters.observed import FITTED_TO, PREVALENCE

_TOLERANCE, _STANDARD_ERRORS = 0.05, 3
# How the keys of the starting population begin, and what says the same of today, if anything does.
_OF_THE_START = {
    "baseline.aware": "the keys under screening and diagnosis, which decide who knows",
    "baseline.prevalence": "observed.entrants_viraemic",
    "baseline.": "",
    "population.size": "a state's residents, with `taphcv init --state`",
    "population.prisoners": "observed.prisoners and observed.admissions",
    "population.ages": "",
    "population.male_share.prison": "incarceration.male_ratio",
    "population.male_share.community": "",
    "injection.active_share": "injection.start_probability by year",
    "injection.former_share": "injection.quit_probability by year",
}
_OF_LATER_YEARS = (
    PREVALENCE,
    "baseline.newborn_prevalence",
    "baseline.genotypes",
    "baseline.excess_alcohol",
)
_STAYS = "releases can move only so far. Check incarceration.time_served_factor"
_ARRESTS = "too few are at risk of arrest, or too many return"
_COURSES = "only those who are diagnosed and eligible can start, within any cap"
_OUTCOMES = {  # each count in the results, and why it can be missed
    "history.prisoners": ("population", Setting.PRISON, _STAYS),
    "history.admissions": ("admissions", Setting.PRISON, _ARRESTS),
    "history.courses.community": ("treatments", Setting.COMMUNITY, _COURSES),
    "history.courses.prison": ("treatments", Setting.PRISON, _COURSES),
}
_US2023 = (
    "us2023 does not match the observed epidemic. It has about four times the certified liver "
    "deaths, prisoners far sicker than those observed, almost no reinfection, and a prevalence in "
    "prison that halves by itself. All of that flatters treatment. Use the preset us2026."
)


def _on_the_start(study: PrisonStudy, preset: PrisonStudy) -> Iterator[str]:
    time, first = study.parameters.time, preset["time.start_year"]
    instead = {
        key: next(advice for start, advice in _OF_THE_START.items() if key.startswith(start))
        for key, entry in study.entries.items()
        if key.startswith(tuple(_OF_THE_START)) and not key.startswith(_OF_LATER_YEARS)
        # Whoever names the year in a note, as a state's study does, knows which year it is.
        if entry.origin and entry.source != "fitted" and str(time.start_year) not in entry.note
    }
    if instead:
        advice = "; ".join(filter(None, dict.fromkeys(instead.values())))
        yield (
            f"{', '.join(instead)}: your value is for January {time.start_year}, when the "
            "simulation starts, and not for today. history.csv shows what becomes of it. "
        ) + (f"For today, set instead: {advice}." if advice else "No key sets it for today.")
    if time.start_year != first:
        yield (
            f"time.start_year is {time.start_year}, but {study.preset} starts with the population "
            f"and the epidemic of {first}, so the fit to history no longer holds. Remove the key. "
            "To move the start of the policies, set time.policy_year."
        )
    if study[FITTED_TO] and (note := study.entries[FITTED_TO].note):
        yield f"To meet your figures, the model takes it that {note}."


def _on_counts(study: PrisonStudy) -> Iterator[str]:
    parameters = study.parameters
    time, history, population = parameters.time, parameters.history, parameters.population
    scales = [
        f"{name} by {own / counted:.3g}"
        for name, own, counted in [
            ("the prisons' counts", population.prisoners, history.scaled_from.prisoners),
            ("courses outside", population.size, history.scaled_from.residents),
        ]
        if counted not in {None, own}
    ]
    if scales:
        yield (
            f"history is scaled to this population: {' and '.join(scales)}. If its counts are your "
            'own, set the keys under history.scaled_from to "none".'
        )
    later = {
        key: parameters.series(key, [time.policy_year - 1, *time.policy_years]) for key in _OUTCOMES
    }
    if keys := ", ".join(key for key, own in later.items() if set(own) - {None, own[0]}):
        yield (
            f"{keys}: counts are followed only before {time.policy_year} (time.policy_year). For "
            "later changes, give incarceration.scale or treatment.start_probability by year."
        )
    scale = study.entries["incarceration.scale"]
    is_plain = (
        scale.origin and scale.source == USER and "incarceration.scale" not in parameters.tables
    )
    if is_plain and counts_in(parameters, time.policy_year - 1)["history.admissions"] is not None:
        yield (
            "One value of incarceration.scale does little, as history.admissions sets the number "
            "of arrests. To change them from now on, give it by year: "
            f"{{ {time.policy_year} = ... }}."
        )


def on_history(study: PrisonStudy) -> list[str]:
    preset = load(preset=study.preset)
    return [
        *[_US2023] * (study.preset == "us2023"),
        *(_on_the_start(study, preset) if study["history.last_year"] else ()),
        *_on_counts(study),
    ]


def on_missed_counts(study: PrisonStudy, history: np.ndarray) -> Iterator[str]:
    """`history` has the outcomes by replicate, outcome, year and setting."""
    parameters = study.parameters
    years = np.arange(parameters.time.start_year, parameters.time.policy_year)
    counts = [counts_in(parameters, year) for year in years.tolist()]
    for key, (outcome, setting, why) in _OUTCOMES.items():
        wanted = np.array([each[key] for each in counts], float)
        found = history[:, list(OUTCOMES).index(outcome), :, setting].mean(axis=0)
        noise = np.sqrt(wanted * parameters.people_per_agent / len(history))
        gap = abs(found - wanted) - parameters.people_per_agent  # a count of agents is rounded
        if (missed := gap > _TOLERANCE * wanted + _STANDARD_ERRORS * noise).any():
            worst = np.where(missed, gap, 0).argmax()
            yield (
                f"The model cannot follow {key} in {', '.join(map(str, years[missed]))}. In "
                f"{years[worst]} it has {found[worst]:,.0f} against {wanted[worst]:,.0f}, as {why}."
            )
