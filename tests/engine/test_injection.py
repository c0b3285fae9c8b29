import numpy as np
import pytest
from support import PEOPLE, aged, assert_binomial, flow, people, stepped, still

from taphcv.engine.states import Injection


def test_start_quit_and_relapse_follow_their_markov_chain():
    rates = {"start_probability": 0.01, "quit_probability": 0.08, "relapse_ratio": 5}
    model = stepped(still({"injection": rates, "time.horizon_years": 4}))
    relapse = 1 - 0.99**5
    monthly = [[0.99, 0.01, 0], [0, 0.92, 0.08], [0, relapse, 1 - relapse]]
    expected = np.linalg.matrix_power(monthly, 48)[0]
    for history in Injection:
        assert_binomial((people(model)["injection"] == history).sum(), PEOPLE, expected[history])
    assert_binomial(flow(model, "first_injections"), PEOPLE, 1 - 0.99**48)


@pytest.mark.parametrize(("age", "months_at_risk"), [(13, 0), (15, 12), (49, 12), (51, 0)])
def test_only_those_aged_15_to_50_start(age, months_at_risk):
    study = still({"population.ages.community": aged(age), "injection.start_probability": 0.02})
    model = stepped(study)
    assert_binomial(flow(model, "first_injections"), PEOPLE, 1 - 0.98**months_at_risk)
    exposure = PEOPLE * sum(0.98**month for month in range(1, months_at_risk + 1))
    assert flow(model, "months_at_risk_of_first_injection") == pytest.approx(exposure, rel=0.01)


@pytest.mark.parametrize(("age", "weight"), [(20, 3), (40, 0.5)])
def test_the_hazard_of_a_first_injection_has_its_ages_weight(age, weight):
    table = {"age": [0, 30], "first_injection": [3, 0.5], "active": [1, 1], "former": [1, 1]}
    given = {"start_probability": 0.02, "by_age": table, "occasional_share": 0.3}
    model = stepped(still({"population.ages.community": aged(age), "injection": given}))
    assert_binomial(flow(model, "first_injections"), PEOPLE, 1 - 0.98 ** (12 * weight))
    assert_binomial(people(model)["occasional"].sum(), flow(model, "first_injections"), 0.3)


def test_a_level_outlasts_quitting_and_relapse():
    given = {
        "active_share.community": 0.5,
        "former_share.community": 0.5,
        "occasional_share": 0.3,
        "start_probability": 0.02,
        "quit_probability": 0.3,
    }
    start, end = (people(stepped(still({"injection": given}), months)) for months in (0, 6))
    for history in (Injection.ACTIVE, Injection.FORMER):
        levels = start["occasional"][start["injection"] == history]
        assert_binomial(levels.sum(), len(levels), 0.3)
    assert (start["injection"] != end["injection"]).mean() > 0.4
    assert (start["occasional"] == end["occasional"]).all()
