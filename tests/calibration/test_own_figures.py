"""A study is fitted to a system's own figures, or is told why it cannot be."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import rich
from hypothesis import given
from hypothesis import strategies as st
from report.samples import small_state
from support import by_year, command

import taphcv
from taphcv.analyses.contradictions import require_consistent
from taphcv.analyses.observed import observed_table, on_observed
from taphcv.analyses.replicates import Replicates
from taphcv.calibration.own_figures import care, fit
from taphcv.calibration.own_figures.counts import PastCourses, with_counts
from taphcv.calibration.own_figures.search import Found
from taphcv.calibration.own_figures.settings import Settings
from taphcv.outcomes.table import OUTCOMES
from taphcv.parameters.observed import awaits_fit, figures_of
from taphcv.uncertainty.members import as_fitted

FIGURES = {"prisoners": 3000, "entrants_viraemic": 0.16, "courses": 60}


@cache
def fitted_run():
    return taphcv.run(small_state({"observed": FIGURES, "scenarios": ["status-quo"]}), jobs=1)


def test_the_status_quo_meets_the_figures_and_goes_on_at_their_pace(capsys):
    results = fitted_run()
    table, past = results.tables["observed"], results.history.query("year == 2024")
    past = past[past["setting"] == "prison"].set_index("outcome")["mean"]
    assert list(table)[:5] == ["figure", "year", "observed", "model", "met"]
    assert dict(zip(table["figure"], table["observed"], strict=True)) == FIGURES
    own = [past["population"], past["entrants_infected"] / past["admissions"], past["treatments"]]
    assert table["model"].tolist() == pytest.approx(own)
    assert own == pytest.approx(list(FIGURES.values()), rel=0.1) and table["met"].all()
    assert by_year(results, "treatments")[:2].mean() == pytest.approx(60, rel=0.2)
    assert by_year(results, "population").mean() == pytest.approx(3000, rel=0.05)
    assert "To meet your figures, the model takes it that injectors are" in " ".join(
        results.notices
    )
    rich.print(results)
    assert "Your figures, and the model's" in capsys.readouterr().out


def test_what_the_figures_cannot_see_keeps_its_national_spread():
    before, after = (
        pd.DataFrame(own["members"], columns=own["keys"])
        for own in (study["calibration.ensemble"] for study in (small_state(), fitted_run().study))
    )
    moved = {key for key in before if not before[key].equals(after[key])}
    assert "treatment.start_probability.prison" in moved
    assert not any(key.startswith(("liver.", "fibrosis.", "injection.")) for key in moved)


def test_the_saved_study_repeats_the_run_without_a_fit(tmp_path, monkeypatch):
    (path := tmp_path / "study.toml").write_text(fitted_run().study.to_toml(), "utf-8")
    monkeypatch.setattr(fit, "status_quo", None)
    again = taphcv.run(taphcv.load(path), jobs=1)
    pd.testing.assert_frame_equal(again.summary, fitted_run().summary)
    assert again.notices == fitted_run().notices
    assert awaits_fit(again.study.with_values({"observed.courses": 61}))


def test_each_member_moves_by_the_kalman_gain():
    """A real spread of 0.2, noise of 0.1, and a figure that is good to 0.05."""
    multiples = 1 + np.hypot(0.2, 0.1) * np.array([-1, 0, 1])
    after = multiples * np.exp(Found(multiples, events=200).pulls())
    assert after - 1 == pytest.approx((multiples - 1) * (1 - 0.04 / (0.04 + 0.01 + 0.0025)))
    assert Found(multiples, events=10).pulls() == pytest.approx(0)  # it is all noise


def test_counts_become_the_history():
    observed = {"prisoners": {2019: 7000, 2023: 5000}, "admissions": 2000, "courses": 500}
    state = taphcv.for_state(
        "NM",
        overrides={
            "observed": observed,
            "history.courses.prison": {"value": {2009: 100, 2024: "none"}, "source": "assumed"},
        },
    )
    study = with_counts(state, PastCourses())
    assert [study[f"history.prisoners.{y}"] for y in (2019, 2020, 2023, 2026)] == [
        7000,
        6500,
        5000,
        5000,
    ]
    assert study["history.prisoners.2010"] == pytest.approx(7000 * 1_613_803 / 1_430_165, abs=2)
    assert study["history.admissions.2020"] == pytest.approx(2000 * 346_461 / 472_278, abs=1)
    key, steep = "history.courses.prison", with_counts(state, PastCourses(lead_in=0.5))
    assert [study[f"{key}.{y}"] for y in range(2023, 2027)] == [90, None, None, 500]
    assert [steep[f"{key}.{y}"] for y in range(2023, 2027)] == [90, 250, 250, 500]
    stays = study["incarceration.time_served_factor"] / state["incarceration.time_served_factor"]
    assert stays == pytest.approx(5000 / 2000 / (5586 / 2568), rel=1e-3)


@given(st.floats(0, 1), st.floats(0.05, 0.9))
def test_any_share_of_entrants_can_be_tested(share, ever_injected):
    found = care._testing(taphcv.load(preset="us2026"), share, ever_injected)
    who, others, uptake, opt_out = (
        found[f"screening.{key}"]
        for key in ("who", "others_offered", "uptake.risk_based", "uptake.opt_out")
    )
    tested = opt_out if who == "all" else uptake * (ever_injected + (1 - ever_injected) * others)
    assert tested == pytest.approx(share, abs=0.002)
    assert opt_out >= 0.9  # a programme that offers everybody a test is no worse for it


def test_a_key_that_the_study_sets_is_left_alone():
    study = small_state({"observed.courses": 900, "treatment.eligible.prison": 0.6})
    changed = care.changes(study, care.Care(pace=0.5, access=1))
    nobody = study.with_values({"screening.who": "nobody"})
    assert "entrants are tested" not in " ".join(care.in_words(nobody, care.Care(0.5, 1)))
    assert (
        changed["screening.who"] == {"2024": "all"} and "treatment.eligible.prison" not in changed
    )


def fitted(study):
    return Settings(0.8, todays_care=care.Care(0.5, 1), past_courses=PastCourses(0.5)).applied_to(
        study
    )


def test_so_is_one_that_it_sets_to_the_presets_value_but_a_saved_study_sets_none(tmp_path):
    own = {
        "treatment.eligible.prison": 0.8,
        "screening.who": "risk-based",
        "incarceration.time_served_factor": 2,
        "incarceration.scale": 0.2,
        "history.courses.prison.2021": 200,
    }
    figures = {"observed": {"prisoners": 4000, "courses": 100, "entrants_viraemic": 0.3}}
    study = fitted(taphcv.for_state("NM", overrides=own | figures))
    assert {key: study[key] for key in own} == own
    (path := tmp_path / "study.toml").write_text(taphcv.for_state("NM").to_toml(), "utf-8")
    assert fitted(taphcv.load(path, overrides=figures))["treatment.eligible.prison"] == 0.93


def test_a_second_fit_drops_the_first_ones_courses_and_says_that_it_builds_on_it():
    first = Settings(0.5, past_courses=PastCourses(lead_in=0.5))
    study = first.applied_to(taphcv.for_state("NM", overrides={"observed.courses": 750}))
    study = Settings(0.2).applied_to(study.with_values({"observed.courses": 100}))
    assert [study[f"history.courses.prison.{year}"] for year in (2023, 2025, 2026)] == [
        100,
        None,
        100,
    ]
    assert (
        "earlier fit, in which injectors are 1.6 times"
        in study.entries["calibration.fitted_to"].note
    )


def test_a_factor_that_is_written_as_a_whole_number_is_not_rounded():
    study = fitted(taphcv.load(preset="us2026", overrides={"observed.prisoners": 600_000}))
    assert study["incarceration.time_served_factor"] == pytest.approx(600_000 / 1_254_224, rel=1e-3)


def test_a_risk_based_scenario_stays_risk_based():
    scenarios = {"status-quo": {}, "narrow": {"screening.who": "risk-based"}}
    study = fitted(small_state({"observed.entrants_tested": 0.6, "scenarios": scenarios}))
    assert [study.parameters_of(name).screening.others_offered for name in scenarios] == [0.714, 0]


def test_a_low_prevalence_after_many_cures_is_no_contradiction():
    figures = {"prisoners": 5600, "prisoners_viraemic": 0.05, "courses": 750}
    require_consistent(taphcv.for_state("NM", overrides={"observed": figures}))
    with pytest.raises(taphcv.InputError, match=r"prisoners_viraemic .5%.* at most about 2,450"):
        require_consistent(
            taphcv.for_state("NM", overrides={"observed": figures | {"courses": 4000}})
        )


@pytest.mark.parametrize(
    ("observed", "named"),
    [
        (
            "prisoners = 5600\nentrants_viraemic = 0.05\ncourses = 750",
            ["observed.courses (750 in 2026) cannot", "entrants_viraemic (5% in", "about 408 infe"],
        ),
        ("courses = 9000", ["history.prisoners (5,586", "about 8,154 people"]),
        ("entrants_viraemic = 0.3\nentrants_antibody = 0.2", ["viraemic (30%", "antibody (20%"]),
        ("admissions = 50", ["observed.admissions (50 in 2026)", "mean stay"]),
        ("prisoners = { 2024 = 2000, 2025 = 6000 }", ["would grow by 4,000 from 2024"]),
        ("prisoners = 56_000", ["far from the 5,586 prisoners of New Mexico"]),
        ("courses = { 2027 = 10 }", ["observed.courses has a figure for 2027", "2009 to 2026"]),
        ("entrants_viraemic = 32", ["For 32%, write 0.32"]),
        ("entrants_viremic = 0.3", ["Did you mean observed.entrants_viraemic?"]),
        ('prisoners = "5,600"', ["no quotes, commas"]),
    ],
)
def test_figures_that_cannot_be_true_exit_2_and_are_named(tmp_path, capsys, observed, named):
    path = tmp_path / "nm.toml"
    assert command("init", path, "--state", "NM") == 0
    path.write_text(f"{path.read_text('utf-8')}\n[observed]\n{observed}\n", "utf-8")
    assert command("run", path, "--out", tmp_path / "out") == 2
    said = capsys.readouterr().err
    assert [text for text in ["nm.toml", *named] if text not in said] == []
    assert not (tmp_path / "out").exists()


def notices_if(observed, later=None, **inside):
    """For a run whose prisons have these outcomes, and `later` ones from the policy year."""
    study = small_state({"observed": observed, "scenarios": ["status-quo"]})
    study = study.with_values(as_fitted({care.PACE: 0.5}))
    yearly = np.zeros((8, 1, len(OUTCOMES), 22, 2))
    for years, values in [
        (slice(None), {"admissions": 1000, **inside}),
        (slice(16, None), later or {}),
    ]:
        for name, value in values.items():
            yearly[:, 0, list(OUTCOMES).index(name), years, 1] = value
    replicates = Replicates(None, yearly, None)
    return " ".join(on_observed(study, replicates, observed_table(study, replicates)))


def test_a_miss_is_explained():
    figures = {"entrants_viraemic": 0.3, "courses": 400}
    assert notices_if(figures, entrants_infected=329, treatments=361) == ""
    said = notices_if(figures, entrants_infected=300, treatments=200)
    assert "courses (400 in 2024) cannot hold together with observed.entrants_viraemic (30%" in said
    assert "about 300 infected people enter" in said and "The model has 200." in said
    said = notices_if(figures, {"treatments": 250}, entrants_infected=300, treatments=400)
    assert "by working through a backlog" in said and "about 250 courses in 2025" in said
    said = notices_if({"entrants_viraemic": 0.6}, entrants_infected=450)
    assert "too few infected people" in said and "The model has 45%." in said
    both = {"entrants_viraemic": 0.1, "entrants_antibody": 0.4}
    said = notices_if(both, entrants_infected=100, entrants_antibody_positive=170)
    assert said.startswith("observed.entrants_antibody (40% in 2024) cannot hold together with obs")
    said = notices_if({"entrants_viraemic": {2020: 0.3, 2024: 0.1}}, entrants_infected=200)
    assert "not to their trend" in said
    said = notices_if({"admissions": 1000}, {"admissions": 900})
    assert "admissions are -10% against observed.admissions (1,000 in 2024)" in said


def test_the_older_key_for_a_prevalence_is_a_figure_for_today():
    study = small_state({"baseline.prison_prevalence": 0.04})
    assert [(one.name, one.values) for one in figures_of(study)] == [
        ("prisoners_viraemic", {2024: 0.04})
    ]
    with pytest.raises(taphcv.InputError, match="are the same"):
        taphcv.run(study.with_values({"observed.prisoners_viraemic": 0.05}))


def test_no_other_route_passes_the_figures_by(tmp_path):
    study = small_state({"observed.courses": 50})
    with pytest.warns(UserWarning, match="have no effect here"):
        taphcv.TapHCVModel(study)
    with pytest.raises(taphcv.InputError, match="the measure treatments_in_prison"):
        taphcv.calibrate(study)
    with pytest.raises(taphcv.InputError, match="needs a preset with a history"):
        taphcv.run(overrides={"observed.courses": 50})
    (ranges := tmp_path / "ranges.toml").write_text(
        '[ranges.a]\nkey = "observed.courses"\nlow = 10\nhigh = 200'
    )
    with pytest.raises(taphcv.InputError, match="cannot be varied"):
        taphcv.sensitivity(fitted_run().study, ranges=ranges, jobs=1)
