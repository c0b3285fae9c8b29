import pytest

import taphcv
from taphcv.app.form import FIELDS, PREVIEW, checked, hint

PREVALENCE, PRICE, BUDGET, _ = (field.key for field in FIELDS)
POLICIES = ["no-screening", "5yr-all"]


def test_entries_become_the_studys_values():
    texts = {PREVALENCE: " 8.7% ", PRICE: "$24,000.50", BUDGET: ""}
    study, faults = checked(taphcv.load(), texts, POLICIES, PREVIEW)
    assert faults == {}
    assert (study[PREVALENCE], study[PRICE], study[BUDGET]) == (0.087, 24_000.5, None)
    assert list(study.scenarios) == POLICIES
    assert study["run.agents"] < taphcv.load()["run.agents"]


def test_a_full_run_keeps_the_presets_size():
    study, _ = checked(taphcv.load(), {}, POLICIES, "Full run")
    assert study.parameters.run == taphcv.load().parameters.run


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        (PREVALENCE, "120", "from 0 to 100"),
        (PREVALENCE, "8,7", "Write a number"),
        (PRICE, "-5", "negative"),
        (PRICE, "nan", "Write a number"),
        (PRICE, "24,0000", "Write a number"),
        (PRICE, "$", "Write a number"),
        (BUDGET, "5 million", "Write a number"),
        (BUDGET, "9" * 400, "finite"),
    ],
)
def test_a_bad_entry_gets_a_message_of_its_own(key, text, message):
    study, faults = checked(taphcv.load(), {PRICE: "100", key: text}, POLICIES, PREVIEW)
    assert study is None
    assert list(faults) == [key]
    assert message in faults[key]


def test_some_policy_must_be_chosen():
    assert checked(taphcv.load(), {}, [], PREVIEW) == (
        None,
        {"scenarios": "Choose at least one policy."},
    )


def test_the_hint_gives_the_default_and_names_policies_that_ignore_the_field():
    study = taphcv.load(overrides={PRICE: 24_000, f"scenarios.5yr-all.{PRICE}": 9_000})
    assert (
        hint(FIELDS[1], study, POLICIES) == "Leave empty for $24,000. Set on its own by: 5yr-all."
    )


def test_the_hint_says_which_year_a_prevalence_is_for():
    assert "January 2027" in hint(FIELDS[0], taphcv.load(preset="us2026"), [])
    assert "January 2023" in hint(FIELDS[0], taphcv.load(preset="us2023"), [])
