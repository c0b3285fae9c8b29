import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import by_year, command

import taphcv
from taphcv.analyses.clamps import clamps_in
from taphcv.analyses.notices import on_prison_size
from taphcv.calibration.states import fit_state
from taphcv.parameters.states import State, all_states, caveats, find_state, state_names


@pytest.mark.parametrize(
    ("state", "preset", "residents", "prisoners", "admissions"),
    [
        ("louisiana", None, 4_590_000, 28_186, 14_395),
        ("Vt", "us2023", 648_708, 1334, 930),
    ],
)
def test_a_states_study_holds_its_prisoners_and_admissions(
    tmp_path, capsys, state, preset, residents, prisoners, admissions
):
    options = ["--preset", preset] if preset else []
    assert command("init", tmp_path / "state.toml", "--state", state, *options) == 0
    said = capsys.readouterr().err
    assert "national stand-ins" in said
    assert (
        "one system" if state == "Vt" else "53% of the prisoners are held in local jails"
    ) in said

    study = taphcv.load(tmp_path / "state.toml")
    assert study == taphcv.for_state(state, preset=preset or "us2026")
    assert study["run.agents"] <= study["population.size"]
    alone = {"scenarios": ["status-quo"], "run.draw_parameters": False}
    results = taphcv.run(study.with_values(alone), replicates=2, seed=5, jobs=1)
    assert by_year(results, "population").mean() == pytest.approx(prisoners, rel=0.07)
    assert by_year(results, "admissions").mean() == pytest.approx(admissions, rel=0.1)
    everybody = sum(
        by_year(results, "population", setting)[0] for setting in ("prison", "community")
    )
    assert everybody == pytest.approx(residents, rel=0.06)  # nobody migrates
    assert not re.search("The prisons hold|for January|is scaled to", " ".join(results.notices))


def test_a_state_whose_prisons_lose_their_size_gets_a_notice():
    more_arrests = {"incarceration.scale": 2, "scenarios": ["status-quo"], "run.agents": 100_000}
    study = taphcv.for_state("VT", preset="us2023", overrides=more_arrests)
    results = taphcv.run(study, replicates=2, jobs=1)
    off = by_year(results, "population").mean() / 1334 - 1
    assert f"The prisons hold {off:+.0%} against" in " ".join(results.notices)


def test_a_state_with_a_history_is_held_to_its_last_count():
    study = taphcv.for_state("Louisiana")
    prisoners = np.full((2, 38), 28_186.0)
    prisoners[:, :18] = 36_000
    assert on_prison_size(study, prisoners) == []
    assert "+20% against history.prisoners" in on_prison_size(study, 1.2 * prisoners)[0]


def test_a_fit_that_misses_says_so():
    impossible = State("Nowhere", "NO", 20_000, 2000, 1900, 1, False)  # stays of 2,000 years
    entries, (warning,) = fit_state(impossible, "us2023")
    assert (
        warning.startswith("The fit misses") and warning in entries["incarceration.scale"]["note"]
    )
    assert fit_state(find_state("VT"), "us2023").warnings == []


def test_every_state_starts_and_its_record_is_within_five_percent():
    record = pd.read_csv(Path(__file__).parents[2] / "calibration" / "states.csv", index_col=0)
    assert record.index.tolist() == state_names()
    assert record.filter(regex="prisoners|admissions").abs().max(axis=None) <= 0.05
    for state in all_states():
        study = taphcv.for_state(state.code)
        assert clamps_in(study) == [], state.name
        counts = [study[f"history.{name}.2026"] for name in ("prisoners", "admissions")]
        assert counts == [state.prisoners, state.admissions]


def test_a_state_has_its_own_ages_and_its_own_epidemic():
    def children(study):
        ages = study["population.ages.community"]
        return sum(share for age, share in zip(ages["age"], ages["male"], strict=True) if age < 20)

    nation, utah, maine = taphcv.load(preset="us2026"), *map(taphcv.for_state, ["UT", "ME"])
    assert children(utah) > children(nation) + 0.05 > children(maine) + 0.08
    key = "injection.active_share.community"
    assert taphcv.for_state("WV")[key] / nation[key] == pytest.approx(1650 / 513, rel=0.01)


def test_only_what_is_national_is_called_so():
    state, own = find_state("NM"), {"observed.courses": 9, "costs.prison_drugs.per_course": 9000}
    before, after = (caveats(state, taphcv.for_state("NM", overrides=o))[0] for o in ({}, own))
    for stand_in in ("courses in prison", "the price of a course"):
        assert stand_in in before and stand_in not in after
    assert "testing in prison" in after


def test_all_fifty_states_are_found_by_name_or_code():
    states = [find_state(name.upper()) for name in state_names()]
    assert len({find_state(state.code.lower()) for state in states}) == 50
    assert sum(state.prisoners for state in states) == 1_097_597  # BJS's total for the states
    assert find_state(" new-york ") == find_state("N.Y.")


def test_an_unknown_state_or_an_existing_file_exits_2(tmp_path, capsys):
    path = tmp_path / "mine.toml"
    assert command("init", path, "--state", "Lousiana") == 2
    assert "Did you mean Louisiana?" in capsys.readouterr().err
    path.write_text("mine")
    assert command("init", path) == 2
    assert path.read_text() == "mine"


@pytest.mark.parametrize("preset", ["he2016", "us2023", None])
def test_a_new_study_is_its_preset_and_its_suggestions_work(tmp_path, preset):
    path = tmp_path / "mine.toml"
    assert command("init", path, *(["--preset", preset] if preset else [])) == 0
    assert taphcv.load(path) == taphcv.load(preset=preset or "us2026")
    path.write_text(re.sub(r"^# (?=\[|[\w.]+ = )", "", path.read_text(), flags=re.MULTILINE))
    study = taphcv.load(path)
    assert study["baseline.prison_prevalence" if preset else "observed.entrants_viraemic"] == 0.12
    assert study.parameters_of("my-plan").treatment.cap.dollars == 20e6
