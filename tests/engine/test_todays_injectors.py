"""Two levels of injecting."""

import math

import numpy as np
import pytest
from support import (
    LIFERS,
    PEOPLE,
    assert_binomial,
    infected,
    people,
    stepped,
    still,
)

from taphcv.engine.states import Injection

INJECTING = {"injection.active_share": {"community": 1, "prison": 1}}
LEVELS = {**INJECTING, "injection.occasional_share": 0.7}


@pytest.mark.parametrize("setting", [{}, LIFERS])
def test_each_level_is_infected_in_proportion_to_its_risk(setting):
    risk = {
        "baseline_probability": 0.3,
        "needle_sharing_ratio": 1,
        "occasional_ratio": 0.4,
        "prison_ratio": 1.5,
    }
    study = still(LEVELS, infected(0.5), setting, {"transmission": risk})
    start, end = people(stepped(study, 0)), people(stepped(study, 1))
    weight, ill = np.where(start["occasional"], 0.4, 1), start["case"] >= 0
    force = 0.3 * (1.5 if setting else 1) * weight[ill].sum() / weight.sum()
    for level in (0.4, 1):
        at_risk = ~ill & (weight == level)
        assert_binomial(
            (end["case"][at_risk] >= 0).sum(), at_risk.sum(), -math.expm1(-level * force)
        )


def test_each_level_has_its_own_ratio_of_arrest():
    ratios = {
        "scale": 1,
        "male_ratio": 1,
        "active_injector_ratio": 20,
        "occasional_injector_ratio": 3,
    }
    first_time = {"incarceration.first_time": {"age": [18], "probability": [0.01]}}
    end = people(stepped(still(LEVELS, first_time, {"incarceration": ratios}), 1))
    assert_binomial(end["occasional"].sum(), PEOPLE, 0.7)
    for occasional, ratio in [(False, 20), (True, 3)]:
        own = end[end["occasional"] == occasional]
        assert_binomial(own["setting"].sum(), len(own), 1 - 0.99**ratio)


def test_levels_are_forgotten_at_their_rate_and_keep_their_shares():
    study = still(LEVELS, {"injection.new_level_probability": 0.1})
    start, end = people(stepped(study, 0)), people(stepped(study))
    frequent = ~start["occasional"]
    assert_binomial(end["occasional"][frequent].sum(), frequent.sum(), 0.7 * (1 - 0.9**12))
    assert_binomial(end["occasional"].sum(), PEOPLE, 0.7)
    assert (end["injection"] == Injection.ACTIVE).all()
