"""Prices, ranges and notices where values change by year."""

import numpy as np
import pytest
from support import CERTAIN_TREATMENT, LIFERS, all_at, all_genotype, infected, still

from taphcv import load, run
from taphcv.analyses.break_even import other_fees
from taphcv.analyses.notices import notices_on, on_empty_scenarios
from taphcv.analyses.one_way import _only_values_the_ledger
from taphcv.analyses.year_notices import on_years
from taphcv.engine.drug_prices import course_prices, subscription_fees
from taphcv.engine.states import Setting
from taphcv.results.inputs import inputs_of
from taphcv.uncertainty.keys import with_moved
from taphcv.uncertainty.one_way import one_way_cases
from taphcv.uncertainty.ranges import read_ranges

PRICE, FEE = "costs.prison_drugs.per_course", "costs.prison_drugs.subscription"
CAP, COVERAGE = "treatment.cap.dollars", "treatment.linkage.coverage"
YEARS = np.arange(2026, 2031)
TIME = {"start_year": 2024, "policy_year": 2026, "horizon_years": 5}
BASE = load(overrides={"time": TIME, "scenarios": {"a": {}, "b": {}}})


def test_prices_and_fees():
    parameters = BASE.with_values(
        {
            "costs.drugs.pangenotypic": 50,
            "generics.year": "none",
            "treatment.regimen.prison": {2020: "pangenotypic"},
            PRICE: {2027: 40, 2030: 10, "between": "linear"},
            "costs.prison_drugs.discount": {2030: 0.5},
            FEE: {2028: 7, 2029: 9},
            "costs.prison_drugs.subscription_years": 2,
        }
    ).parameters
    assert course_prices(parameters, Setting.PRISON, YEARS).tolist() == [50, 40, 0, 0, 5]
    assert subscription_fees(parameters, YEARS).tolist() == [0, 0, 7, 9, 0]


def test_every_row_is_priced_by_year():
    study = still(
        infected(1),
        all_at("f3"),
        {"population.size": 100, "baseline.aware.community": 1, "time.horizon_years": 4},
        {"costs.management.f3": {2015: 10, 2016: 20, 2018: 5}},
    )
    yearly = run(study, jobs=1).yearly.query("setting == 'community'").set_index("outcome")
    assert list(yearly.loc["cost_disease", "mean"]) == pytest.approx([1000, 2000, 2000, 500])


def test_a_late_start_a_ramp_and_a_falling_price():
    scenarios = {
        "late": {"screening.who": {2017: "all"}, "screening.sweep": True},
        "ramp": {"treatment.cap.courses": {2015: 0, 2018: 36, "between": "linear"}},
        "cheaper": {CAP: 12_000, PRICE: {2015: 1e9, 2017: 1_000, 2018: 250}},
    }
    study = still(
        LIFERS,
        infected(1),
        CERTAIN_TREATMENT,
        all_genotype(2),
        {"population": {"size": 400, "prisoners": 400}, "time.horizon_years": 4},
        {"baseline.aware.prison": 0.5, "screening.uptake.opt_out": 1, "scenarios": scenarios},
    )
    yearly = run(study, jobs=1).yearly.query("setting == 'prison'")
    means = yearly.groupby(["scenario", "outcome"])["mean"].agg(list)
    assert [tests > 0 for tests in means["late", "tests"]] == [False, False, True, False]
    assert means["ramp", "treatments"] == [0, 12, 24, 36]
    assert means["cheaper", "cost_treatment"][2:] == pytest.approx([12_000] * 2, abs=500)
    assert 48 <= means["cheaper", "treatments"][3] <= 60  # the last are paid for in the next year


def test_a_range_moves_a_whole_table_or_one_point(tmp_path):
    study = BASE.with_values({PRICE: {2027: 100, 2029: 50}, f"scenarios.b.{PRICE}": {2030: 10}})
    (tmp_path / "r.toml").write_text(
        f'[ranges.all]\nkey = "{PRICE}"\nlow = 50\nhigh = 200\n'
        f'[ranges.one]\nkey = "{PRICE}.2029"\nlow = 20\nhigh = 60\ndistribution = "none"\n'
    )
    _, low, _, _, point = one_way_cases(study, read_ranges(tmp_path / "r.toml", study))
    assert low.study.parameters_of("a").series(PRICE, YEARS) == [None, 50, 50, 25, 25]
    assert low.study.parameters_of("b").series(PRICE, YEARS) == [None, 50, 50, 25, 5]
    assert point.study.parameters_of("b").series(PRICE, YEARS) == [None, 100, 100, 60, 10]


def test_shares_that_would_pass_one_keep_their_odds_ratio():
    study = BASE.with_values({COVERAGE: {2026: 0, 2027: 0.2, 2028: 0.5}})
    for value, later in [(0.3, 0.75), (0.5, 0.8)]:
        moved = with_moved(study, {COVERAGE: value}).parameters.series(COVERAGE, YEARS[:3])
        assert moved == pytest.approx([0, value, later])


def test_a_later_cap_or_fee_is_seen():
    assert _only_values_the_ledger([PRICE], BASE)
    study = BASE.with_values({f"scenarios.b.{CAP}": {2029: 9e6}})
    assert not _only_values_the_ledger([PRICE], study)
    assert not on_empty_scenarios(study)
    assert on_empty_scenarios(BASE.with_values({f"scenarios.b.{CAP}": {2031: 9e6}}))
    study = study.with_values({f"scenarios.b.{FEE}": {2028: 1e6, 2030: 8e6}})
    assert other_fees(study) == {"b": {f"scenarios.b.{FEE}": 0}}


def test_notices():
    study = BASE.with_values({PRICE: {2028: 9, 2040: 5}, f"scenarios.b.{CAP}": {2025: 9e9}})
    said = " ".join(notices_on(study))
    assert "in 2028, a course costs $9." in said
    assert f"never hold: {PRICE} (2040)" in said and f"before then: {CAP} in b (2025)" in said
    line = BASE.with_values({PRICE: {2028: 900, 2040: 500, "between": "linear"}})
    assert not on_years(line, BASE)
    preset = BASE.with_values({"history.last_year": 2024, PRICE: {2020: 900, 2022: 800}})
    (notice,) = on_years(preset.with_values({PRICE: 700, CAP: 9e9}), preset)
    assert notice.startswith(f"{PRICE}: your value holds from 2025")


def test_tables_are_shown_in_words():
    line = {2027: 1, 2030: 0.5, "between": "linear"}
    inputs = inputs_of(BASE.with_values({CAP: {2027: 8e6}, f"scenarios.b.{COVERAGE}": line}))
    table = inputs.parameters.set_index("key")
    assert table.loc[CAP, "value"] == "none before 2027; 8000000 from 2027"
    assert table.loc[CAP, "by_year"] and not table.loc["run.seed", "by_year"]
    assert list(inputs.scenario_changes["value"]) == ["1 in 2027, 0.5 in 2030, in straight lines"]
