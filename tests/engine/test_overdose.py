import math

import pytest
from support import (
    LIFERS,
    PEOPLE,
    assert_binomial,
    by_year,
    flat,
    flow,
    sentences_of,
    stepped,
    still,
)

import taphcv

THERAPY = "harm_reduction.opioid_agonist_therapy"
AT_RISK = {
    "injection.active_share": {"community": 1, "prison": 1},
    "population.excess_deaths": {
        "rate": 0.6,
        "prison_ratio": 0.25,
        "release_ratio": 4,
        "release_months": 2,
    },
    f"{THERAPY}.death_ratio": 0.3,
}
JUST_RELEASED = {"population.prisoners": PEOPLE, **sentences_of(1 / 12)}
THERAPY_INSIDE = {f"{THERAPY}.coverage.prison": 1}


# The second column adds up the ratios of six months. Leavers spend the first of them inside.
@pytest.mark.parametrize(
    ("who", "ratios"),
    [
        ({}, 6),
        ({"injection.occasional_share": 1}, 6),
        ({"injection.active_share.community": 0, "injection.former_share.community": 1}, 0),
        ({"injection.quit_probability": 1}, 1),
        ({"injection.active_share.community": 0, "injection.start_probability": 1}, 5),
        (LIFERS, 6 * 0.25),
        (LIFERS | {"population.excess_deaths.prison_ratio": 5}, 6 * 5),
        (JUST_RELEASED, 0.25 + 2 * 4 + 3),
        ({f"{THERAPY}.coverage.community": 1}, 6 * 0.3),
        (THERAPY_INSIDE, 6),
        (JUST_RELEASED | THERAPY_INSIDE, 0.25 * 0.3 + 2 * 4 + 3),
        (
            JUST_RELEASED | THERAPY_INSIDE | {f"{THERAPY}.months_after_release": 3},
            (0.25 + 2 * 4 + 1) * 0.3 + 2,
        ),
    ],
)
def test_excess_deaths_are_the_rate_times_each_months_ratios(who, ratios):
    model = stepped(still(AT_RISK, who), 6)
    assert_binomial(flow(model, "injecting_deaths"), PEOPLE, 1 - math.exp(-0.05 * ratios))
    assert flow(model, "other_deaths") == 0


def test_they_add_to_the_life_tables_hazard():
    table = {"population.life_table": flat(0.3), "population.mortality_ratio.injecting": 1}
    model = stepped(still(AT_RISK, table))
    month = 0.7 ** (1 / 12)
    months_at_risk = (1 - 0.7 * math.exp(-0.6)) / (1 - month * math.exp(-0.05))
    assert_binomial(flow(model, "other_deaths"), PEOPLE, months_at_risk * (1 - month))
    dead = flow(model, "other_deaths") + flow(model, "injecting_deaths")
    assert_binomial(dead, PEOPLE, 1 - 0.7 * math.exp(-0.6))


def test_therapy_after_release_is_paid_for_those_whom_the_community_does_not_cover():
    therapy = {"coverage": {"community": 0.2, "prison": 0.7}, "months_after_release": 3}
    half_inject = {"injection.active_share.prison": 0.5, "costs.opioid_agonist_therapy": 1200}
    results = taphcv.run(still(JUST_RELEASED, half_inject, {THERAPY: therapy}), jobs=1)
    cost, injector_years = (
        by_year(results, name, "community")[0] for name in ("cost_harm_reduction", "injector_years")
    )
    assert_binomial((cost - 1200 * 0.2 * injector_years) / 300, PEOPLE, 0.5 * (0.7 - 0.2))
