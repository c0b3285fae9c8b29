import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import (
    CERTAIN_TREATMENT,
    LIFERS,
    STAGES,
    by_year,
    cases,
    flow,
    infected,
    stepped,
    still,
)

import taphcv
from taphcv.engine.states import Injection, Stage

WAITING = {
    **LIFERS,
    **infected(1),
    **CERTAIN_TREATMENT,
    "population": {"size": 1000, "prisoners": 1000},
    "baseline.aware.prison": 1,
    "treatment.regimen.prison": "pangenotypic",
    "regimens.pangenotypic": {"cure": 1, "cure_cirrhosis": 1},
}


def test_a_cap_on_courses_is_used_in_full_and_the_rest_wait():
    results = taphcv.run(
        still(WAITING, {"treatment.cap.courses": 300, "time.horizon_years": 4}), jobs=1
    )
    assert by_year(results, "treatments").tolist() == [300, 300, 300, 100]
    assert by_year(results, "waiting_list").tolist() == [700, 400, 100, 0]


def test_a_twelfth_of_the_cap_is_released_each_month():
    assert flow(stepped(still(WAITING, {"treatment.cap.courses": 120}), 5), "treatments") == 50


def test_a_cap_in_dollars_is_used_to_within_one_course():
    results = taphcv.run(
        still(WAITING, {"treatment.cap.dollars": 5_000_000, "time.horizon_years": 3}), jobs=1
    )
    spent = by_year(results, "cost_treatment")
    assert (spent <= 5_000_000).all()
    assert (spent > 5_000_000 - 24_000).all()


def test_the_sickest_go_first():
    stages = {"baseline.stages": dict(zip(STAGES, [0.25, 0, 0.5, 0, 0.25, 0, 0], strict=True))}
    found = cases(stepped(still(WAITING, stages, {"treatment.cap.courses": 500})))
    treated = {
        stage: found["ever_treated"][found["stage"] == stage].mean()
        for stage in (Stage.F0, Stage.F2, Stage.F4)
    }
    assert treated == {Stage.F0: 0, Stage.F2: pytest.approx(0.5, abs=0.1), Stage.F4: 1}


def test_injectors_go_first():
    cap = {"treatment.cap": {"courses": 200, "priority": "injectors-first"}}
    found = cases(stepped(still(WAITING, cap, {"injection.active_share.prison": 0.3})))
    assert (found["injection"][found["ever_treated"]] == Injection.ACTIVE).sum() == 200


def test_the_first_to_come_go_first_whoever_they_are():
    cap = {"treatment.cap": {"courses": 300, "priority": "first-come"}}
    model = stepped(
        still(WAITING, cap, {"baseline.aware.prison": 0.5, "population.male_share.prison": 0.5}), 1
    )
    came_first = cases(model)["aware"].copy()
    model.prisoners.do("screen")
    model.run_model()
    treated = cases(model)["ever_treated"]
    assert came_first[treated].sum() == treated.sum() == 300
    assert cases(model)["sex"][treated].mean() == pytest.approx(0.5, abs=0.1)


def test_a_rule_in_python_cannot_exceed_the_cap():
    model = stepped(still(WAITING, {"treatment.cap.courses": 30}), 0)
    assert sum(model.prisoners.map("treat")) == 30
    model.run_model()
    assert flow(model, "treatments") == 30


def busy(cap, seed):
    """People come and go on their courses, some begun before the cap."""
    return {
        "scenarios": {"10yr-all": {"treatment.cap": cap}},
        "run": {"agents": 10_000, "replicates": 1, "seed": seed},
        "time": {"start_year": 2014, "horizon_years": 4},
        "treatment.during_run_in": True,
        "population": {"size": 3_000_000, "prisoners": 300_000},
        "incarceration": {"scale": 10, "time_served_factor": 0.2},
        "baseline.prevalence_factor": 20,
        "treatment": {
            "min_stage": "F0",
            "min_months_to_serve": 0,
        },
        "treatment.start_probability": {"community": 0.1, "prison": 0.8},
    }


@settings(max_examples=20)
@given(
    courses=st.none() | st.integers(0, 20_000),
    dollars=st.integers(0, 600_000_000),
    subscription_years=st.none() | st.integers(1, 2),
    generics=st.sampled_from([None, 2017]),
    seed=st.integers(0, 99),
)
def test_a_cap_is_never_exceeded(courses, dollars, subscription_years, generics, seed):
    study = busy({"courses": courses, "dollars": dollars}, seed)
    study["generics"] = {"year": generics, "price_share": 0.5}
    if subscription_years:
        study["costs.prison_drugs"] = {"subscription": 0, "subscription_years": subscription_years}
    results = taphcv.run(taphcv.load(overrides=study), jobs=1)
    assert by_year(results, "waiting_list").max() > 0 or subscription_years
    assert (by_year(results, "cost_treatment") <= dollars * (1 + 1e-12)).all()
    assert (by_year(results, "treatments") <= (np.inf if courses is None else courses)).all()


def test_a_cap_that_never_binds_changes_nothing():
    study = {
        "run": {"agents": 50_000, "replicates": 1},
        "time.horizon_years": 5,
        "screening.who": "all",
    }
    scenarios = {"free": {}, "capped": {"treatment.cap": {"courses": 10**9, "dollars": 1e14}}}
    summary = taphcv.run(taphcv.load(overrides=study | {"scenarios": scenarios}), jobs=1).summary
    assert summary.query("outcome == 'treatments_prison'")["mean"].min() > 0
    assert (summary["difference"] == 0).all()


def test_a_cap_in_dollars_follows_its_years():
    caps = {"2015": 4_000_000, "2016": 0, "2017": 2_000_000, "2018": None}
    study = still(WAITING, {"treatment.cap.dollars": caps, "time.horizon_years": 4})
    spent = by_year(taphcv.run(study, jobs=1), "cost_treatment")
    # No course may run into 2016, so the money that November and December release goes unspent.
    assert spent[:2] == pytest.approx([24_000 * (4_000_000 * 10 // 12 // 24_000), 0])
    assert 2_000_000 - 24_000 < spent[2] <= 2_000_000
    assert spent.sum() == pytest.approx(1000 * 24_000)


@pytest.mark.parametrize(
    "caps",
    [[None, 3e7, None, 0], [None, None, 1e7, 2e8], [3e8, 2e7, 3e8, 1e6]],
    ids=["on-and-off", "late", "up-and-down"],
)
def test_a_cap_by_year_has_room_for_the_courses_that_cross_new_year(caps):
    table = dict(zip(map(str, range(2015, 2019)), caps, strict=True))
    study = busy({"dollars": table}, 0) | {"costs.drugs.factor": {"2016": 1.5, "2018": 0.5}}
    spent = by_year(taphcv.run(taphcv.load(overrides=study), jobs=1), "cost_treatment")[-4:]
    limits = np.array([np.inf if cap is None else cap for cap in caps])
    assert (spent <= limits * (1 + 1e-12)).all()
    assert spent[0] > 4 * limits.min()
    assert (spent > limits / 2).any()
