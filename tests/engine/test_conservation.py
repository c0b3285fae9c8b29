"""Nobody is lost or made up, and the engine's running counts match its rows."""

from collections import Counter

import numpy as np
import pytest
from support import LIVER_KEYS, cases, flow, outcome, people, stepped

import taphcv
from taphcv.engine.ledger import Care
from taphcv.engine.states import Drugs, Infection, Injection, Setting, Stage
from taphcv.engine.world import HAS_ANTIBODIES, NEVER, NO_CASE, OLDEST

STUDY = {
    "run.agents": 30_000,
    "population.prisoners": 20_000_000,
    "incarceration.scale": 2,
    "baseline.prevalence_factor": 5,
    "baseline.newborn_prevalence": 0.01,
    "transmission.baseline_probability": 0.003,
    "baseline.resolved_per_infected": 0.5,
    "population.excess_deaths.rate": 0.03,
    "history.prisoners": 15_000_000,
}


@pytest.fixture(scope="module")
def start():
    return taphcv.TapHCVModel(taphcv.load(overrides=STUDY))


@pytest.fixture(scope="module")
def end(start):
    return stepped(start.study, policy="10yr-all")


def test_people_are_conserved_in_every_year(start, end):
    ledger = end._world.ledger
    flows = ledger["flows"]
    change = (flows["births"] - flows["other_deaths"] - flows["liver_deaths"]).sum(axis=1)
    change -= flows["injecting_deaths"].sum(axis=1)
    assert flows["injecting_deaths"].sum(axis=0).min() > 10
    counted = ledger["stocks"]["people"].sum(axis=1)
    assert (len(people(start)) + change.cumsum()).tolist() == counted.tolist()
    assert counted[-1] == len(people(end))


def test_prisoners_are_conserved(start, end):
    left = sum(
        flow(end, kind, Setting.PRISON)
        for kind in ("releases", "other_deaths", "liver_deaths", "injecting_deaths")
    )
    assert len(start._inmates) + flow(end, "admissions") - left == len(end._inmates)
    inside = end._living[people(end)["setting"] == Setting.PRISON]
    assert sorted(end._inmates) == inside.tolist()


def test_infections_are_conserved_when_nobody_dies():
    no_deaths = {
        "population.life_table": {"age": [0], "male": [0], "female": [0]},
        "population.ages.community": {"age": [0, 60], "male": [1, 0], "female": [1, 0]},
        "population.excess_deaths.rate": 0,
        **{key: 0 for key in LIVER_KEYS if "to_death" in key},
    }
    study = taphcv.load(overrides=STUDY | no_deaths)
    start, end = stepped(study, 0), stepped(study, policy="10yr-all")
    gained = flow(end, "infections") + flow(end, "infected_newborns")
    lost = flow(end, "clearances") + flow(end, "cures")
    assert min(gained, lost) > 500
    assert len(cases(start)) + gained - lost == (cases(end)["infection"] != Infection.NONE).sum()


def test_the_census_is_a_count_of_the_rows(end):
    living, census = people(end), np.zeros_like(end._world.state["census"])
    where = living["setting"], living["injection"], living["sex"], OLDEST + living["birth_month"]
    np.add.at(census, where, 1)
    assert (census == end._world.state["census"]).all()
    assert (census.sum(axis=(2, 3)) == end._world.state["headcount"]).all()


def test_the_years_closing_counts_are_those_of_the_rows(end):
    living, stocks, ill = people(end), end._world.ledger["stocks"][-1], cases(end)
    ill, age = (
        ill[ill["infection"] != Infection.NONE],
        (end.month - 1 - living["birth_month"]) // 12,
    )
    adults = living[(age >= 20) & (age < 70)]
    for name, rows in {
        "antibody_positive": living[living["antibodies"] % 2 == 1],
        "aged_20_to_69": adults,
        "ever_injected_20_to_69": adults[adults["injection"] > 0],
        "infected_55_or_over": ill[end.month - 1 - ill["birth_month"] >= 12 * 55],
        "infected_with_cirrhosis": ill[ill["stage"] >= Stage.F4],
    }.items():
        assert stocks[name].tolist() == np.bincount(rows["setting"], minlength=2).tolist()
        assert len(rows) > 0


