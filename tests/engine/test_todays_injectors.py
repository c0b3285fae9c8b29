"""Two levels of injecting, excess deaths, and the therapy that lowers them."""

import math

import numpy as np
import pytest
from support import (
    LIFERS,
    PEOPLE,
    assert_binomial,
    flow,
    infected,
    outcome,
    people,
    sentences_of,
    stepped,
    still,
)

import taphcv
from taphcv.engine.states import Injection

INJECTING = {"injection.active_share": {"community": 1, "prison": 1}}
LEVELS = {**INJECTING, "injection.occasional_share": 0.7}
DYING = {**INJECTING, "population.excess_deaths.rate": 0.24}
THERAPY = "harm_reduction.opioid_agonist_therapy"
ALL_LEAVE = {"population.prisoners": PEOPLE, **sentences_of(1 / 12)}  # in the first month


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


def test_the_young_start_more_often():
    by_age = {"age": [15, 25], "first_injection": [1, 0.25], "active": [1, 1], "former": [1, 1]}
    model = stepped(still({"injection.start_probability": 0.02, "injection.by_age": by_age}))
    assert_binomial(flow(model, "first_injections"), PEOPLE, 1 - 0.98 ** (12 * 0.25))


@pytest.mark.parametrize(
    ("changes", "months_at_the_rate"),
    [
        ({}, 12),
        (LIFERS | {"population.excess_deaths.prison_ratio": 0.25}, 3),
        ({THERAPY: {"coverage.community": 1, "death_ratio": 0.5}}, 6),
        (
            ALL_LEAVE | {"population.excess_deaths": {"release_ratio": 3, "release_months": 4}},
            1 + 3 * 4 + 7,
        ),
        (
            ALL_LEAVE
            | {THERAPY: {"coverage.prison": 1, "death_ratio": 0, "months_after_release": 4}},
            7,
        ),
    ],
)
def test_excess_deaths(changes, months_at_the_rate):
    deaths = flow(stepped(still(DYING, changes)), "injecting_deaths")
    assert_binomial(deaths, PEOPLE, -math.expm1(-0.02 * months_at_the_rate))


def test_excess_deaths_add_to_the_life_tables():
    table = {
        "population.life_table": {"age": [0], "male": [0.1], "female": [0.1]},
        "population.mortality_ratio.injecting": 1,
    }
    assert_binomial(len(people(stepped(still(DYING, table)))), PEOPLE, 0.9 * math.exp(-0.24))


def test_therapy_after_release_is_paid_for():
    therapy = {THERAPY: {"coverage.prison": 1, "months_after_release": 4}, "run.agents": 100}
    results = taphcv.run(still(INJECTING, ALL_LEAVE, therapy), jobs=1)
    assert outcome(results, "cost_harm_reduction") == pytest.approx(PEOPLE * 6500 * 4 / 12)
