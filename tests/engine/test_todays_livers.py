"""Livers that depend on age, life after a late cure, and a start that follows from the model."""

import math

import numpy as np
import pytest
from scipy import integrate, stats
from support import (
    CERTAIN_TREATMENT,
    PEOPLE,
    aged,
    all_at,
    assert_binomial,
    cases,
    flow,
    infected,
    outcome,
    people,
    sentences_of,
    stepped,
    still,
)

import taphcv
from taphcv.engine.states import Stage

CURING = {
    **infected(1),
    **CERTAIN_TREATMENT,
    "baseline.aware.community": 1,
    "treatment.regimen.community": "pangenotypic",
    "regimens.pangenotypic": {"weeks_cirrhosis": 4, "cure_cirrhosis": 1},
}


@pytest.mark.parametrize(("age", "ratio"), [(25, 0.2), (35, 0.4), (60, 1)])
def test_fibrosis_is_slower_in_the_young(age, ratio):
    changes = {"liver.f0_to_f1": 0.6, "fibrosis": {"speed": 2, "young_ratio": 0.2}}
    model = stepped(still(infected(1), changes, {"population.ages.community": aged(age)}), 1)
    assert_binomial((cases(model)["stage"] == Stage.F1).sum(), PEOPLE, 1 - 0.4 ** (2 * ratio / 12))


@pytest.mark.parametrize("age", [22, 50])
def test_the_first_stages_follow_from_the_years_since_infection(age):
    changes = {
        "liver.f0_to_f1": 0.04,
        "baseline": {"mean_age_at_infection": 25, "past_fibrosis_ratio": 2},
        "population.ages.community": aged(age),
    }
    since_15, years = stats.gamma(2, scale=5), age + 0.5 - 15
    still_f0, _ = integrate.quad(lambda t: since_15.pdf(t) * 0.96 ** (2 * (years - t)), 0, years)
    found = (cases(stepped(still(infected(1), changes), 0))["stage"] == Stage.F0).mean()
    # The engine steps by whole years, and so counts the last half year's infections as new.
    assert found == pytest.approx(still_f0 / since_15.cdf(years), rel=0.06)


@pytest.mark.parametrize(("last", "months_at_the_rate"), [("F4", 12), ("DC", 2 + 10 * 0.25)])
def test_a_cure_in_decompensation_lowers_its_deaths(last, months_at_the_rate):
    changes = {
        "treatment.max_stage": last,
        "liver": {"dc_to_death_later": 0.3, "cured_dc_ratio": 0.25},
    }
    deaths = flow(stepped(still(CURING, all_at("dc"), changes)), "liver_deaths")
    assert_binomial(deaths, PEOPLE, 1 - 0.7 ** (months_at_the_rate / 12))


def test_cured_cirrhosis_keeps_a_cost_and_a_lower_weight():
    study = still(CURING, all_at("f4"), {"run.agents": 100})
    after = study.with_values({"costs.management.cured_f4": 1200, "quality.cured_f4": 0.75})
    plain, kept = (taphcv.run(each, jobs=1) for each in (study, after))
    cured_years = PEOPLE * 11 / 12
    assert outcome(kept, "cost_disease") - outcome(plain, "cost_disease") == pytest.approx(
        1200 * cured_years
    )
    lost = outcome(plain, "qalys") - outcome(kept, "qalys")
    assert lost == pytest.approx(0.25 * cured_years * (0.52 * 0.918 + 0.48 * 0.893))


def test_injectors_start_with_the_infections_of_their_years_at_risk():
    changes = {
        "injection": {"active_share.community": 1, "occasional_share": 0.5},
        "baseline": {"injector_infection_rate": 0.1, "resolved_per_infected": 0.25},
        "transmission.occasional_ratio": 0.2,
    }
    start = people(stepped(still(changes), 0))
    for occasional, risk in [(False, 1), (True, 0.2)]:
        own = start[start["occasional"] == occasional]
        assert_binomial((own["case"] >= 0).sum(), len(own), 0.8 * -math.expm1(-0.1 * risk * 15.46))


def test_the_first_prisoners_can_be_like_those_who_are_arrested():
    changes = {
        "population.size": 10 * PEOPLE,
        "population.prisoners": 4000,
        "injection.active_share": {"community": 0.1, "prison": "none"},
        "injection.former_share.prison": "none",
        "incarceration": {"scale": 0.2, "male_ratio": 1, "active_injector_ratio": 6},
        "baseline.prevalence_ratio": {"injectors": 10, "prison": "none"},
    }
    model = stepped(still(sentences_of(10), infected(0.05), changes), 0)
    inside = model._world.people[model._inmates]
    injects = inside["injection"] == 1
    assert_binomial(injects.sum(), 4000, 0.6 / (0.6 + 0.9))
    assert_binomial(np.sum(inside["case"][injects] >= 0), injects.sum(), 1 - 0.95**10)
