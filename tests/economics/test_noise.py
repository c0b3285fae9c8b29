"""The share of an uncertainty interval that is simulation noise."""

import numpy as np
import pytest
from support import PEOPLE, still

from taphcv.economics.elimination import elimination_table
from taphcv.economics.noise import OUTCOMES, noise_table, repeats_for, roughness
from taphcv.outcomes.table import OUTCOMES as YEARLY


def table_of(first, again):
    """The QALYs vary, by replicate and scenario, and all else is zero."""
    totals = [dict.fromkeys(OUTCOMES, 0 * own) | {"qalys": own} for own in (first, again)]
    return noise_table(*totals, list("abc"), 1).set_index(["outcome", "scenario"])


def test_known_variances_give_the_known_share_and_interval():
    rng = np.random.default_rng(1)
    effect = rng.normal(10, 3, 20_000)

    def simulated():
        own = [effect + lead + rng.normal(0, 4, len(effect)) for lead in (0, 1)]
        return np.column_stack([0 * effect, *own])

    table = table_of(simulated(), simulated()[:10_000])
    expected = [16 / 25, 10 - 1.96 * 3, 10 + 1.96 * 3]
    assert table.loc["qalys", "b"].tolist() == pytest.approx(expected, rel=0.08)
    # The parameters move both policies alike, so nothing but noise decides between them.
    assert table["noise_share"]["net_benefit_against_best", "b"] > 0.95
    assert table.loc["infections"]["noise_share"].isna().all()


def test_a_sixth_of_the_replicates_are_repeated_and_at_least_two():
    assert [repeats_for(count) for count in (1, 2, 6, 40, 48)] == [0, 2, 2, 7, 8]


def test_the_roughness_of_two_repeats_is_that_of_an_exponential():
    assert roughness(2) == pytest.approx(-1 / np.log([0.025, 0.975]))


@pytest.mark.parametrize(
    ("deaths", "verdict"),
    [([10, 20, 30], "met"), ([10, 20, 40], "too close to call"), ([40, 50, 60], "missed")],
)
def test_a_target_is_judged_by_its_uncertainty_interval_if_each_replicate_has_events(
    deaths, verdict
):
    time = {"start_year": 2010, "policy_year": 2030}
    yearly = dict.fromkeys(YEARLY, np.full((39, 21, 2), 100.0))
    yearly["liver_deaths"] = yearly["liver_deaths"].copy()
    yearly["liver_deaths"][:, -1] = np.resize(deaths, 39)[:, None]  # the goal is 35 or fewer
    verdicts = []
    for agents in (PEOPLE, PEOPLE // 20):
        study = still({"time": time, "run.draw_parameters": True, "run.agents": agents})
        table = elimination_table({"a": yearly}, study.parameters)
        verdicts.append(table.query("target == 'mortality reduction'")["verdict"].iloc[0])
    assert verdicts == [verdict, "too few events"]
