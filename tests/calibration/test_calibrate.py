import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tomli_w
from support import command, findings_of, still

import taphcv
from taphcv.calibration.covariance import fit_covariance
from taphcv.calibration.targets import SHIPPED, read_problem
from taphcv.calibration.trials import Trials
from taphcv.execution.workers import Execution
from taphcv.outcomes.measures import MEASURES
from taphcv.parameters.loading import PRESETS, preset_names

pytestmark = pytest.mark.usefixtures("no_png")
RECORDS = Path(__file__).parents[2] / "calibration"

# A small population in which everything is common, so that few simulations measure it well.
BUSY = {
    "run": {"agents": 40_000, "replicates": 6},
    "time.policy_year": 2012,
    "population": {"size": 40_000, "prisoners": 4000},
    "injection.active_share.community": 0.15,
    "baseline.prevalence_factor": 10,
    "baseline.prevalence_ratio": {"injectors": 3, "prison": 3},
}
TRUTH = {
    "incarceration.scale": 1.5,
    "injection.quit_probability": 0.02,
    "transmission.baseline_probability": 0.004,
    "transmission.needle_sharing_ratio": 2.0,
}
BOUNDS = {
    key: {"low": value / 10, "high": value * 10, "start": value * 3} for key, value in TRUTH.items()
}
MEASURED = [
    "prison_admissions",
    "injecting_in_community",
    "infections",
    "injector_share_of_infections",
]


def write_targets(folder, values, free, years=(2009, 2012), tolerances=None):
    targets = {
        f"target {index}": {
            "measure": measure,
            "years": list(years),
            "value": value,
            "tolerance": tolerance,
        }
        for index, ((measure, value), tolerance) in enumerate(
            zip(values, tolerances or [0.05] * len(values), strict=True)
        )
    }
    path = folder / "targets.toml"
    path.write_text(tomli_w.dumps({"targets": targets, "free": free}))
    return str(path)


def fit(study, path):
    return findings_of(taphcv.calibrate(study, targets=path, jobs=1))


@pytest.fixture(scope="module")
def made_by_the_model(tmp_path_factory):
    study = taphcv.load(overrides=BUSY | {"run.seed": 99})
    path = write_targets(tmp_path_factory.mktemp("made"), [(name, 1) for name in MEASURED], BOUNDS)
    (trial,) = Trials(study, read_problem(path, study), Execution(jobs=1)).run([TRUTH], 12)
    return list(zip(MEASURED, trial.measured.tolist(), strict=True))


def test_it_recovers_known_parameters(tmp_path, made_by_the_model):
    findings = fit(taphcv.load(overrides=BUSY), write_targets(tmp_path, made_by_the_model, BOUNDS))
    assert findings.met
    assert findings.warnings == []
    study, fitted = taphcv.load(overrides=BUSY), findings.fitted.set_index("key")["value"]
    trials = Trials(study, read_problem(str(tmp_path / "targets.toml"), study), Execution(jobs=1))
    (as_the_search_saw_it,) = trials.run([fitted.to_dict()], 6)
    assert (findings.targets["fitted"] != as_the_search_saw_it.measured).all()
    for row in findings.fitted.itertuples():
        assert row.value == pytest.approx(TRUTH[row.key], rel=0.06)
        assert row.low_95 < TRUTH[row.key] < row.high_95 < 1.5 * row.value


def test_it_warns_of_parameters_that_the_targets_cannot_tell_apart(tmp_path, made_by_the_model):
    free = {
        "transmission.baseline_probability": {"low": 0.0004, "high": 0.04},
        "transmission.needle_sharing_ratio": {"low": 1, "high": 10},
        "costs.tests.rna": {"low": 0, "high": 500},
    }
    findings = fit(
        taphcv.load(overrides=BUSY | TRUTH), write_targets(tmp_path, made_by_the_model[2:3], free)
    )
    warnings = " ".join(findings.warnings)
    assert (
        "tell transmission.baseline_probability and transmission.needle_sharing_ratio apart"
        in warnings
    )
    assert "say little about costs.tests.rna" in warnings


STARTING = {"injection.start_probability": {"low": 0.001, "high": 0.1}}


def calibrate_starting(folder, rates):
    (folder / "study.toml").write_text(still({"run.replicates": 4}).to_toml())
    targets = write_targets(
        folder, [("first_injection_rate", rate) for rate in rates], STARTING, (2015, 2015)
    )
    return command(
        "calibrate",
        folder / "study.toml",
        "--targets",
        targets,
        "--jobs",
        1,
        "--out",
        folder / "fit",
    )


