"""The outcomes of one scenario in one replicate, year by year, for the whole population."""

from itertools import pairwise

import numpy as np

from taphcv.outcomes.rows import Simulation
from taphcv.outcomes.table import OUTCOMES
from taphcv.parameters.schema import Parameters

_PRICED = ("costs.", "harm_reduction.", "jails.", "treatment.cap.")

Yearly = dict[str, np.ndarray]
"""Outcomes by name. The last two axes of each are the calendar year and the setting."""


def _spans(parameters: Parameters, years: np.ndarray) -> list[slice]:
    """The runs of years in which no value that the rows read changes."""
    tables = [parameters.series(key, years) for key in parameters.tables if key.startswith(_PRICED)]
    changes = [at for at in range(1, len(years)) if any(own[at] != own[at - 1] for own in tables)]
    return [slice(*ends) for ends in pairwise([0, *changes, len(years)])]


def yearly_outcomes(ledger: np.ndarray, parameters: Parameters) -> Yearly:
    """Every simulated year's outcomes, from the start of the run-in. Nothing is discounted."""
    first, scale = parameters.time.start_year, parameters.people_per_agent
    years = first + np.arange(len(ledger))
    spans = [
        Simulation(ledger[span], parameters.in_year(first + span.start), OUTCOMES, years[span])
        for span in _spans(parameters, years)
    ]
    return {
        name: np.concatenate([span[name] for span in spans])
        * (scale if outcome.unit.scales else 1.0)
        for name, outcome in OUTCOMES.items()
    }
