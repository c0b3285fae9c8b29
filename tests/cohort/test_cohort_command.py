import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from taphcv.cli import main
from taphcv.cohort.analysis import analyse
from taphcv.cohort.models import MODELS, PRESETS, load
from taphcv.report.cohort.page import page
from taphcv.results.files import read_saved
from taphcv.results.findings import findings_in
from taphcv.uncertainty.ranges import ranges_text, read_ranges

pytestmark = pytest.mark.usefixtures("no_png")
EXAMPLES = Path(__file__).parents[2] / "examples" / "cohort"
QUICK = {
    "linthicum2016": [str(EXAMPLES / "cheaper_drugs.toml")],
    "moreno2016": ["--set", "scenarios=baseline,private-f2"],
    "liu2013": ["--set", "time.horizon_years=10"],
    "li2017": [str(EXAMPLES / "state_budget.toml"), "--set", "search.generations=2"],
}


def exit_status(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main(["cohort", *map(str, arguments)])
    return stopped.value.code


@pytest.mark.parametrize("name", MODELS)
def test_each_model_writes_results_that_its_study_reproduces(name, tmp_path, capsys):
    assert exit_status(name, *QUICK.get(name, []), "--out", tmp_path) == 0
    assert "values are assumed" in capsys.readouterr().out
    summary, cea = (pd.read_csv(tmp_path / f"{table}.csv") for table in ("summary", "cea"))
    assert ",".join(summary) == "scenario,outcome,mean,mean_se,difference,difference_se"
    assert ",".join(cea) == "scenario,cost,qalys,incremental_cost,incremental_qalys,icer,status"
    again = MODELS[name].totals(load(name, tmp_path / "study.toml"))
    assert again["qalys"].to_numpy() == pytest.approx(cea["qalys"].to_numpy(), rel=1e-12)
    report = page(findings_in(read_saved(tmp_path)))
    assert report.title in (tmp_path / "report.html").read_text("utf-8")
    (stand_ins,) = (each.blocks[0] for each in report.sections if each.title == "Stand-ins")
    assumed = pd.read_csv(tmp_path / "parameters.csv").query("source == 'assumed'")["key"]
    assert {"run.seed", *(row[0] for row in stand_ins.rows)} == set(assumed)


def test_one_way_and_probabilistic_analyses_vary_the_given_ranges(tmp_path):
    ranges = tmp_path / "ranges.toml"
    ranges.write_text('[ranges.Price]\nkey = "treatment.price_factor"\nlow = 0.5\nhigh = 1.5\n')
    study = load("linthicum2016", overrides={"scenarios": ["current-f3", "all-f0"]})
    findings = analyse(study, one_way=True, draws=8, ranges_file=ranges)
    base = findings.summary.set_index(["scenario", "outcome"])["difference"]["all-f0"]
    shifts = findings.one_way.query("scenario == 'all-f0' and outcome == 'cost_total'")
    assert list(shifts["shift"] / base["cost_treatment"]) == pytest.approx([0, -0.5, 0.5])
    costs, price = findings.psa.psa_costs, findings.psa.psa_parameters.iloc[:, 0]
    expected = base["cost_total"] + (price - 1) * base["cost_treatment"]
    assert list(costs["all-f0"] - costs["current-f3"]) == pytest.approx(list(expected))
    titles = {section.title for section in page(findings).sections}
    assert {"One-way sensitivity", "How sure is the choice?"} <= titles


@pytest.mark.parametrize("path", sorted(PRESETS.glob("*.ranges.toml")), ids=lambda path: path.stem)
def test_each_shipped_range_surrounds_its_base_value_and_can_be_saved(path, tmp_path):
    study = load(path.name.split(".")[0])
    study = study.with_values({"scenarios": list(study.scenarios)[:1]})
    ranges, saved = read_ranges(path, study), tmp_path / "ranges.toml"
    saved.write_text(ranges_text(ranges), "utf-8")
    assert read_ranges(saved, study) == ranges
    for span in ranges:
        assert all(span.low[key] <= study[key] <= span.high[key] for key in span.low), span.name


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("liu2012", "Did you mean liu2013?"),
        ("linthicum2016 --set groups.pwid.liver.f4_to_dc=0.9", "leaving the state F4"),
        ("moreno2016 --set mortality.hcc=1 --set liver.transplant_needs_cure=false", "state HCC"),
        ("linthicum2016 --set groups.pwid.chronic=9e6", "must not exceed size"),
        ("moreno2016 --set time.horizon_years=0", "--set: time.horizon_years"),
        ("moreno2016 --set groups.pwid.insurance.private=0.9", "add up to 1"),
        ("liu2013 --set cohort.age=120", "cohort.age: the age 120 is outside the life table"),
        ("liu2013 --set cohort.age=-1", "outside the life table"),
        ("li2017 --set cohort.first_ages=[95]", "the age 104 is outside the life table"),
        ("li2017 --set budget.per_year=-1", "budget.per_year: a budget cannot be negative"),
        ("li2017 --set budget.per_year=[1e9,2e9]", "one for each of the 10 years"),
        ("li2017 --set budget.period_years=1", "lower search.steps"),
        ("li2017 --one-way", "--ranges FILE"),
        ("moreno2016 --one-way --ranges missing.toml", "missing.toml does not exist"),
    ],
)
def test_bad_input_exits_2_and_leaves_nothing(arguments, message, tmp_path, capsys):
    assert exit_status(*arguments.split(), "--out", tmp_path / "out") == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_an_impossible_study_file_is_named(tmp_path, capsys):
    study = tmp_path / "fast.toml"
    study.write_text("groups.msm_hiv.liver.f3_to_f4 = 0.99\n")
    assert exit_status("linthicum2016", study, "--out", tmp_path / "out") == 2
    error = capsys.readouterr().err
    assert all(part in error for part in ("fast.toml", "state F3", "liver.f3_to_f4"))


def test_the_prison_model_and_the_report_do_not_import_the_cohort_models():
    script = (
        "import sys, taphcv.cli, taphcv.api, taphcv.report.cohort.page;"
        "sys.exit('taphcv.cohort' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
