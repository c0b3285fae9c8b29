import pytest
from support import (
    CERTAIN_TREATMENT,
    LIFERS,
    PEOPLE,
    all_at,
    all_genotype,
    assert_binomial,
    by_year,
    flow,
    infected,
    people,
    sentences_of,
    stepped,
    still,
)

import taphcv
from taphcv.engine.ledger import DrugUnit
from taphcv.engine.states import Drugs, Setting

DIAGNOSED = {**infected(1), "baseline.aware": {"community": 1, "prison": 1}}
ONE_COURSE = {"treatment.max_retreatments": 0}
LEDIPASVIR, RIBAVIRIN = Drugs.SOFOSBUVIR_LEDIPASVIR, Drugs.SOFOSBUVIR_RIBAVIRIN


@pytest.mark.parametrize(("where", "eligible", "start"), [({}, 0.743, 0.026), (LIFERS, 0.8, 0.041)])
def test_eligibility_is_one_draw_and_starting_is_monthly(where, eligible, start):
    starts = {"treatment.start_probability": {"community": 0.026, "prison": 0.041}}
    study = still(DIAGNOSED, all_at("f3"), ONE_COURSE, where, starts, {"time.horizon_years": 5})
    assert_binomial(flow(stepped(study), "treatments"), PEOPLE, eligible * (1 - (1 - start) ** 60))


@pytest.mark.parametrize(
    ("stage", "treated"), [("f2", 0), ("f3", PEOPLE), ("f4", PEOPLE), ("dc", 0), ("hcc", 0)]
)
def test_only_f3_and_f4_are_treated(stage, treated):
    study = still(DIAGNOSED, CERTAIN_TREATMENT, all_at(stage), {"treatment.min_stage": "F3"})
    assert flow(stepped(study, 1), "treatments") == treated


def test_the_undiagnosed_are_not_treated():
    assert flow(stepped(still(infected(1), CERTAIN_TREATMENT)), "treatments") == 0


@pytest.mark.parametrize(
    "later",
    [
        {"time.start_year": 2014},
        {"treatment.min_stage": "F3", "generics.year": 2016, "time.horizon_years": 2},
    ],
)
def test_treatment_waits_for_the_policy_start_and_early_stages_for_generics(later):
    study = still(DIAGNOSED, CERTAIN_TREATMENT, later)
    assert flow(stepped(study, 12), "treatments") == 0
    assert flow(stepped(study, 13), "treatments") == PEOPLE


def test_prisoners_need_more_than_twelve_months_to_serve():
    study = still(DIAGNOSED, CERTAIN_TREATMENT, sentences_of(2), {"population.prisoners": PEOPLE})
    long_enough = (people(stepped(study, 0))["release_month"] > 12).sum()
    assert_binomial(long_enough, PEOPLE, 11 / 24)
    assert flow(stepped(study, 1), "treatments", Setting.PRISON) == long_enough


@pytest.mark.parametrize(
    ("genotype", "experienced", "stage", "drugs", "weeks", "cure"),
    [
        (1, 0, "f3", LEDIPASVIR, 0.57 * 8 + 0.43 * 12, 0.97),
        (1, 0, "f4", LEDIPASVIR, 12, 0.97),
        (1, 1, "f3", LEDIPASVIR, 12, 0.95),
        (1, 1, "f4", LEDIPASVIR, 24, 0.99),
        (2, 0, "f4", RIBAVIRIN, 12, 0.83),
        (2, 1, "f4", RIBAVIRIN, 12, 0.60),
        (3, 0, "f3", RIBAVIRIN, 24, 0.94),
        (3, 1, "f3", RIBAVIRIN, 24, 0.85),
        (4, 0, "f3", RIBAVIRIN, 24, 0.92),
        (4, 1, "f4", LEDIPASVIR, 12, 0.95),
    ],
)
def test_regimens_are_those_of_etable_8(genotype, experienced, stage, drugs, weeks, cure):
    who = all_genotype(genotype) | all_at(stage) | {"baseline.treatment_experienced": experienced}
    model = stepped(still(DIAGNOSED, CERTAIN_TREATMENT, ONE_COURSE, who))
    used = model._world.ledger["drugs"][0, Setting.COMMUNITY, drugs]
    assert used[DrugUnit.COURSES] == pytest.approx(PEOPLE)
    assert used[DrugUnit.WEEKS] == pytest.approx(PEOPLE * weeks, rel=0.005)
    assert_binomial(flow(model, "cures"), PEOPLE, cure)


def test_failures_wait_six_months_and_get_two_more_courses():
    never_cured = {"regimens.cure_factor": 0, "time.horizon_years": 4, "population.size": 10}
    model, starts = (
        stepped(still(DIAGNOSED, CERTAIN_TREATMENT, all_genotype(2), never_cured), 0),
        [],
    )
    while model.running:
        before = flow(model, "treatments")
        model.step()
        starts += [model.month - 1] * (flow(model, "treatments") - before)
    assert starts == [0] * 10 + [9] * 10 + [18] * 10


