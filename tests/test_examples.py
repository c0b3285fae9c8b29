"""The example studies run, and each policy does what it says."""

from pathlib import Path

import pytest
from support import by_year, outcome

import taphcv

EXAMPLES = Path(__file__).parents[1] / "examples"


def run(name, agents=300_000, horizon=8, replicates=2):
    settings = {"time.horizon_years": horizon, "run.draw_parameters": False}
    study = taphcv.load(EXAMPLES / name, overrides=settings)
    return taphcv.run(study, agents=agents, replicates=replicates, jobs=1)


def of_today(name):
    """Which policy wins there depends on the fit, so the tests hold only what each policy does."""
    return run(name, agents=200_000, horizon=6, replicates=1)


def test_a_budget_cap():
    results, orders = (
        of_today("budget-cap.toml"),
        ("sickest-first", "injectors-first", "first-come"),
    )
    for scenario in orders:
        spent = by_year(results, "cost_treatment", scenario=scenario)
        assert spent[0] > 8e6 and spent.max() <= 10e6
    assert by_year(results, "cost_treatment", scenario="no-cap")[0] > 10e6
    assert len({outcome(results, "qalys", scenario) for scenario in orders}) == 3


def test_a_subscription():
    results = of_today("subscription.toml")
    assert by_year(results, "cost_treatment", scenario="subscription")[:5] == pytest.approx(20e6)
    assert outcome(results, "cures", "subscription") == outcome(results, "cures", "full-price")
    assert outcome(results, "cost_treatment", "discount") < outcome(
        results, "cost_treatment", "full-price"
    )


def test_harm_reduction_with_treatment():
    summary = of_today("harm-reduction.toml").summary.set_index(["outcome", "scenario"])["mean"]
    treated, spent = summary["treatments_prison"], summary["cost_harm_reduction"]
    assert treated[["treatment", "both"]].min() > treated[["status-quo", "harm-reduction"]].max()
    assert spent[["harm-reduction", "both"]].min() > spent[["status-quo", "treatment"]].max() == 0


@pytest.mark.parametrize("name", ["treat-all-stages.toml", "treat-at-diagnosis.toml"])
def test_the_papers_scenario_analyses_treat_more_prisoners(name):
    base = taphcv.run(
        taphcv.load(overrides={"time.horizon_years": 1}), agents=300_000, replicates=2, jobs=1
    )
    treated = outcome(run(name, horizon=1), "treatments_prison", "1yr-all")
    assert treated > 1.5 * outcome(base, "treatments_prison", "1yr-all")
