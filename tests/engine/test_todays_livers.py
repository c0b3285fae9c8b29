"""Livers that depend on age, and life after a late cure."""

import pytest
from support import (
    CERTAIN_TREATMENT,
    PEOPLE,
    aged,
    all_at,
    assert_binomial,
    cases,
    flow,
    infected,
    stepped,
    still,
)

from taphcv.engine.states import Stage

CURING = {
    **infected(1),
    **CERTAIN_TREATMENT,
    "baseline.aware.community": 1,
    "treatment.regimen.community": "pangenotypic",
    "regimens.pangenotypic": {"weeks_cirrhosis": 4, "cure_cirrhosis": 1},
}


@pytest.mark.parametrize(("age", "ratio"), [(25, 0.2), (35, 0.4), (60, 1)])
def test_fibrosis_is_slower_in_the_young(age, ratio):
    changes = {"liver.f0_to_f1": 0.6, "fibrosis": {"speed": 2, "young_ratio": 0.2}}
    model = stepped(still(infected(1), changes, {"population.ages.community": aged(age)}), 1)
    assert_binomial((cases(model)["stage"] == Stage.F1).sum(), PEOPLE, 1 - 0.4 ** (2 * ratio / 12))


@pytest.mark.parametrize(("last", "months_at_the_rate"), [("F4", 12), ("DC", 2 + 10 * 0.25)])
def test_a_cure_in_decompensation_lowers_its_deaths(last, months_at_the_rate):
    changes = {
        "treatment.max_stage": last,
        "liver": {"dc_to_death_later": 0.3, "cured_dc_ratio": 0.25},
    }
    deaths = flow(stepped(still(CURING, all_at("dc"), changes)), "liver_deaths")
    assert_binomial(deaths, PEOPLE, 1 - 0.7 ** (months_at_the_rate / 12))
