"""Fits the 50 states' versions of us2026, and checks each on fresh seeds.

python calibration/states.py           # writes presets/states_fit.csv, then states.csv here
python calibration/states.py --check   # only the second
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import taphcv
from taphcv.calibration.states import entries_of
from taphcv.calibration.status_quo import status_quo, steadying
from taphcv.engine.states import Setting
from taphcv.execution.workers import Execution
from taphcv.outcomes.yearly import Yearly
from taphcv.parameters.loading import PRESETS, PrisonStudy
from taphcv.parameters.state_history import STEADY_YEARS, YEAR, StateFit
from taphcv.parameters.states import NATIONS_PREVALENCE, State, all_states

MEMBERS, CHECKED, AGENTS = 12, 20, 400_000
STEPS = (1, 1, 0.5)  # the last is halved, as what is left by then is mostly noise
SURVEY, TREATED = slice(2013 - 2009, 2017 - 2009), slice(2015 - 2009, YEAR + 1 - 2009)
NATIONAL, EXECUTION = taphcv.load(preset="us2026"), Execution(jobs=-1)


def simulated(study: PrisonStudy, first: int, count: int, agents: int = AGENTS) -> Yearly:
    study = study.with_values({"run.agents": min(study["run.agents"], agents)})
    return status_quo(study, range(first, first + count), STEADY_YEARS, EXECUTION)


def infected(yearly: Yearly) -> float:
    return yearly["infected"][:, SURVEY].sum(axis=2).mean()


def in_prison(yearly: Yearly) -> float:
    return yearly["prevalence"][:, TREATED, Setting.PRISON].mean()


def share_of_infected(state: State) -> float:
    return state.prevalence.adults / NATIONS_PREVALENCE.adults


def fitted(state: State, nation: Yearly) -> StateFit:
    nations_stay = NATIONAL[f"history.prisoners.{YEAR}"] / NATIONAL[f"history.admissions.{YEAR}"]
    fit = StateFit(state.prisoners / state.admissions / nations_stay, 1.02, 1.12, 1, 1)
    size = entries_of(state, NATIONAL, fit)["population.size"]["value"]
    of_infected = share_of_infected(state) * NATIONAL["population.size"] / size
    fit = fit._replace(infected_at_start=of_infected)
    for number, step in enumerate(STEPS, start=1):
        study = NATIONAL.with_values(entries_of(state, NATIONAL, fit))
        yearly = simulated(study, 1000 * number, MEMBERS)
        # The infections of 2009 are about three quarters of those that the survey finds.
        outside = (share_of_infected(state) * infected(nation) / infected(yearly)) ** (4 / 3)
        inside = in_prison(yearly) / in_prison(nation) / fit.infected_prisoners
        factors = np.power([*steadying(study, yearly), outside, inside], step)
        fit = StateFit(*(fit * factors).round(3).tolist())
    return fit


def checked(state: State, nation: Yearly) -> dict[str, object]:
    """The model against the state's figures, less 1."""
    study = taphcv.for_state(state.code)
    yearly, start = simulated(study, 0, CHECKED), study.parameters.time.run_in_years
    row: dict[str, object] = {"state": state.name}
    for name, outcome in [("prisoners", "population"), ("admissions", "admissions")]:
        off = yearly[outcome][..., Setting.PRISON].mean(axis=0) / getattr(state, name) - 1
        by_five_years = off[start:].reshape(-1, 5).mean(axis=1)
        row[f"{name}_{YEAR}"], row[f"{name}_mean"] = off[YEAR - 2009], off[start:].mean()
        row[f"{name}_worst_five_years"] = max(by_five_years, key=abs)
    row["share_of_infected"] = infected(yearly) / infected(nation) / share_of_infected(state) - 1
    return row


def main() -> None:
    if "--check" not in sys.argv:
        nation = simulated(NATIONAL, 1000, MEMBERS, 10**6)
        fits = {state.code: fitted(state, nation) for state in all_states()}
        table = pd.DataFrame(fits.values(), pd.Index(fits, name="code"))
        table.to_csv(PRESETS / "states_fit.csv")
    nation = simulated(NATIONAL, 0, CHECKED, 10**6)
    record = pd.DataFrame(checked(state, nation) for state in all_states()).round(3)
    record.to_csv(Path(__file__).with_name("states.csv"), index=False)
    print(record.describe().round(3).to_string())


if __name__ == "__main__":
    main()
