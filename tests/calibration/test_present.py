"""What a planner gives for today must not silently come to mean 2009."""

import pytest
from support import outcome

import taphcv
from taphcv.engine.processes.history import counts_in

KEY = "baseline.prison_prevalence"
# A small place with large prisons, so that few agents are enough.
SMALL = {
    "population": {"size": 200_000, "prisoners": 2500},
    "time": {"policy_year": 2015, "horizon_years": 1},
    "scenarios": ["status-quo"],
    "run": {"replicates": 1, "agents": 100_000},
}


def run(changes):
    return taphcv.run(preset="us2026", overrides=SMALL | changes, jobs=1)


def test_a_prevalence_in_prison_is_met_when_the_policy_starts():
    results = run({KEY: 0.04})
    history = results.tables["history"].set_index(["year", "setting", "outcome"])["mean"]
    assert history[2014, "prison", "prevalence"] == pytest.approx(0.04, rel=0.1)
    said = " ".join(results.notices)
    assert f"{KEY} asks for 4% of prisoners in January 2015. The model reaches" in said
    assert "population.size, population.prisoners: your value is for January 2009" in said
    assert "misses the figure" not in said
    assert outcome(taphcv.run(results.study, jobs=1), "qalys") == outcome(results, "qalys")


def test_a_prevalence_out_of_reach_says_so():
    results = run({KEY: 0.9})
    assert "That misses the figure" in " ".join(results.notices)
    history = results.tables["history"].query("setting == 'prison' and outcome == 'admissions'")
    counts = [counts_in(results.study.parameters, year) for year in history["year"]]
    assert history["mean"].sum() > 0.9 * sum(own["history.admissions"] for own in counts)


def test_a_model_or_a_range_cannot_pass_the_key_by(tmp_path):
    study = taphcv.load(preset="us2026", overrides=SMALL)
    with pytest.warns(UserWarning, match="has no effect here"):
        taphcv.TapHCVModel(study.with_values({KEY: 0.2}))
    (ranges := tmp_path / "ranges.toml").write_text(
        f'[ranges.a]\nkey = "{KEY}"\nlow = 0.1\nhigh = 0.2'
    )
    with pytest.raises(taphcv.InputError, match="cannot be varied"):
        taphcv.sensitivity(study, ranges=ranges, jobs=1)


def test_us2023_says_what_is_wrong_with_it():
    small = {"time.horizon_years": 1, "scenarios": ["status-quo"]}
    results = taphcv.run(preset="us2023", overrides=small, agents=5000, replicates=1, jobs=1)
    assert "All of that flatters treatment. Use the preset us2026." in " ".join(results.notices)
