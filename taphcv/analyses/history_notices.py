"""What a reader should know about a study that lives through history, or that ought to."""

from collections.abc import Iterator

import numpy as np

from taphcv.engine.processes.history import counts_in
from taphcv.engine.states import Setting
from taphcv.outcomes.table import OUTCOMES
from taphcv.parameters.entries import USER
from taphcv.parameters.loading import PrisonStudy, load
from taphcv.parameters.present import PREVALENCE, is_for_today

_TOLERANCE, _STANDARD_ERRORS = 0.05, 3
_OF_THE_START = (
    "baseline.",
    "population.size",
    "population.prisoners",
    "population.ages",
    "population.male_share",
    "injection.active_share",
    "injection.former_share",
)
_OUTCOMES = {
    "history.prisoners": ("population", Setting.PRISON),
    "history.admissions": ("admissions", Setting.PRISON),
    "history.courses.community": ("treatments", Setting.COMMUNITY),
    "history.courses.prison": ("treatments", Setting.PRISON),
}
_US2023 = (
    "us2023 does not match the observed epidemic. It has about four times the certified liver "
    "deaths, prisoners far sicker than those observed, almost no reinfection, and a prevalence in "
    "prison that halves by itself. All of that flatters treatment. Use the preset us2026."
)


def _on_the_start(study: PrisonStudy, preset: PrisonStudy) -> Iterator[str]:
    time, first = study.parameters.time, preset["time.start_year"]
    own = [key for key, entry in study.entries.items() if entry.origin and entry.source == USER]
    if keys := ", ".join(key for key in own if key.startswith(_OF_THE_START) and key != PREVALENCE):
        yield (
            f"{keys}: your value is for January {time.start_year}, when the simulation starts, and "
            "not for today. history.csv shows what becomes of it. For today's prisons, use "
            f"`taphcv init --state`, {PREVALENCE}, and the keys under screening and treatment."
        )
    if time.start_year != first:
        yield (
            f"time.start_year is {time.start_year}, but {study.preset} starts with the population "
            "and "
            f"the epidemic of {first}, so the fit to history no longer holds. Remove the key."
        )
    if is_for_today(study):
        yield f"{PREVALENCE} asks for {study.entries[PREVALENCE].note}."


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
            "of "
            f"arrests. To change them from now on, give it by year: {{ {time.policy_year} = ... }}."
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
    for key, (outcome, setting) in _OUTCOMES.items():
        wanted = np.array([each[key] for each in counts], float)
        found = history[:, list(OUTCOMES).index(outcome), :, setting].mean(axis=0)
        noise = np.sqrt(wanted * parameters.people_per_agent / len(history))
        gap = abs(found - wanted)
        if (missed := gap > _TOLERANCE * wanted + _STANDARD_ERRORS * noise).any():
            worst = np.where(missed, gap, 0).argmax()
            yield (
                f"The model cannot follow {key} in {missed.sum()} of the years. In {years[worst]} "
                "it "
                f"has {found[worst]:,.0f} against {wanted[worst]:,.0f}, as too few people are "
                "eligible, due for release or at risk of arrest, or too many return."
            )
