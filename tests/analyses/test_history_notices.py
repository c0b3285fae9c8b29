"""In a study with a history, a key that does not do what it seems to gets a notice."""

import numpy as np
import pytest

import taphcv
from taphcv.analyses.history_notices import on_history, on_missed_counts
from taphcv.outcomes.table import OUTCOMES


def notices(change):
    return on_history(taphcv.load(preset="us2026", overrides=change))


@pytest.mark.parametrize(
    ("change", "notice"),
    [
        ({"baseline.aware.prison": 0.4}, "For today, set instead: the keys under screening"),
        ({"baseline.aware.prison": {"value": 0.4, "source": "printed"}}, "for January 2009"),
        ({"baseline.treatment_experienced": 0.1}, "No key sets it for today"),
        ({"population.prisoners": 804_141}, "the prisons' counts by 0.5"),
        ({"time.start_year": 2027}, "time.start_year is 2027"),
        ({"history.admissions.2027": 1000}, "history.admissions: counts are followed only before"),
        ({"incarceration.scale": 0.3}, "One value of incarceration.scale does little"),
    ],
)
def test_each_has_its_notice(change, notice):
    assert notice in " ".join(notices(change))


def test_values_that_hold_as_given_have_none():
    assert notices({"incarceration.scale.2027": 0.3, "baseline.newborn_prevalence": 0}) == []


def test_a_missed_count_is_told_with_its_years():
    study, years = taphcv.load(preset="us2026"), range(2009, 2027)
    history = np.zeros((4, len(OUTCOMES), len(years), 2))
    prisoners = history[:, list(OUTCOMES).index("population"), :, 1]
    prisoners += study.parameters.series("history.prisoners", years)
    prisoners[:, [11, 12]] *= 1.2
    prisoners[:, 0] *= 1.04
    said = next(on_missed_counts(study, history))
    assert said.startswith("The model cannot follow history.prisoners in 2020, 2021. In 2020")


def test_us2023_says_what_is_wrong_with_it():
    small = {"time.horizon_years": 1, "scenarios": ["status-quo"]}
    results = taphcv.run(preset="us2023", overrides=small, agents=5000, replicates=1, jobs=1)
    assert "All of that flatters treatment. Use the preset us2026." in " ".join(results.notices)
