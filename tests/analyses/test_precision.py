"""A run that is given a precision finds its own number of replicates."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import command

import taphcv
from taphcv.analyses import one_replicate
from taphcv.analyses.precision import FEWEST, Goal, least_sure_lead

SMALL = {
    "run.agents": 20_000,
    "run.replicates": 2,
    "population.prisoners": 10_000_000,
    "time": {"policy_year": 2009, "horizon_years": 3},
    "scenarios": ["no-screening", "1yr-all"],
}

pytestmark = pytest.mark.usefixtures("no_report")


def share_known(results):
    """From the saved replicates, by SciPy's interval."""
    each = results.replicates.pivot(index=["scenario", "replicate"], columns="outcome")["value"]
    benefit = results.study["economics.willingness_to_pay"] * each["qalys"] - each["cost_total"]
    lead = benefit["1yr-all"] - benefit["no-screening"]
    low, high = stats.ttest_1samp(lead, 0).confidence_interval()
    return (high - low) / 2 / abs(lead.mean())


@pytest.fixture(scope="module")
def fewest():
    return taphcv.run(taphcv.load(overrides=SMALL), replicates=FEWEST, jobs=1)


@pytest.mark.parametrize("draws", [False, True])
def test_it_stops_when_the_lead_is_known_and_its_study_repeats_it(draws):
    study = taphcv.load(overrides=SMALL | {"run.draw_parameters": draws})
    asked = 0.8 * share_known(taphcv.run(study, replicates=FEWEST, jobs=1))
    results = taphcv.run(study, precision=asked, jobs=1)
    count = results.study["run.replicates"]
    assert FEWEST < count < 100 and share_known(results) <= asked
    assert f"After {count} replicates" in results.notices[0] and "which meets" in results.notices[0]
    again = taphcv.run(results.study, jobs=1)
    for name, table in again.tables.items():
        if name != "parameters":
            pd.testing.assert_frame_equal(results.tables[name], table, check_exact=True)


def test_at_its_limit_it_says_how_many_it_would_take(fewest):
    asked = share_known(fewest) / 9.99
    results = taphcv.run(fewest.study, precision=asked, max_replicates=FEWEST, jobs=1)
    assert "stopped at its limit" in results.notices[0]
    assert f"roughly {100 * FEWEST:,}" in results.notices[0]


def test_it_resumes_and_simulates_no_replicate_twice(tmp_path, monkeypatch, fewest):
    simulated, simulate = [], one_replicate.simulate

    def counted(study, replicate, model_class):
        if replicate == 25 and "stopped" not in simulated:
            simulated.append("stopped")
            raise KeyboardInterrupt
        simulated.append(replicate)
        return simulate(study, replicate, model_class)

    monkeypatch.setattr(one_replicate, "simulate", counted)
    (tmp_path / "study.toml").write_text(fewest.study.to_toml(), "utf-8")
    arguments = ["run", tmp_path / "study.toml", "--precision", "0,1 %", "--max-replicates", 30]
    arguments += ["--jobs", 1, "--out", tmp_path / "out"]
    assert [command(*arguments), command(*arguments)] == [130, 0]
    assert simulated == [*range(25), "stopped", *range(25, 30)]
    assert taphcv.open_results(tmp_path / "out").study["run.replicates"] == 30


def test_a_noisy_third_counts_and_an_exact_twin_does_not():
    wobble = np.tile([-1.0, 1.0], 8)
    best = np.full(16, 10.0)
    lead = least_sure_lead(np.column_stack([best - 1 + wobble / 10, best, best, 5 + 4 * wobble]))
    assert (lead.best, lead.rival) == (1, 3)
    assert lead.share == pytest.approx(stats.t.ppf(0.975, 15) * 4 / math.sqrt(15) / 5)
    assert least_sure_lead(np.column_stack([wobble, wobble])) is None


def test_stopping_early_leaves_the_intervals_honest():
    rng, goal, covered = np.random.default_rng(1), Goal(0.5, 1_000), []
    for _ in range(600):
        leads, count = rng.normal(1, 2.5, goal.most), FEWEST
        while True:
            lead = least_sure_lead(np.column_stack([leads[:count], np.zeros(count)]))
            if lead.share <= goal.share or count == goal.most:
                break
            count = lead.next_count(goal)
        covered.append(abs(leads[:count].mean() - 1) <= lead.share * abs(leads[:count].mean()))
    assert 0.92 < np.mean(covered) < 0.99


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--precision", "25"], "between 0 and 1"),
        (["--precision", "0"], "between 0 and 1"),
        (["--precision", "nan"], "between 0 and 1"),
        (["--precision", "high"], "such as 0.25 or 25%"),
        (["--max-replicates", "50"], "limit for --precision"),
        (["--precision", "0.5", "--max-replicates", "1"], "from 20 to"),
        (["--precision", "0.5", "--max-replicates", "30"], "below the 40 replicates"),
        (["--precision", "0.5", "--set", "scenarios=1yr-all"], "has only one"),
    ],
)
def test_bad_requests_are_refused_before_any_work(arguments, message, tmp_path, capsys):
    assert command("run", *arguments, "--out", tmp_path / "out") == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
