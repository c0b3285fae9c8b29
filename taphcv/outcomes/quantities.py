"""Quantities that take more than a line to read from a ledger, by year and setting, in agents."""

import numpy as np

from taphcv.engine.ledger import Care, Cascade
from taphcv.engine.states import Setting
from taphcv.outcomes.rows import Simulation

IN_PRISON = np.arange(len(Setting)) == Setting.PRISON


def share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """part / whole, and 0 where there is nobody."""
    return np.divide(part, whole, out=np.zeros(part.shape), where=whole > 0)


def cascade(sim: Simulation, step: Cascade) -> np.ndarray:
    return np.outer(sim.ledger["cascade"][:, step], IN_PRISON)


def years_by_injection(sim: Simulation) -> np.ndarray:
    """Person-years, with a third axis for the history of injecting."""
    return sim.ledger["person_months"].sum(axis=(3, 4)) / 12


def uninfected_years(sim: Simulation) -> np.ndarray:
    infected_months = sim.case_months[..., Care.ACUTE :].sum(axis=(2, 3))
    return sim["person_years"] - infected_months / 12
