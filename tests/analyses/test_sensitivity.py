import pandas as pd
import pytest
from support import command, findings_of, outcome

import taphcv

pytestmark = pytest.mark.usefixtures("no_png")
SMALL = {
    "run": {"agents": 60_000, "replicates": 2, "replicates_per_case": 2},
    "time": {"start_year": 2015, "horizon_years": 8},
    "scenarios": ["no-screening", "5yr-all"],
    "population.prisoners": 15_000_000,
}
CHOSEN = ["Drug price", "Quality: F4", "F4 to DC"]


def analyse(study, only=CHOSEN):
    return findings_of(taphcv.sensitivity(study, only=only, jobs=1))


def run(overrides):
    return taphcv.run(taphcv.load(overrides=SMALL | overrides), jobs=1)


@pytest.fixture(scope="module")
def findings():
    return analyse(taphcv.load(overrides=SMALL))


def test_prices_and_weights_are_not_simulated_again(findings):
    # The base case, and the low end of F4 to DC. Its high end is the base value.
    assert (findings.cases, findings.cases_simulated) == (7, 2)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("Drug price", {"costs.drugs.factor": 0.54}),
        ("Quality: F4", {"quality.f4": 0.81}),
        ("F4 to DC", {"liver.f4_to_dc": 0.01}),
    ],
)
def test_each_case_equals_a_run_with_that_value(findings, name, change):
    results, chosen = (
        run(change),
        f"parameter == '{name}' and end == 'low' and scenario == '5yr-all'",
    )
    rows = findings.one_way.query(chosen).set_index("outcome")
    for measure in ("cost_total", "qalys"):
        assert rows["difference"][measure] == outcome(results, measure, "5yr-all", "difference")
    averted = findings.liver_deaths_averted.query(chosen)["mean"].item()
    assert averted == pytest.approx(-outcome(results, "liver_deaths", "5yr-all", "difference"))


def test_at_the_break_even_price_the_icer_is_the_willingness_to_pay(findings):
    factors = findings.break_even.set_index("criterion")["price_factor"]
    assert run({"costs.drugs.factor": factors["cost-effective"]}).cea["icer"][1] == pytest.approx(
        50_000
    )


def test_under_a_cap_in_dollars_a_price_is_simulated():
    findings = analyse(
        taphcv.load(overrides=SMALL | {"treatment.cap.dollars": 5e8}), ["Drug price"]
    )
    assert findings.cases_simulated == 3
    assert findings.break_even is None


def test_the_psa_writes_draws_for_bcea_and_dampack(tmp_path):
    (tmp_path / "study.toml").write_text(taphcv.load(overrides=SMALL).to_toml())
    assert (
        command(
            "psa", tmp_path / "study.toml", "--draws", 4, "--jobs", 1, "--out", tmp_path / "psa"
        )
        == 0
    )
    costs, parameters = (
        pd.read_csv(tmp_path / "psa" / f"psa_{name}.csv") for name in ("costs", "parameters")
    )
    assert (list(costs), len(costs)) == (SMALL["scenarios"], 4)
    first = run({**parameters.iloc[0].to_dict(), "run.replicates": 1})
    assert costs["5yr-all"][0] == pytest.approx(outcome(first, "cost_total", "5yr-all"))


def test_an_impossible_draw_is_refused_before_any_simulation(tmp_path, capsys):
    (tmp_path / "ranges.toml").write_text(
        '[ranges.a]\nkey = "injection.active_share.prison"\n'
        'low = 0.1\nhigh = 0.75\ndistribution = "uniform"'
    )
    assert (
        command(
            "psa", "--ranges", tmp_path / "ranges.toml", "--draws", 16, "--out", tmp_path / "psa"
        )
        == 2
    )
    assert "of the parameters: injection.active_share.prison" in capsys.readouterr().err
    assert not (tmp_path / "psa").exists()


def test_a_range_and_the_break_even_price_reach_a_scenarios_own_factor():
    own = "scenarios.5yr-all.costs.drugs.factor"
    findings = analyse(taphcv.load(overrides=SMALL | {own: 0.5}), ["Drug price"])
    low = findings.one_way.query("end == 'low' and outcome == 'cost_total'")["difference"]
    plain = run({"costs.drugs.factor": 0.54, own: 0.27})
    assert low.iloc[1] == outcome(plain, "cost_total", "5yr-all", "difference")
    assert findings.cases_simulated == 1
    assert "scenarios' own costs.drugs.factor: 5yr-all 0.27 to 0.6" in " ".join(findings.notices)
    assert findings.break_even["course_price"][0] == pytest.approx(
        findings.break_even["price_factor"][0] * 97_500 / 2
    )


def test_a_dearer_fee_costs_the_subscriber_that_much_more_in_a_psa(tmp_path):
    fee = "scenarios.fee.costs.prison_drugs.subscription"
    (tmp_path / "ranges.toml").write_text(
        'ranges.Fee = { key = "costs.prison_drugs.subscription", low = 1e7, high = 3e7 }'
    )
    terms = {"costs.prison_drugs": {"subscription": 2e7, "subscription_years": 1}}
    free = {"costs.prison_drugs": {"subscription": 0, "subscription_years": 1}}
    study = taphcv.load(overrides=SMALL | {"scenarios": {"free": free, "fee": terms}})
    results = taphcv.psa(study, ranges=tmp_path / "ranges.toml", only="Fee", draws=2, jobs=1)
    costs, drawn = results.tables["psa_costs"], results.tables["psa_parameters"]
    assert list(drawn) == [fee]
    assert list(costs["fee"] - costs["free"]) == pytest.approx(list(drawn[fee]))
    assert "in free, where it stays at 0" in " ".join(results.notices)