def test_each_month_of_a_course_is_booked_where_it_is_spent():
    short_stays = {
        "population.prisoners": PEOPLE,
        "treatment.min_months_to_serve": 0,
        **sentences_of(0.25),
    }
    study = still(DIAGNOSED, CERTAIN_TREATMENT, ONE_COURSE, all_genotype(2), short_stays)
    months_inside = people(stepped(study, 0))["release_month"].sum()
    weeks = stepped(study)._world.ledger["drugs"][0, :, RIBAVIRIN, DrugUnit.WEEKS]
    assert weeks == pytest.approx([12 * PEOPLE - 4 * months_inside, 4 * months_inside])


HALF_INSIDE = LIFERS | {"population.prisoners": PEOPLE // 2}


def test_prisons_can_have_their_own_lowest_stage():
    stages = {"treatment.min_stage": "F3", "treatment.min_stage_in_prison": "F0"}
    model = stepped(still(DIAGNOSED, CERTAIN_TREATMENT, HALF_INSIDE, stages), 1)
    assert flow(model, "treatments") == flow(model, "treatments", Setting.PRISON) == PEOPLE // 2


def test_prisons_can_have_their_own_regimen():
    regimen = {"treatment.regimen.prison": "pangenotypic", "regimens.pangenotypic.weeks": 8}
    model = stepped(
        still(DIAGNOSED, CERTAIN_TREATMENT, ONE_COURSE, HALF_INSIDE, all_genotype(3), regimen)
    )
    weeks = model._world.ledger["drugs"][0, :, :, DrugUnit.WEEKS] / (PEOPLE // 2)
    assert weeks.ravel() == pytest.approx([0, 24, 0, 0, 0, 8])
    assert_binomial(flow(model, "cures", Setting.PRISON), PEOPLE // 2, 0.95)


@pytest.mark.parametrize("each_course", [False, True])
@pytest.mark.parametrize("screened", [False, True])
def test_each_course_has_one_work_up_and_a_test_of_cure(screened, each_course):
    found = {"screening": {"who": "all", "uptake.opt_out": 1}} if screened else DIAGNOSED
    two_failures = {"regimens.cure_factor": 0, "treatment.max_retreatments": 1}
    few = {"population": {"size": 10, "prisoners": 10}, "time.horizon_years": 2}
    tests = {"treatment.tests_with_each_course": each_course}
    study = still(
        LIFERS, infected(1), found, CERTAIN_TREATMENT, all_genotype(2), two_failures, few, tests
    )
    model, work_ups = stepped(study), 2 if each_course else int(screened)
    assert flow(model, "treatments") == 20
    assert flow(model, "fibrosis_tests") == flow(model, "genotype_tests") == 10 * work_ups
    assert flow(model, "rna_tests") == 10 * (work_ups + 2 * each_course)


@pytest.mark.parametrize(("stage", "treated"), [("dc", PEOPLE), ("hcc", 0)])
def test_decompensation_can_be_treated_as_cirrhosis_is(stage, treated):
    given = {
        "treatment": {"max_stage": "DC", "regimen.community": "pangenotypic"},
        "regimens.pangenotypic": {"cure": 1, "cure_cirrhosis": 0.6},
    }
    model = stepped(still(DIAGNOSED, CERTAIN_TREATMENT, all_at(stage), given), 4)
    assert flow(model, "treatments") == treated
    assert_binomial(flow(model, "cures"), treated, 0.6)


@pytest.mark.parametrize(
    ("who", "ratio"),
    [
        ({"injection.active_share.community": 1}, 0.25),
        ({"injection.former_share.community": 1}, 1),
        ({"injection.active_share.prison": 1} | LIFERS, 1),
    ],
)
def test_only_active_injectors_outside_start_less_often(who, ratio):
    starts = {"start_probability": {"community": 0.4, "prison": 0.4}, "injector_start_ratio": 0.25}
    model = stepped(still(DIAGNOSED, CERTAIN_TREATMENT, who, {"treatment": starts}), 1)
    assert_binomial(flow(model, "treatments"), PEOPLE, 0.4 * ratio)


@pytest.mark.parametrize(
    ("stage", "own_weight", "cost", "weight"),
    [("f4", 0.7, 500, 0.7), ("f4", None, 500, 0.9), ("f3", 0.7, 0, 0.9), ("dc", 0.7, 19_380, 0.8)],
)
def test_the_cost_and_weight_of_a_year_after_a_cure(stage, own_weight, cost, weight):
    given = {
        "population": {"size": 100, "male_share.community": 1},
        "time.horizon_years": 2,
        "treatment": {"max_stage": "DC", "regimen.community": "pangenotypic"},
        "regimens.pangenotypic": {"cure": 1, "cure_cirrhosis": 1},
        "costs.management.cured_f4": 500,
        "quality": {"cured_f2_f4": 0.9, "cured_f4": own_weight},
    }
    results = taphcv.run(still(DIAGNOSED, CERTAIN_TREATMENT, all_at(stage), given), jobs=1)
    assert by_year(results, "cost_disease", "community")[1] == pytest.approx(100 * cost)
    assert by_year(results, "qalys", "community")[1] == pytest.approx(100 * 0.918 * weight)
