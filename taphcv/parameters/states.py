"""The 50 states' own figures.

Residents and their ages are the Census Bureau's, of July 2023. Prisons are from BJS, Prisoners in
2023, and prisoners in local jails from Prisoners in 2022. Adults' prevalence in 2013-16 is from
Rosenberg et al., JAMA Netw Open 2018;1:e186371, and Bradley et al., Hepatol Commun 2020.
"""

import csv
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from taphcv.errors import InputError, nearest
from taphcv.parameters.entries import USER
from taphcv.parameters.loading import PRESETS, PrisonStudy
from taphcv.parameters.observed import PREVALENCES, figures_of

_PRICES = (
    "costs.drugs.pangenotypic",
    *(f"costs.prison_drugs.{name}" for name in ("per_course", "discount", "subscription")),
)
_FEW_IN_JAILS = 0.05


class Prevalence(NamedTuple):
    """Adults who carried the virus in 2013-16."""

    adults: float
    under_50: float  # in every 100,000, as is the next
    from_50_to_74: float


NATIONS_PREVALENCE = Prevalence(2_267_000, 513, 1632)


@dataclass(frozen=True)
class State:
    name: str
    code: str
    residents: int
    prisoners: int
    men: int  # among the prisoners
    admissions: int  # in a year, on sentences of over a year
    includes_jails: bool  # prisons and jails are one system, and `prisoners` counts both
    percent_in_jails: float | None = None  # of `prisoners`, held in local jails; None if unknown
    prevalence: Prevalence = NATIONS_PREVALENCE


def rows_of(file: str) -> list[list[str]]:
    """One of the shipped tables, with its header."""
    return list(csv.reader((PRESETS / file).read_text("utf-8").splitlines()))


def _state(row: list[str]) -> State:
    residents, prisoners, men, admissions, unified = map(int, row[2:7])
    in_jails, prevalence = float(row[7]) if row[7] else None, Prevalence(*map(float, row[8:]))
    return State(
        row[0], row[1], residents, prisoners, men, admissions, bool(unified), in_jails, prevalence
    )


@cache
def all_states() -> list[State]:
    return [_state(row) for row in rows_of("states_2023.csv")[1:]]


def state_names() -> list[str]:
    return [state.name for state in all_states()]


def find_state(name: str) -> State:
    """The state with this name or postal code, in any letter case."""
    typed = " ".join(name.replace(".", "").replace("-", " ").replace("_", " ").casefold().split())
    for state in all_states():
        if typed in {state.name.casefold(), state.code.casefold()}:
            return state
    meant = nearest(name, state_names())
    advice = f"Did you mean {meant}?" if meant else "Give the name or postal code of one of the 50."
    raise InputError(f"Unknown state {name}. {advice}")


def _still_national(state: State, study: PrisonStudy) -> str:
    given, entries = {figure.name for figure in figures_of(study)}, study.entries
    is_own = {
        "injectors' share of the arrests": given.intersection(PREVALENCES),
        "testing in prison": "entrants_tested" in given or entries["screening.who"].origin,
        "courses in prison": "courses" in given or entries["history.courses.prison"].source == USER,
        "the price of a course": any(entries[key].origin for key in _PRICES),
        "prisoners' ages in 2009": entries["population.ages.prison"].origin,
        "the spread of stays": entries["incarceration.sentences"].origin,
        "mortality": entries["population.life_table"].origin,
    }
    national = ", ".join(filter(lambda name: not is_own[name], is_own))
    return (
        f"These are national stand-ins, and not figures of {state.name}: {national}"
        f"{', ' * bool(national)}rates of return, injectors' behaviour, care outside, other costs, "
        "and the shape of history since 2009. Intervals do not allow for their being wrong."
    )


def _on_jails(state: State, study: PrisonStudy) -> list[str]:
    share = study["jails.share"]
    if state.percent_in_jails is None and not (share or state.includes_jails):
        return ["BJS does not say how many of its prisoners are in local jails. Set jails.share."]
    if share < _FEW_IN_JAILS:
        return []
    return [
        f"{share:.0%} of the prisoners are held in local jails (jails.share). A scenario tests and "
        "treats them only as far as its jails.reach says, which is 0 unless you set it."
    ]


def caveats(state: State, study: PrisonStudy) -> list[str]:
    """What somebody who uses a state's study has to know."""
    found = [
        f"Residents, prisoners, men among prisoners and admissions are those of {state.name}. "
        "Unless the study sets its own, these are national stand-ins: prevalence in prison "
        "(baseline.prison_prevalence) and outside, awareness, injecting, ages, mortality, the "
        "spread of sentences, testing and treatment today, and prices."
    ]
    if study["history.last_year"]:
        found = [_still_national(state, study), *_on_jails(state, study)]
    if state.includes_jails and study["observed.admissions"] is None:
        found.append(
            f"Warning: {state.name} runs prisons and jails as one system. Its count includes "
            "people in jail, but its admissions cover only sentences of over a year. The model "
            "therefore has longer stays and fewer entrants than the real system."
        )
    return found
