"""The liver's stage among the people who start infected, by year of age."""

import numpy as np

from taphcv.engine.processes import liver
from taphcv.engine.processes.infection import cumulative_shares
from taphcv.engine.states import Setting, Stage
from taphcv.parameters.schema import Parameters
from taphcv.parameters.schema.common import MAX_AGE

_YOUNGEST_INFECTED = 15
_AT_START = slice(Stage.F0, Stage.HCC + 1)


def _monthly_moves(parameters: Parameters) -> np.ndarray:
    """By year of age, the chance of going from each stage to each. Rows lack those who leave."""
    given = liver.kernel_parameters(parameters)
    moves = np.zeros((MAX_AGE, len(Stage), len(Stage)))
    for stage in liver.FIBROSIS_STEPS:
        staying = 1 - given["fibrosis"][stage].mean(axis=(0, 1, 2, 3))
        moves[:, stage, stage + 1] = 1 - staying**parameters.baseline.past_fibrosis_ratio
    moves[:, :, Stage.DC] += given["to_dc"][:, liver.CHRONIC]
    moves[:, :, Stage.HCC] += given["to_hcc"][:, liver.CHRONIC]
    leaving = given["to_death"][:, liver.CHRONIC, liver.LATER]
    leaving = leaving + given["to_transplant"][:, Setting.COMMUNITY]
    stages = np.arange(len(Stage))
    moves[:, stages, stages] = np.maximum(1 - moves.sum(axis=2) - leaving, 0)
    return moves[:, _AT_START, _AT_START]


def cumulative_stages(parameters: Parameters) -> np.ndarray:
    """The table's shares from F0 to cancer, or else those that the liver's own course leads to.

    The age at infection then has a gamma distribution of shape 2 from age 15, and everybody's
    disease has run untreated since.
    """
    baseline = parameters.baseline
    if baseline.mean_age_at_infection is None:
        return np.tile(cumulative_shares(baseline.stages), (MAX_AGE, 1))
    years = np.maximum(np.arange(MAX_AGE) + 0.5 - _YOUNGEST_INFECTED, 1e-9)
    infected = years * np.exp(-2 * years / (baseline.mean_age_at_infection - _YOUNGEST_INFECTED))
    yearly = np.linalg.matrix_power(_monthly_moves(parameters), 12)
    by_age = np.zeros(yearly.shape[:2])
    for age in range(MAX_AGE):
        by_age[age] = by_age[age - 1] @ yearly[age - 1]
        by_age[age, 0] += infected[age]
    cumulative = np.cumsum(by_age, axis=1)
    return cumulative / cumulative[:, -1:]
