"""Hazards that change by year, and recorded counts that the engine follows."""

import numpy as np
import pytest
from support import (
    CERTAIN_TREATMENT,
    PEOPLE,
    assert_binomial,
    by_year,
    infected,
    sentences_of,
    stepped,
    still,
)

import taphcv
from taphcv.engine.states import Setting

TWO_YEARS = {"time.horizon_years": 2}
ARRESTS = {
    "incarceration.first_time": {"age": [18], "probability": [0.01]},
    "incarceration.scale": 1,
    "incarceration.male_ratio": 1,
}
RUN_IN = {"time": {"start_year": 2012, "policy_year": 2015, "horizon_years": 2}}


def yearly(model, kind, setting=slice(None)):
    return (
        model._world.ledger["flows"][kind][:, setting].reshape(len(model._world.ledger), -1).sum(1)
    )


@pytest.mark.parametrize(
    ("changes", "kind", "monthly"),
    [
        ({"injection.start_probability": {2015: 0.01, 2016: 0.5}}, "first_injections", (0.01, 0.5)),
        ({"injection.start_probability": {2015: 0.02, 2016: 0}}, "first_injections", (0.02, 0)),
        (
            ARRESTS | sentences_of(50) | {"incarceration.scale": {2015: 1, 2016: 70}},
            "admissions",
            (0.01, 1 - 0.99**70),
        ),
        (
            {
                "injection.active_share.community": 1,
                "population.excess_deaths.rate": {2015: 0.12, 2016: 6},
            },
            "injecting_deaths",
            -np.expm1([-0.01, -0.5]),
        ),
    ],
)
def test_a_hazard_is_exactly_that_of_its_year(changes, kind, monthly):
    first, second = yearly(stepped(still(TWO_YEARS, changes), 13), kind)
    assert_binomial(first, PEOPLE, 1 - (1 - monthly[0]) ** 12)
    assert_binomial(second, PEOPLE - first, monthly[1])


def test_quitting_follows_its_year():
    changes = {
        "injection.active_share.community": 1,
        "injection.quit_probability": {2015: 0.02, 2016: 0.4},
    }
    model = stepped(still(TWO_YEARS, changes), 12)
    assert_binomial(model._world.state["headcount"][0, 1], PEOPLE, 0.98**12)


def test_a_stay_is_that_of_the_year_of_admission():
    served = {"incarceration.time_served_factor": {2015: 1, 2016: 0.5}}
    model = stepped(still(TWO_YEARS, ARRESTS, sentences_of(10), served))
    inmates = model._world.people[model._inmates]
    stays = inmates["release_month"] - inmates["arrest_month"]
    assert (stays == np.where(inmates["arrest_month"] < 12, 120, 60)).all()


@pytest.mark.parametrize("scale", [1, 10])
def test_the_prisons_follow_their_counts_and_then_hold_their_rate(scale):
    prisoners, admissions = np.array([3300, 2400, 2700]), np.array([1800, 900, 900])
    counts = {
        "population.prisoners": 3000,
        "history.prisoners": dict(enumerate(scale * prisoners, 2012)),
        "history.admissions": dict(enumerate(scale * admissions, 2012)) | {2016: 0},
        "history.scaled_from.prisoners": 3000 * scale,
        "incarceration.scale": 0.01,  # a twentieth of what the counts need
    }
    results = taphcv.run(still(RUN_IN, ARRESTS, sentences_of(2), counts), jobs=1)
    history = results.tables["history"].query("setting == 'prison'").groupby("outcome")["mean"]
    assert list(history.get_group("population")) == pytest.approx(prisoners, rel=0.015)
    assert list(history.get_group("admissions")) == pytest.approx(admissions, rel=0.03)
    # The mean of the 36 months, of which each counts 23/24 as much as the next.
    held = np.average(admissions.repeat(12), weights=(24 / 23) ** np.arange(36))
    assert by_year(results, "admissions") == pytest.approx(held, rel=0.12)
    said = " ".join(results.notices)
    assert "history.admissions: counts are followed only before 2015" in said
    assert ("the prisons' counts by 0.1" in said) == (scale == 10)
    assert "cannot follow" not in said


def test_courses_follow_their_count_as_far_as_anybody_is_eligible():
    care = {
        **CERTAIN_TREATMENT,
        "baseline.aware.community": 1,
        "treatment.during_run_in": True,
        "treatment.start_probability.community": 0,
        "treatment.max_retreatments": 0,
        "history.courses.community": {2012: 600, 2013: "none", 2014: 30_000},
    }
    study = still(RUN_IN, infected(0.1), care)
    everybody = stepped(study, 0)._world.state["case_count"]
    first, *later = yearly(stepped(study), "treatments", Setting.COMMUNITY)
    assert first == pytest.approx(600, abs=4 * 50**0.5)  # only December's draws are not made up for
    assert later == [0, everybody - first, 0, 0]
    notices = " ".join(taphcv.run(study, jobs=1).notices)
    assert "cannot follow history.courses.community in 1 of the years. In 2014" in notices


def test_a_policy_that_starts_late_changes_nobody_before_then():
    late = {"screening.who": {2029: "all"}, "treatment.start_probability.prison": {2029: 1}}
    changes = {"scenarios": {"status-quo": {}, "late": late}, "time.horizon_years": 3}
    results = taphcv.run(preset="us2026", overrides=changes, agents=40_000, replicates=1, jobs=1)
    moved = results.yearly[results.yearly["difference"] != 0]
    assert set(moved["year"]) == {2029}
