"""Every analysis from Python: its keywords, its results, and a researcher's own model class."""

import pandas as pd
import pytest
from support import LIFERS, all_at, command, infected, outcome, still

import taphcv
from taphcv.analyses import one_replicate

pytestmark = pytest.mark.usefixtures("no_png")
# 200 prisoners with undiagnosed cirrhosis, whom only a rule of one's own ever tests.
STUDY = still(
    LIFERS,
    infected(1),
    all_at("f4"),
    {"population.size": 200, "population.prisoners": 200, "time.horizon_years": 2},
    {"scenarios": {"no-screening": {}, "rule": {}}, "run.replicates_per_case": 2},
)
OTHER_TESTS = 33 + 408 + 250  # antibody, genotype and fibrosis


class ScreenAtOnce(taphcv.TapHCVModel):
    def intervene(self):
        if self.policy == "rule" and self.month == 0:
            self.prisoners.do("screen")


class TreatIfCheap(ScreenAtOnce):
    def intervene(self):
        super().intervene()
        if self.month == 0 and self.study["costs.drugs.factor"] <= 1:
            self.prisoners.do("treat")


def ranges_file(folder, key, low, high):
    path = folder / "ranges.toml"
    path.write_text(f'ranges.mine = {{ key = "{key}", low = {low}, high = {high} }}')
    return path


def added_cost(results):
    rows = results.tables["one_way"].query("scenario == 'rule' and outcome == 'cost_total'")
    return rows.set_index("end")["difference"]


def test_an_own_rule_gets_a_tornado(tmp_path):
    ranges = ranges_file(tmp_path, "costs.tests.rna", 50, 150)
    results = taphcv.sensitivity(STUDY, ranges=str(ranges), model_class=ScreenAtOnce, jobs=1)
    assert added_cost(results)["high"] - added_cost(results)["low"] == pytest.approx(200 * 100)
    assert "tornado_net_benefit" in results.figures
    assert "ScreenAtOnce" in results.report and "taphcv.sensitivity as" in results.report
    assert not added_cost(taphcv.sensitivity(STUDY, ranges=ranges, jobs=1)).any()


def test_a_rule_that_reads_a_price_is_simulated_at_each_price(tmp_path):
    ranges = ranges_file(tmp_path, "costs.drugs.factor", 0.5, 1.5)
    results = taphcv.sensitivity(STUDY, ranges=ranges, model_class=TreatIfCheap, jobs=1)
    assert added_cost(results)["high"] < added_cost(results)["low"] < added_cost(results)["base"]
    assert "break_even" not in results.tables


def test_an_own_rule_gets_a_psa(tmp_path):
    study = STUDY.with_values({"costs.management.f4": 0})
    ranges = ranges_file(tmp_path, "costs.tests.rna", 50, 150)
    results = taphcv.psa(
        study, draws=4, ranges=ranges, only="mine", model_class=ScreenAtOnce, jobs=1
    )
    price = results.tables["psa_parameters"]["costs.tests.rna"]
    assert price.nunique() == 4
    assert results.tables["psa_costs"]["rule"].tolist() == pytest.approx(
        200 * (OTHER_TESTS + price)
    )


def test_an_own_rule_is_calibrated_and_the_fitted_study_runs(tmp_path):
    class TreatEverybody(taphcv.TapHCVModel):
        def intervene(self):
            if self.month == 0:
                self.infected.do("screen").do("treat")

    targets = tmp_path / "targets.toml"
    targets.write_text(
        'targets.courses = { measure = "treatments", years = 2015, value = 500, tolerance = 0.1 }\n'
        'free."baseline.prevalence_factor" = { low = 0.05, high = 1, start = 0.8 }'
    )
    study = STUDY.with_values({"population.size": 2000, "population.prisoners": 2000})
    options = {"replicates": 2, "model_class": TreatEverybody, "jobs": 1}
    fit = taphcv.calibrate(study, targets=targets, **options)
    assert fit.failures == []
    assert fit.study["baseline.prevalence_factor"] == pytest.approx(0.25, rel=0.1)
    assert outcome(taphcv.run(fit.study, **options), "treatments") == pytest.approx(500, rel=0.1)


def test_a_cohort_model_gives_its_commands_tables_and_its_study_repeats_them(tmp_path):
    changes = {"economics.discount_rate": 0.05, "scenarios": ["current-f3", "all-f0"]}
    results = taphcv.run_cohort("linthicum2016", overrides=changes)
    assignments = ["--set", "economics.discount_rate=0.05", "--set", "scenarios=current-f3,all-f0"]
    assert command("cohort", "linthicum2016", *assignments, "--out", tmp_path) == 0
    saved = taphcv.open_results(tmp_path)
    for other in (saved, taphcv.run_cohort("linthicum2016", saved.study)):
        pd.testing.assert_frame_equal(other.summary, results.summary, check_exact=True)
    with pytest.raises(taphcv.InputError, match="not of liu2013"):
        taphcv.run_cohort("liu2013", results.study)
    with pytest.raises(taphcv.InputError, match="run_cohort"):
        taphcv.run(results.study)


def test_nothing_is_written_without_out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = taphcv.run(STUDY, jobs=1)
    assert (results.folder, list(tmp_path.iterdir())) == (None, [])
    assert results.study.to_toml() == STUDY.to_toml()
    assert results.notices[-1].startswith("The scenario rule does not differ")


@pytest.mark.parametrize(("model_class", "simulated_again"), [(None, 1), (ScreenAtOnce, 3)])
def test_out_resumes_but_never_trusts_an_own_rules_earlier_work(
    tmp_path, monkeypatch, model_class, simulated_again
):
    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    options = {"replicates": 3, "jobs": 1, "out": tmp_path / "out", "model_class": model_class}
    with pytest.raises(KeyboardInterrupt):
        taphcv.run(STUDY, progress=interrupt, **options)
    calls, simulate = [], one_replicate.simulate
    monkeypatch.setattr(
        one_replicate, "simulate", lambda *given: calls.append(1) or simulate(*given)
    )
    results = taphcv.run(STUDY, **options)
    assert len(calls) == simulated_again
    assert taphcv.open_results(results.folder).summary.equals(results.summary)


@pytest.mark.parametrize(
    ("analysis", "keywords", "cause"),
    [
        (taphcv.psa, {"study": "study.toml"}, "psa takes a study"),
        (taphcv.psa, {"draws": 2.5}, "whole number"),
        (taphcv.psa, {"study": STUDY, "preset": "us2023"}, "Drop one"),
        (taphcv.sensitivity, {"only": "Drug prize"}, "Did you mean Drug price"),
        (taphcv.sensitivity, {"ranges": {"a": 1}}, "path of a file"),
        (taphcv.calibrate, {"targets": "absent.toml"}, "absent.toml does not exist"),
        (taphcv.validate, {"overrides": {"time.horizon_years": 3}}, "years and scenarios"),
        (taphcv.run, {"model_class": int}, "subclass of TapHCVModel"),
        (taphcv.run, {"jobs": "2"}, "give 1 or more"),
        (taphcv.run_cohort, {"name": "liu2031"}, "Did you mean liu2013"),
    ],
)
def test_bad_input_is_named(analysis, keywords, cause):
    with pytest.raises(taphcv.InputError, match=cause):
        analysis(**keywords)
