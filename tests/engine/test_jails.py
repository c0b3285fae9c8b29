"""Prisoners in local jails, whom the programme reaches only in part."""

import pytest
from support import (
    CERTAIN_TREATMENT,
    LIFERS,
    PEOPLE,
    assert_binomial,
    by_year,
    flow,
    infected,
    sentences_of,
    stepped,
    still,
)

import taphcv

JAILS = {"jails": {"share": 0.4, "reach": 0.25}}  # so 30% are beyond reach
TEST_ALL = {"screening.who": "all", "screening.uptake.opt_out": 1}
ARRIVALS = {
    "incarceration.first_time": {"age": [18], "probability": [0.02]},
    "incarceration.scale": 1,
    **sentences_of(0.25),
}


def test_those_who_are_tested_are_the_ones_who_are_treated():
    model = stepped(still(LIFERS, infected(1), CERTAIN_TREATMENT, TEST_ALL, JAILS), 2)
    assert_binomial(flow(model, "people_tested"), PEOPLE, 0.7)
    assert flow(model, "treatments") == flow(model, "people_tested")


def test_a_known_infection_is_not_treated_there():
    known = {"baseline.aware.prison": 1, "run.replicates": 1}
    results = taphcv.run(still(LIFERS, infected(1), CERTAIN_TREATMENT, JAILS, known), jobs=1)
    assert_binomial(by_year(results, "beyond_reach")[0], PEOPLE, 0.3)
    assert by_year(results, "waiting_list")[0] == 0


def test_each_stay_has_its_own_draw_and_linkage_follows_it():
    care = {
        "treatment.min_stage": "F0",
        "treatment.eligible.community": 1,
        "treatment.linkage": {"coverage": 1, "start_probability": 0},
        "baseline.aware.community": 1,
        "time.horizon_years": 3,
    }
    model = stepped(still(ARRIVALS, infected(1), TEST_ALL, JAILS, care))
    assert_binomial(flow(model, "entrants_within_reach"), flow(model, "admissions"), 0.7)
    assert flow(model, "entrants_tested") == flow(model, "entrants_within_reach")
    early = stepped(model.study, 33)  # whose entrants have all left by the end
    assert flow(model, "linkages") == flow(early, "entrants_within_reach")


def test_harm_reduction_is_paid_for_only_where_it_is_given():
    therapy = {
        "injection.active_share.prison": 0.5,
        "harm_reduction.opioid_agonist_therapy.coverage.prison": 0.5,
        "costs.opioid_agonist_therapy": 1000,
    }
    results = taphcv.run(still(LIFERS, therapy, JAILS), jobs=1)
    expected = by_year(results, "injector_years") * 0.5 * 0.7 * 1000
    assert by_year(results, "cost_harm_reduction") == pytest.approx(expected)


def test_scenarios_may_differ_in_reach_but_not_in_who_is_in_jail():
    study = still({"scenarios": {"wider": {"jails.reach": 1}}})
    with pytest.raises(taphcv.InputError, match=r"jails.share is the same in every scenario"):
        study.with_values({"scenarios.wider.jails.share": 0.1})
