"""Scenarios' labels and descriptions."""

import re

import pytest
from report.samples import small_study

import taphcv
from taphcv.parameters.labels import labels_of
from taphcv.results.inputs import descriptions_of

OWN = {"label": " Our\n plan ", "description": "Do more.", "screening.who": "all"}


def labels(study):
    return list(labels_of(study.scenarios, study.words).values())


def test_they_are_no_changes_and_survive_saving(tmp_path):
    study = taphcv.load(overrides={"scenarios": {"no-screening": {}, "mine": OWN, "bare": {}}})
    assert study.scenarios["mine"] == {"screening.who": "all"}
    assert labels(study) == ["No screening", "Our plan", "bare"]
    (path := tmp_path / "study.toml").write_text(study.to_toml(), "utf-8")
    assert taphcv.load(path) == study
    changed = study.with_values({"scenarios.mine.screening.years": 2, "scenarios.bare.label": "B"})
    assert labels(changed) == ["No screening", "Our plan", "B"]
    assert descriptions_of(changed)["mine"] == "Do more."


def test_a_presets_words_do_not_outlive_its_values(tmp_path):
    study = taphcv.load(
        overrides={"scenarios": ["5yr-all"], "scenarios.5yr-all.screening.years": 7}
    )
    (path := tmp_path / "study.toml").write_text(study.to_toml(), "utf-8")
    for each in (study, taphcv.load(path)):
        assert labels(each) == ["Everybody for 5 years, adapted"]
        assert descriptions_of(each) == {
            "5yr-all": "Offer everybody a test; test in that way for 7 years."
        }


def test_nor_does_its_description_under_a_new_label_or_in_an_edited_saved_study(tmp_path):
    study = taphcv.load(overrides={"scenarios": ["5yr-all"]})
    (path := tmp_path / "study.toml").write_text(
        study.to_toml().replace("\nyears = 5", "\nyears = 7"), "utf-8"
    )
    renamed = study.with_values({"scenarios.5yr-all.label": "B"})
    renamed = renamed.with_values({"scenarios.5yr-all.screening.years": 7})
    assert labels(renamed) + labels(taphcv.load(path)) == ["B", "Everybody for 5 years, adapted"]
    for each in (renamed, taphcv.load(path)):
        assert "7 years" in descriptions_of(each)["5yr-all"]


def test_two_scenarios_never_share_a_label():
    scenarios = {"a": {"label": "Same"}, "b": {"label": "Same"}, "Same": {}}
    assert labels(taphcv.load(overrides={"scenarios": scenarios})) == [
        "Same (a)",
        "Same (b)",
        "Same",
    ]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"label": 2030}, "label = 2030 should be text"),
        ({"description": "x" * 301}, "at most 300 characters"),
        ({"label": "a\x00"}, "has a hidden character"),
        ({"lable": "x"}, "unknown key lable. Did you mean label"),
    ],
)
def test_bad_words_are_refused(given, message):
    with pytest.raises(taphcv.InputError, match=f"scenario mine: .*{message}"):
        taphcv.load(overrides={"scenarios": {"mine": given}})


def test_people_read_labels_and_files_keep_names():
    study = small_study(["no-screening", "slug-a"], horizon=1)
    study = study.with_values({"scenarios.slug-a.label": "<b>Plan</b>"})
    cohort = {"scenarios": {"none-standard": {}, "risk-triple": {"label": "<b>Plan</b>"}}}
    for results, name in [
        (taphcv.run(study, jobs=1), "slug-a"),
        (taphcv.sensitivity(study, only="Drug price", replicates=1, jobs=1), "slug-a"),
        (taphcv.psa(study, draws=2, only="cost", jobs=1), "slug-a"),
        (taphcv.run_cohort("liu2013", overrides=cohort), "risk-triple"),
    ]:
        page = re.sub(r'<p class="notice".*', "", results.report)  # which are about the file
        assert page.count(name) == 1  # in the table of scenarios
        assert "&lt;b&gt;Plan" in results.report and "<b>Plan" not in results.report
        assert name in set(results.tables["scenarios"]["scenario"])