def test_cases_and_people_point_at_each_other(end):
    rows = end._world.people[cases(end)["person"]]
    assert rows["case"].tolist() == list(range(len(rows)))
    assert (people(end)["case"] != NO_CASE).sum() == len(rows)
    assert (end._world.case_numbers[: len(rows)] == cases(end)["number"]).all()
    for copied in ("number", "birth_month", "sex", "setting", "injection", "occasional"):
        assert (rows[copied] == cases(end)[copied]).all()


def test_the_cases_months_are_those_of_a_count_in_every_month():
    model = taphcv.TapHCVModel(
        taphcv.load(overrides=STUDY | {"liver.dc_to_transplant": 0.3}), "10yr-all"
    )
    expected = np.zeros_like(model._world.ledger["case_months"])
    while model.running:
        month = model.month
        model.step()
        now = cases(model)
        later = (now["stage"] == Stage.TRANSPLANT) & (month - now["stage_month"] >= 12)
        care = np.select(
            [now["course_end"] != NEVER, now["aware"] & (now["infection"] == Infection.CHRONIC)],
            [Care.ON_TREATMENT + (now["drugs"] == Drugs.SOFOSBUVIR_RIBAVIRIN), Care.DIAGNOSED],
            now["infection"],
        )
        band = np.minimum((month - now["birth_month"]) // 120, 8)
        np.add.at(
            expected[month // 12],
            (now["setting"], now["injection"], now["sex"], band, now["stage"] + later, care),
            1,
        )
    assert (expected == model._world.ledger["case_months"]).all()
    assert expected.sum(axis=(0, 1, 2, 3, 4, 5)).min() > 0


def test_person_months_add_up_to_the_monthly_population(end):
    monthly = end.datacollector.get_model_vars_dataframe() / end.study.parameters.people_per_agent
    months = end._world.ledger["person_months"]
    assert months.sum() == round(monthly["population"].sum())
    assert months[:, Setting.PRISON].sum() == round(monthly["prisoners"].sum())
    assert (end._world.ledger["case_months"].sum(axis=(5, 6)) <= months).all()


def test_the_entrants_are_those_of_a_count_at_the_gate():
    # With no other change in the month, they are at its end as they were at the gate.
    unchanging = {
        "time": {"start_year": 2014, "horizon_years": 1},
        "incarceration.scale": 20,
        "injection": {"start_probability": 0, "quit_probability": 0},
        "transmission.baseline_probability": 0,
        "baseline.newborn_prevalence": 0,
        "treatment.start_probability": {"community": 0, "prison": 0},
        **dict.fromkeys(LIVER_KEYS, 0),
    }
    model, counted = stepped(taphcv.load(overrides=STUDY).with_values(unchanging), 0), Counter()
    while model.running:
        model.step()
        inside = model._world.people[model._inmates]
        entrants = inside[inside["arrest_month"] == model.month - 1]
        stages = cases(model)["stage"][entrants["case"][entrants["case"] != NO_CASE]]
        counted.update(
            admissions=len(entrants),
            entrants_ever_injected=(entrants["injection"] != Injection.NEVER).sum(),
            entrants_antibody_positive=(entrants["antibodies"] & HAS_ANTIBODIES).sum(),
            entrants_infected=len(stages),
            entrants_infected_f2_or_worse=(stages >= Stage.F2).sum(),
        )
    assert counted == {name: flow(model, name, Setting.PRISON) for name in counted}
    assert len(set(counted.values())) == 5


def test_life_years_are_the_months_lived_since_the_policy_began(end):
    results = taphcv.run(
        end.study.with_values({"scenarios": ["10yr-all"], "run.replicates": 1}), jobs=1
    )
    monthly = end.datacollector.get_model_vars_dataframe()["population"]
    assert outcome(results, "life_years") == pytest.approx(monthly[-12 * 30 :].sum() / 12)