def test_contradictory_targets_exit_1_and_the_best_fit_is_kept(tmp_path, capsys):
    assert calibrate_starting(tmp_path, [0.2, 0.45]) == 1
    targets = pd.read_csv(tmp_path / "fit" / "targets.csv")
    assert list(targets)[:5] == ["target", "goal", "fitted", "relative_error", "met"]
    assert targets["relative_error"].tolist() == pytest.approx([0.5, -1 / 3], abs=0.03)
    assert (
        f"Not met: target 0 is {targets['relative_error'][0]:+.1%} off" in capsys.readouterr().err
    )
    study = taphcv.load(tmp_path / "fit" / "study.toml")
    assert study["injection.start_probability"] == pytest.approx(0.3 / 12.3, rel=0.03)
    assert study.entries["injection.start_probability"].source == "fitted"
    still_uncertain = set(study["calibration.uncertainty"]["keys"])
    assert still_uncertain == set(taphcv.load()["calibration.uncertainty"]["keys"])
    assert len(taphcv.run(study, replicates=1).summary)


def test_targets_that_least_squares_would_miss_are_balanced(tmp_path):
    assert calibrate_starting(tmp_path, [0.5] * 5 + [0.54]) == 0
    checklist = pd.read_csv(tmp_path / "fit" / "checklist.csv")["item"].tolist()
    assert checklist == [
        "Targets",
        "Search",
        "Goodness of fit",
        "Acceptance",
        "Stopping",
        "Validation",
    ]


def test_a_whole_number_can_be_fitted(tmp_path):
    study = still(
        {"injection.start_probability": 0.1, "injection.max_age": 45, "run.replicates": 2}
    )
    study = study.with_values(
        {"population.ages.community": {"age": [20, 60], "male": [1, 0], "female": [1, 0]}}
    )
    injectors = 40_000 * (31 - 20 - 0.4) / 40 * (1 - 0.9**12)
    path = write_targets(
        tmp_path,
        [("active_injectors", injectors)],
        {"injection.max_age": {"low": 20, "high": 59}},
        (2015, 2015),
    )
    assert fit(study, path).fitted["value"].tolist() == [30]


def test_the_uncertainty_is_that_of_weighted_least_squares():
    # One target, which moves by 20 tolerances a unit and cannot see the second parameter.
    covariance = fit_covariance(np.array([[20.0, 0.0]]), np.array([0.0]), np.array([1000.0, 6.0]))
    assert np.sqrt(np.diag(covariance.matrix)) == pytest.approx(
        [1 / 20 / 1.96, 6 / 12**0.5], rel=1e-3
    )
    assert covariance.unidentified == [[1]]


def test_turnover_is_admissions_over_last_years_prisoners():
    yearly = {
        "admissions": np.array([[[0, 30], [0, 60]]]),
        "population": np.array([[[0, 150], [0, 900]]]),
    }
    parameters = taphcv.load(overrides={"population.prisoners": 100}).parameters
    turnover = [
        MEASURES["admission_turnover"].over(yearly, parameters, year, year).value
        for year in (2009, 2010)
    ]
    assert turnover == [0.3, 0.4]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"prison_population"', '"prison_populaton"', "Did you mean prison_population?"),
        ('"incarceration.scale"', '"incarceration.scal"', "Did you mean incarceration.scale?"),
        ('"incarceration.scale"', '"treatment.min_stage"', "is not a number"),
        ("tolerance", "tolerence", "Did you mean tolerance?"),
        ("tolerance = 0.05", "tolerance = 5", "tolerance = 5"),
        ("years = 2009", "years = 1999", "2009 to 2044"),
        ("low = 0.01, high = 5", "low = 5, high = 0.01", "must be below high"),
        ("high = 0.05", "high = 2", "injection.quit_probability = 2"),
        ("[free]", "[fre]", "Did you mean free?"),
    ],
)
def test_a_bad_targets_file_exits_2(tmp_path, capsys, old, new, cause):
    path = tmp_path / "mine.toml"
    path.write_text((SHIPPED / "he2016.toml").read_text().replace(old, new))
    assert command("calibrate", "--targets", path, "--out", tmp_path / "fit") == 2
    message = capsys.readouterr().err
    assert cause in message and "mine.toml" in message


def test_the_default_search_starts_from_the_printed_values():
    study = taphcv.load()
    for name in ("he2016", "he2016-literal"):
        assert all(
            free.start == study.entries[free.key].printed for free in read_problem(name, study).free
        )


@pytest.mark.parametrize("preset", preset_names())
def test_a_presets_fitted_values_are_those_of_its_record(preset):
    record = RECORDS / preset
    assert (record / "fit.toml").read_text() == (PRESETS / f"{preset}.fit.toml").read_text()
    assert (record / "targets.toml").read_text() == (SHIPPED / f"{preset}.toml").read_text()
    assert json.loads((record / "manifest.json").read_text())["met"]
