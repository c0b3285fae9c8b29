"""The 50 states: residents (Census Bureau, July 2023) and prisons (BJS, Prisoners in 2023)."""

import csv
from dataclasses import dataclass
from functools import cache

from taphcv.errors import InputError, nearest
from taphcv.parameters.loading import PRESETS


@dataclass(frozen=True)
class State:
    name: str
    code: str
    residents: int
    prisoners: int
    men: int  # among the prisoners
    admissions: int  # in a year, on sentences of over a year
    includes_jails: bool  # prisons and jails are one system, and `prisoners` counts both


@cache
def all_states() -> list[State]:
    _, *rows = csv.reader((PRESETS / "states_2023.csv").read_text("utf-8").splitlines())
    return [
        State(name, code, int(residents), int(prisoners), int(men), int(admissions), jails == "1")
        for name, code, residents, prisoners, men, admissions, jails in rows
    ]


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


def caveats(state: State, has_history: bool) -> list[str]:
    """What somebody who uses a state's study has to know."""
    found = [
        f"Residents, prisoners, men among prisoners and admissions are those of {state.name}. "
        "Unless the study sets its own, these are national stand-ins: prevalence in prison "
        "(baseline.prison_prevalence) and outside, awareness, injecting, ages, mortality, the "
        "spread of sentences, testing and treatment today, and prices."
    ]
    if has_history:
        found[0] += (
            " The state's figures are of 2023. Earlier years and the courses given (history) are "
            "the nation's, scaled to them. Intervals do not allow for the stand-ins' being wrong."
        )
    if state.includes_jails:
        found.append(
            f"Warning: {state.name} runs prisons and jails as one system. Its count includes "
            "people in jail, but its admissions cover only sentences of over a year. The model "
            "therefore has longer stays and fewer entrants than the real system."
        )
    return found
