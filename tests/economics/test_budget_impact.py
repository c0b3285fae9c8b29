import numpy as np
import pytest
from report.samples import state_run

from taphcv.economics.budget_impact import periods_of, totals_table
from taphcv.outcomes.table import OUTCOMES, STILL_INFECTED


def test_the_budget_adds_up_to_the_yearly_costs():
    results = state_run()
    budget, yearly = results.tables["budget"], results.yearly.rename(columns={"setting": "payer"})
    assert list(budget)[:6] == ["scenario", "year", "payer", "item", "mean", "difference"]
    keys, columns = ["scenario", "year", "payer"], ["mean", "difference"]
    added = budget.groupby(keys)[columns].sum()
    total = yearly[yearly["outcome"] == "cost_total"].set_index(keys).loc[added.index, columns]
    assert added.to_numpy() == pytest.approx(total.to_numpy(), abs=1e-3)
    staff = budget.query("item == 'cost_staff' and scenario == 'plan' and payer == 'prison'")
    assert staff["difference"].tolist() == pytest.approx([250_000] * 6)  # and not discounted


def test_a_total_has_the_interval_of_its_sum_and_not_the_sum_of_the_intervals():
    costs = np.zeros((3, 2, 6, 2))  # by replicate, scenario, year and setting
    costs[:, 1, 0, 1], costs[:, 1, 4, 1], costs[:, 1, 5, 1] = [1, 2, 3], [30, 20, 10], 100
    costs[:, 1, 0, 0] = -5
    table = totals_table(dict.fromkeys(OUTCOMES, costs), ["a", "b"], range(2027, 2033), True)
    rows = table.query("scenario == 'b' and item == 'cost_total' and first_year == 2027")
    found = rows.set_index(["last_year", "payer"])[
        ["difference", "difference_low", "difference_high"]
    ]
    assert found.loc[2031, "prison"].tolist() == [22, 13, 31]
    assert found.loc[2031, "both"].tolist() == [17, 8, 26]
    assert found.loc[2032, "prison"].tolist() == [122, 113, 131]


def test_a_short_horizon_has_each_period_once():
    assert periods_of(range(2027, 2028)) == [range(2027, 2028)]
    assert periods_of(range(2027, 2029))[2:] == [range(2027, 2029)]


def test_every_infected_person_has_one_reason():
    means = state_run().yearly.pivot_table("mean", ["scenario", "year", "setting"], "outcome")
    reasons = means[[why.name for why in STILL_INFECTED]]
    assert reasons.sum(axis=1).to_numpy() == pytest.approx(means["infected"].to_numpy())
    assert reasons.sum().all()
