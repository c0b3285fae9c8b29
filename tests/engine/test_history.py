"""The counts on record are met until the policy starts, and no longer."""

import numpy as np
import pytest
from support import (
    CERTAIN_TREATMENT,
    LIFERS,
    PEOPLE,
    assert_binomial,
    by_year,
    cases,
    infected,
    people,
    sentences_of,
    stepped,
    still,
    yearly_flow,
)

import taphcv
from taphcv.engine.states import Injection, Setting

ARRESTS = {
    "incarceration.first_time": {"age": [18], "probability": [0.01]},
    "incarceration.scale": 1,
    "incarceration.male_ratio": 1,
}
RUN_IN = {"time": {"start_year": 2012, "policy_year": 2015, "horizon_years": 2}}
DIAGNOSED = {
    **infected(1),
    **CERTAIN_TREATMENT,
    **LIFERS,
    "population.prisoners": PEOPLE // 4,
    "baseline.aware": {"community": 1, "prison": 1},
    "treatment.during_run_in": True,
    "treatment.max_retreatments": 0,
    "treatment.start_probability": {"community": 0.02, "prison": 0.01},
}
# The same counts: as they stand, of a place with more people, and of people whom fewer agents play.
SCALES = pytest.mark.parametrize(("theirs", "ours"), [(1, 1), (5, 1), (3, 3)])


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
    first, *later = yearly_flow(stepped(study), "treatments", Setting.COMMUNITY)
    assert first == pytest.approx(600, abs=4 * 50**0.5)  # only December's draws are not made up for
    assert later == [0, everybody - first, 0, 0]
    notices = " ".join(taphcv.run(study, jobs=1).notices)
    assert "cannot follow history.courses.community in 2014" in notices


def test_a_policy_that_starts_late_changes_nobody_before_then():
    late = {"screening.who": {2029: "all"}, "treatment.start_probability.prison": {2029: 1}}
    changes = {"scenarios": {"status-quo": {}, "late": late}, "time.horizon_years": 3}
    results = taphcv.run(preset="us2026", overrides=changes, agents=40_000, replicates=1, jobs=1)
    moved = results.yearly[results.yearly["difference"] != 0]
    assert set(moved["year"]) == {2029}


def record(counts, times=1):
    """From 2012. The entry for the policy year is one that must not be followed."""
    return {str(2012 + year): times * count for year, count in enumerate([*counts, 10])}


def scaled(theirs, ours, prisoners):
    """Their prisons are twice as large again, so that the two scales cannot be mixed up."""
    own = {"population": {"size": ours * PEOPLE, "prisoners": ours * prisoners}}
    source = {"residents": theirs * PEOPLE, "prisoners": 2 * theirs * prisoners}
    changes = own | {"run.agents": PEOPLE} | ({"history.scaled_from": source} if theirs > 1 else {})
    return changes, 2 * theirs if theirs > 1 else 1


def assert_met(counts, goals, last_months):
    """Each month makes up for those before it, so only December's events are left to chance."""
    assert (np.abs(np.subtract(counts, goals)) <= 4 * np.sqrt(last_months) + 1).all(), counts


@SCALES
def test_admissions_and_prisoners_are_met(theirs, ours):
    admissions, prisoners = np.array([600, 2400, 1500]), [2200, 2500, 3700]
    changes, times = scaled(theirs, ours, 2000)
    history = {
        "admissions": record(admissions.tolist(), times),
        "prisoners": record(prisoners, times),
    }
    model = stepped(
        still(
            RUN_IN,
            ARRESTS,
            sentences_of(2),
            changes,
            {"history": history, "incarceration.scale": 0.2, "time.horizon_years": 1},
        )
    )
    assert_met(yearly_flow(model, "admissions")[:3], admissions, admissions / 12)
    inside = model._world.ledger["stocks"]["people"][:, Setting.PRISON]
    assert_met(inside[:3], prisoners, 2 * admissions / 12)

    # From the policy year, every stay has its full length again.
    everybody = people(model)
    assert (
        (everybody["arrest_month"] // 12 == 3).sum() == yearly_flow(model, "admissions")[3] > 1000
    )
    entrants = everybody[everybody["arrest_month"] // 12 == 3]
    assert (entrants["release_month"] - entrants["arrest_month"] == 24).all()
    assert (entrants["setting"] == Setting.PRISON).all()


@pytest.mark.parametrize("admissions", [400, 2400])
def test_the_rate_of_arrest_then_holds_and_the_hazards_still_say_who(admissions):
    # Stays of one month leave nearly everybody at risk. The hazards alone would admit 1,900.
    half_inject = {"injection.active_share": {"community": 0.5, "prison": 0.5}}
    given = {
        "population.prisoners": 0,
        "incarceration.active_injector_ratio": 3,
        "incarceration.scale": {"2012": 0.2, "2017": 0.4},
        "history.admissions": record([admissions] * 3),
        "time.horizon_years": 3,
    }
    model = stepped(still(RUN_IN, ARRESTS, sentences_of(1 / 12), half_inject, given))
    admitted = yearly_flow(model, "admissions")
    assert_binomial(admitted[3:5].sum(), 24 * PEOPLE, admissions / 12 / PEOPLE)
    assert_binomial(admitted[5], 12 * PEOPLE, 2 * admissions / 12 / PEOPLE)
    assert_binomial(yearly_flow(model, "entrants_ever_injected").sum(), admitted.sum(), 3 / 4)


@SCALES
def test_courses_are_met_and_then_the_probability_decides(theirs, ours):
    outside, inside = np.array([0, 6000, 1200]), np.array([900, 0, 300])
    changes, times = scaled(theirs, ours, PEOPLE // 4)
    courses = {
        "community": record(outside.tolist(), theirs),
        "prison": record(inside.tolist(), times),
    }
    model = stepped(still(RUN_IN, DIAGNOSED, changes, {"history.courses": courses}))
    for setting, goals, everybody, start in [
        (Setting.COMMUNITY, outside, 30_000, 0.02),
        (Setting.PRISON, inside, 10_000, 0.01),
    ]:
        *before, after, _ = yearly_flow(model, "treatments", setting)
        assert_met(before, goals, goals / 12)
        assert_binomial(after, everybody - sum(before), 1 - (1 - start) ** 12)


def test_injectors_get_their_smaller_share_of_the_recorded_courses():
    given = {
        "injection.active_share.community": 0.5,
        "treatment.injector_start_ratio": 0.25,
        "history.courses.community": record([24_000] * 3),
    }
    found = cases(stepped(still(RUN_IN, DIAGNOSED, given), 1))
    treated = found[found["ever_treated"] & (found["setting"] == Setting.COMMUNITY)]
    assert_met(len(treated), 2000, 2000)
    assert_binomial((treated["injection"] == Injection.ACTIVE).sum(), len(treated), 0.2)


def test_the_spare_arrests_for_a_later_count_leave_an_earlier_years_hazard_as_it_is():
    later = {"history.admissions": {"2014": 200_000}, "incarceration.scale": 2}
    model = stepped(still(RUN_IN, ARRESTS, sentences_of(5), later), 12)
    assert_binomial(yearly_flow(model, "admissions")[0], PEOPLE, 1 - 0.99**24)
