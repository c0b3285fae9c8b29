"""The example studies run, and each answers its question."""

from pathlib import Path

import pytest
from support import by_year, outcome

import taphcv

EXAMPLES = Path(__file__).parents[1] / "examples"


def run(name, agents=300_000, horizon=8):
    study = taphcv.load(EXAMPLES / name, overrides={"time.horizon_years": horizon})
    return taphcv.run(study, agents=agents, replicates=2, jobs=1)


def test_a_budget_cap():
    results = run("budget-cap.toml")
    for scenario in ("sickest-first", "injectors-first", "first-come"):
        spent = by_year(results, "cost_treatment", scenario=scenario)
        assert spent[0] > 9e6 and spent.max() <= 10e6
    assert by_year(results, "cost_treatment", scenario="no-cap")[0] > 20e6
    assert outcome(results, "liver_deaths", "sickest-first") < outcome(
        results, "liver_deaths", "injectors-first"
    )
    assert outcome(results, "infections", "injectors-first") < outcome(
        results, "infections", "sickest-first"
    )


def test_a_subscription():
    results = run("subscription.toml")
    assert by_year(results, "cost_treatment", scenario="subscription")[:5] == pytest.approx(20e6)
    assert outcome(results, "cures", "subscription") == outcome(results, "cures", "full-price")
    assert outcome(results, "cost_treatment", "subscription") < outcome(
        results, "cost_treatment", "full-price"
    )


def test_harm_reduction_with_treatment():
    infections = (
        run("harm-reduction.toml")
        .summary.query("outcome == 'infections'")
        .set_index("scenario")["mean"]
    )
    assert infections["both"] < min(infections["treatment"], infections["harm-reduction"])
    assert max(infections["treatment"], infections["harm-reduction"]) < infections["status-quo"]


@pytest.mark.parametrize("name", ["treat-all-stages.toml", "treat-at-diagnosis.toml"])
def test_the_papers_scenario_analyses_treat_more_prisoners(name):
    base = taphcv.run(
        taphcv.load(overrides={"time.horizon_years": 1}), agents=300_000, replicates=2, jobs=1
    )
    treated = outcome(run(name, horizon=1), "treatments_prison", "1yr-all")
    assert treated > 1.5 * outcome(base, "treatments_prison", "1yr-all")
