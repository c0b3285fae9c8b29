import pytest
from support import (
    LIFERS,
    PEOPLE,
    all_at,
    assert_binomial,
    cases,
    flow,
    infected,
    sentences_of,
    stepped,
    still,
)

SCREEN_ALL = {"screening.who": "all"}
ARRIVALS = {
    "incarceration.first_time": {"age": [18], "probability": [0.01]},
    "incarceration.scale": 1,
    "screening.uptake.opt_out": 1,
    **sentences_of(10),
}


@pytest.mark.parametrize(("where", "chance"), [({}, 0.3), (LIFERS, 0)])
def test_usual_care_diagnoses_in_the_community_only(where, chance):
    model = stepped(
        still(infected(1), all_at("f2"), where, {"diagnosis.f2": 0.3, "diagnosis.f1": 0.9})
    )
    assert_binomial(flow(model, "usual_care_diagnoses"), PEOPLE, chance)


def test_opt_out_screening_and_its_cascade_of_tests():
    mix = {"baseline.aware.prison": 0.25, "baseline.resolved_per_infected": 0.5}
    model = stepped(still(LIFERS, infected(0.2), SCREEN_ALL, mix))
    assert_binomial(flow(model, "antibody_tests"), PEOPLE, 0.9 * (1 - 0.2 * 0.25))
    assert_binomial(flow(model, "rna_tests"), PEOPLE, 0.9 * (0.2 * 0.75 + 0.1))
    found = flow(model, "screening_diagnoses")
    assert_binomial(found, PEOPLE, 0.9 * 0.2 * 0.75)
    assert flow(model, "genotype_tests") == flow(model, "fibrosis_tests") == found
    assert cases(model)["aware"].sum() == cases(stepped(model.study, 0))["aware"].sum() + found


def test_risk_based_screening_reaches_active_and_former_injectors():
    injectors = {"injection.active_share.prison": 0.26, "injection.former_share.prison": 0.2}
    model = stepped(still(LIFERS, injectors, {"screening.who": "risk-based"}))
    assert_binomial(flow(model, "people_tested"), PEOPLE, 0.46 * 0.75)


def test_risk_based_screening_can_take_in_a_share_of_the_others():
    some = {"screening": {"who": "risk-based", "others_offered": 0.3}}
    model = stepped(still(LIFERS, {"injection.former_share.prison": 0.2}, some), 1)
    assert_binomial(flow(model, "people_tested"), PEOPLE, (0.2 + 0.8 * 0.3) * 0.75)


def test_entrants_are_tested_from_the_policy_start_for_as_long_as_screening_lasts():
    timing = {"time": {"start_year": 2014, "horizon_years": 3}, "screening.years": 2}
    flows = stepped(still(ARRIVALS, SCREEN_ALL, timing))._world.ledger["flows"]
    admitted = flows["admissions"].sum(axis=1)
    assert admitted.min() > 1000
    assert flows["people_tested"].sum(axis=1).tolist() == [
        0,
        admitted[0] + admitted[1],
        admitted[2],
        0,
    ]


EVERYBODY_ACCEPTS = {**SCREEN_ALL, "screening.uptake.opt_out": 1}


def people_tested_by_year(model):
    return model._world.ledger["flows"]["people_tested"].sum(axis=1).tolist()


@pytest.mark.parametrize(
    ("band", "share"),
    [
        ({"min_age": 50}, 1 / 4),
        ({"min_age": 30, "max_age": 39}, 1 / 4),
        ({"born_from": 1945, "born_until": 1965}, (10 * 12 + 11) / 480),
        ({"born_from": 1985}, (10 * 12 + 1) / 480),
    ],
)
def test_screening_an_age_group_or_birth_cohort(band, share):
    from_20_to_59 = {"age": [20, 60], "male": [1, 0], "female": [1, 0]}
    study = still(
        LIFERS, EVERYBODY_ACCEPTS, {"population.ages.prison": from_20_to_59, "screening": band}
    )
    assert flow(stepped(study), "people_tested") == pytest.approx(PEOPLE * share, abs=3)


@pytest.mark.parametrize(
    ("timing", "rounds"),
    [
        ({}, [1, 0, 0, 0]),
        ({"sweep": False}, [0, 0, 0, 0]),
        ({"every_months": 6}, [2, 2, 2, 2]),
        ({"every_months": 18, "sweep": False}, [0, 1, 0, 1]),
        ({"every_months": 6, "start_year": 2016, "years": 1.5}, [0, 2, 1, 0]),
    ],
)
def test_sweeps_come_when_asked(timing, rounds):
    study = still(LIFERS, EVERYBODY_ACCEPTS, {"screening": timing, "time.horizon_years": 4})
    assert people_tested_by_year(stepped(study)) == [PEOPLE * count for count in rounds]


