"""Each year has its own values, although life events are drawn ahead at the peak hazard."""

import math

import numpy as np
import pytest
from support import (
    CERTAIN_TREATMENT,
    LIFERS,
    PEOPLE,
    assert_binomial,
    cases,
    flow,
    from_year,
    infected,
    people,
    sentences_of,
    stepped,
    still,
    yearly_flow,
)

import taphcv
from taphcv.engine.states import Injection, Setting

THREE_YEARS = {"time.horizon_years": 3}
INJECTING = {"injection.active_share.community": 1}
ARRESTS = {
    "incarceration.first_time": {"age": [18], "probability": [0.5]},
    "incarceration.male_ratio": 1,
    **sentences_of(5),
}


@pytest.mark.parametrize(
    ("key", "who", "event", "value_for"),
    [
        ("incarceration.scale", ARRESTS, "admissions", lambda p: -math.log2(1 - p)),
        ("injection.start_probability", {}, "first_injections", lambda p: p),
        (
            "population.excess_deaths.rate",
            INJECTING,
            "injecting_deaths",
            lambda p: -12 * math.log(1 - p),
        ),
        ("diagnosis.f0", infected(1), "usual_care_diagnoses", lambda p: 1 - (1 - p) ** 12),
        (
            "treatment.start_probability.community",
            infected(1)
            | CERTAIN_TREATMENT
            | {"baseline.aware.community": 1, "treatment.max_retreatments": 0},
            "treatments",
            lambda p: p,
        ),
    ],
)
def test_a_monthly_chance_of_0_then_small_then_a_half(key, who, event, value_for):
    table = {"2015": 0, "2016": value_for(0.05), "2017": value_for(0.5)}
    first, second, january = yearly_flow(stepped(still(who, THREE_YEARS, {key: table}), 25), event)
    assert first == 0
    assert_binomial(second, PEOPLE, 1 - 0.95**12)
    assert_binomial(january, PEOPLE - second, 0.5)


def test_quitting_by_year_leaves_the_change_of_level_as_it_is():
    rates = {
        "quit_probability": {"2015": 0, "2016": 0.05, "2017": 0.5},
        "new_level_probability": 0.1,
        "occasional_share": 0.5,
    }
    model = stepped(still(INJECTING, THREE_YEARS, {"injection": rates}), 0)
    levels, active = people(model)["occasional"], []
    for month in range(25):
        model.step()
        active.append((people(model)["injection"] == Injection.ACTIVE).sum())
        if month == 11:
            changed = (people(model)["occasional"] != levels).sum()
            assert_binomial(changed, PEOPLE, (1 - 0.9**12) / 2)

    def quits(probability):
        """The two hazards compete, and a month has one event at most."""
        staying = (1 - probability) * 0.9
        return (1 - staying) * math.log(1 - probability) / math.log(staying)

    assert active[11] == PEOPLE
    assert_binomial(active[23], PEOPLE, (1 - quits(0.05)) ** 12)
    assert_binomial(active[24], active[23], 1 - quits(0.5))


def test_relapse_follows_the_years_hazard_of_starting():
    rates = {"start_probability": {"2015": 0.01, "2016": 0.3}, "relapse_ratio": 4}
    study = still({"injection.former_share.community": 1, "injection": rates}, THREE_YEARS)
    former = people(stepped(study, 13))["injection"] == Injection.FORMER
    assert_binomial(former.sum(), PEOPLE, (0.99**12 * 0.7) ** 4)


def test_returns_to_prison_follow_the_years_factor():
    returns = {
        "population.prisoners": PEOPLE,
        "incarceration.reincarceration": {"age": [18], "until_month": [36], "probability": [[0.5]]},
        "incarceration.reincarceration_factor": {"2015": 0, "2016": 0.05, "2017": 1},
        # Everybody leaves in the first month, and nobody who comes back leaves again.
        "incarceration.time_served_factor": from_year(2016, 60, 1),
    }
    model = stepped(still(sentences_of(1 / 12), returns, THREE_YEARS), 25)
    first, second, january = yearly_flow(model, "admissions")
    assert yearly_flow(model, "releases").tolist() == [PEOPLE, 0, 0]
    assert first == 0
    assert_binomial(second, PEOPLE, 1 - 0.5 ** (12 * 0.05))
    assert_binomial(january, PEOPLE - second, 0.5)


def test_a_stay_has_the_length_of_the_year_in_which_it_began():
    stays = {"incarceration": {"scale": 0.01, "time_served_factor": from_year(2016, 0.5, 1)}}
    everybody = people(stepped(still(ARRESTS, THREE_YEARS, stays), 24))
    inside = everybody[everybody["setting"] == Setting.PRISON]
    years, months = inside["arrest_month"] // 12, inside["release_month"] - inside["arrest_month"]
    assert set(zip(years, months, strict=True)) == {(0, 60), (1, 30)}


def test_transmission_follows_the_year():
    chance = {"transmission.baseline_probability": from_year(2016, 0.5, 0)}
    study = still(infected(0.4), THREE_YEARS, chance)
    infectious = len(cases(stepped(study, 0)))
    first, january, _ = yearly_flow(stepped(study, 13), "infections")
    assert first == 0
    assert_binomial(january, PEOPLE - infectious, 1 - (1 - 0.5 / (PEOPLE - 1)) ** infectious)


def test_a_programme_that_starts_late_begins_with_its_sweep():
    late = {"screening": {"who": from_year(2016, "all", "nobody"), "uptake.opt_out": 1}}
    model = stepped(still(LIFERS, infected(1), THREE_YEARS, late), 13)
    assert yearly_flow(model, "screening_diagnoses").tolist() == [0, PEOPLE, 0]


@pytest.mark.parametrize(
    "change",
    [
        {"screening.who": {"2017": "all"}},
        {"treatment.start_probability.community": {"2017": 0.5}},
        {"treatment.cap.courses": {"2017": 0}},
        {"harm_reduction.opioid_agonist_therapy.coverage.community": {"2017": 1}},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_scenario_is_the_comparator_until_its_table_starts(change):
    study = taphcv.load(
        overrides={
            "scenarios": {"usual": {}, "late": change},
            "run.agents": 10_000,
            "time": {"start_year": 2014, "horizon_years": 3},
            "population": {"prisoners": 30_000_000, "excess_deaths.rate": 0.1},
            "incarceration.scale": from_year(2016, 5, 2),
            "baseline.prevalence_factor": 10,
            "treatment.min_stage": "F0",
        }
    )
    usual, late = (stepped(study, policy=name) for name in study.scenarios)
    assert flow(usual, "treatments", Setting.PRISON) > 10
    same = [
        np.array_equal(*years)
        for years in zip(usual._world.ledger, late._world.ledger, strict=True)
    ]
    assert same == [True, True, True, False]
