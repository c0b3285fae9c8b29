"""A worker's task: one replicate, simulated and priced. It imports no more than that takes."""

import numpy as np

from taphcv.economics.totals import summary_outcomes
from taphcv.execution.checkpoints import TaskResult
from taphcv.model import ModelClass, simulate
from taphcv.outcomes.yearly import yearly_outcomes
from taphcv.parameters.loading import PrisonStudy


def price(ledgers: dict[str, np.ndarray], study: PrisonStudy) -> TaskResult:
    """One replicate's part of `Replicates`."""
    yearly = [
        yearly_outcomes(ledger, study.parameters_of(name)) for name, ledger in ledgers.items()
    ]
    totals = [summary_outcomes(outcomes, study.parameters) for outcomes in yearly]
    # The comparator's prices, like the rest of it, hold only from the policy year.
    (first, ledger), *_ = ledgers.items()
    usual = yearly_outcomes(ledger, study.parameters) if study.scenarios[first] else yearly[0]
    return {
        "history": np.array(list(usual.values()))[:, : study.parameters.time.run_in_years],
        "totals": np.array([list(outcomes.values()) for outcomes in totals]),
        "yearly": np.array([list(outcomes.values()) for outcomes in yearly]),
    }


def run_replicate(study: PrisonStudy, replicate: int, model_class: ModelClass) -> TaskResult:
    return price(simulate(study, replicate, model_class), study)