@pytest.mark.parametrize(("months_before", "months_after_entry"), [(2, 4), (9, 0)])
def test_screening_before_release(months_before, months_after_entry):
    timing = {"sweep": False, "at_intake": False, "months_before_release": months_before}
    study = still(ARRIVALS, sentences_of(0.5), SCREEN_ALL, {"screening": timing})
    admitted_in_time = flow(stepped(study, 12 - months_after_entry), "admissions")
    assert flow(stepped(study), "people_tested") == admitted_in_time > 1000


@pytest.mark.parametrize("established", [False, True])
def test_established_screening_goes_on_around_a_scenarios_programme(established):
    pause = {"screening": {"who": "nobody", "start_year": 2016, "years": 1}}
    usual = {"screening.established": established, "screening.sweep": False}
    timing = {"time": {"start_year": 2014, "horizon_years": 3}, "scenarios": {"pause": pause}}
    model = stepped(still(ARRIVALS, SCREEN_ALL, usual, timing))
    admitted = model._world.ledger["flows"]["admissions"].sum(axis=1)
    assert people_tested_by_year(model) == (admitted * [1, 1, 0, 1] * established).tolist()


IMPERFECT = {
    "screening.antibody": {"sensitivity": 0.9, "specificity": 0.8},
    "screening.rna": {"sensitivity": 0.95, "specificity": 0.7},
    "screening.point_of_care": {"sensitivity": 0.85, "specificity": 0.9},
    "screening.completion": {"two_step": 0.64, "reflex": 0.98, "workup": 0.75},
}


@pytest.mark.parametrize(("pathway", "follow_up"), [("two-step", 0.64), ("reflex", 0.98)])
def test_imperfect_tests_and_loss_at_each_step(pathway, follow_up):
    model = stepped(
        still(LIFERS, infected(0.3), EVERYBODY_ACCEPTS, IMPERFECT, {"screening.pathway": pathway})
    )
    true, false = 0.3 * 0.9 * follow_up, 0.7 * 0.2 * follow_up
    assert flow(model, "antibody_tests") == PEOPLE
    assert_binomial(flow(model, "rna_tests"), PEOPLE, true + false)
    assert_binomial(flow(model, "fibrosis_tests"), PEOPLE, (true * 0.95 + false * 0.3) * 0.75)
    assert_binomial(flow(model, "screening_diagnoses"), PEOPLE, true * 0.95 * 0.75)


def test_point_of_care_is_one_test_and_a_pangenotypic_regimen_needs_no_genotype():
    simplified = {"screening.pathway": "point-of-care", "treatment.regimen.prison": "pangenotypic"}
    model = stepped(still(LIFERS, infected(0.3), EVERYBODY_ACCEPTS, IMPERFECT, simplified))
    assert flow(model, "point_of_care_tests") == PEOPLE
    assert not any(flow(model, test) for test in ("antibody_tests", "rna_tests", "genotype_tests"))
    assert_binomial(flow(model, "screening_diagnoses"), PEOPLE, 0.3 * 0.85 * 0.75)


def test_somebody_known_to_have_antibodies_goes_straight_to_rna():
    yearly = {
        "screening": {"every_months": 12, "completion.two_step": 0.5},
        "time.horizon_years": 3,
    }
    mix = infected(0.2) | {"baseline.resolved_per_infected": 1}
    model = stepped(still(LIFERS, EVERYBODY_ACCEPTS, yearly, mix))
    by_year = {
        test: model._world.ledger["flows"][test].sum(axis=1)
        for test in ("antibody_tests", "rna_tests", "screening_diagnoses")
    }
    assert_binomial(by_year["antibody_tests"][1], PEOPLE, 0.6)
    assert_binomial(by_year["rna_tests"][1], PEOPLE, 0.2 + 0.2 * 0.5)
    assert_binomial(by_year["rna_tests"][2], PEOPLE, 0.2)
    assert by_year["screening_diagnoses"][:2].sum() == len(cases(model))  # none is lost twice


@pytest.mark.parametrize("kept", [False, True])
def test_the_result_may_outlast_release(kept):
    in_and_out = sentences_of(1 / 12) | {
        "incarceration.first_time": {"age": [18], "probability": [0.3]}
    }
    resolved = infected(1e-6) | {"baseline.resolved_per_infected": 1e6, "population.size": 1000}
    records = {
        "screening.records_outlast_release": kept,
        "time.horizon_years": 4,
        "incarceration.male_ratio": 1,
    }
    model = stepped(still(ARRIVALS, SCREEN_ALL, in_and_out, resolved, records))
    assert flow(model, "rna_tests") == flow(model, "admissions") > 5000
    assert flow(model, "antibody_tests") == (1000 if kept else flow(model, "admissions"))
