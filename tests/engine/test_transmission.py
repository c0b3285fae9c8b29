import pytest
from support import (
    CERTAIN_TREATMENT,
    LIFERS,
    PEOPLE,
    all_at,
    all_genotype,
    assert_binomial,
    cases,
    flow,
    infected,
    people,
    sentences_of,
    stepped,
    still,
)

from taphcv.engine.states import Genotype, Infection, Injection, Setting, Stage

SPREADING = {
    **infected(0.4),
    "transmission.baseline_probability": 0.1,
    "transmission.needle_sharing_ratio": 2,
}
AWARE = {"baseline.aware.community": 1}
SHARING = 1 - 0.9**4


def chance_of_infection(contacts, others, probability):
    """Each of the infectious picks one of `others`, and infects them with this probability."""
    return 1 - (1 - probability / others) ** contacts


@pytest.mark.parametrize(
    ("who", "probability"),
    [
        ({}, 0.1),
        (LIFERS, 0.1),
        (LIFERS | {"transmission.prison_ratio": 3}, 0.3),
        (
            LIFERS | {"transmission.prison_ratio": 0.5, "injection.active_share.prison": 1},
            SHARING / 2,
        ),
        ({"transmission.prison_ratio": 3}, 0.1),
        (AWARE, 0.1 * 0.5),
        (
            AWARE | {"baseline.treatment_experienced": 1, "transmission.baseline_probability": 0.4},
            0.4 * 0.5 * 0.3,
        ),
        ({"injection.former_share.community": 1}, 0.1),
        ({"injection.active_share.community": 1}, SHARING),
    ],
)
def test_one_month_of_transmission(who, probability):
    study = still(SPREADING, who)
    infectious = len(cases(stepped(study, 0)))
    chance = chance_of_infection(infectious, PEOPLE - 1, probability)
    assert_binomial(flow(stepped(study, 1), "infections"), PEOPLE - infectious, chance)


def test_mixed_pairs_balance_and_do_not_share_needles():
    study = still(
        SPREADING, {"injection.active_share.community": 0.3, "transmission.injector_mixing": 0.6}
    )
    start, end = people(stepped(study, 0)), stepped(study, 1)
    injects, ill = start["injection"] == Injection.ACTIVE, start["case"] >= 0
    injectors, others = injects.sum(), (~injects).sum()
    cross = 0.4 * injectors / others
    on_injectors = (ill & injects).sum() * 0.6 * SHARING + (ill & ~injects).sum() * cross * 0.1
    on_others = ((ill & injects).sum() * 0.4 + (ill & ~injects).sum() * (1 - cross)) * 0.1
    in_injectors = flow(end, "infections_in_injectors")
    assert_binomial(
        in_injectors, (injects & ~ill).sum(), chance_of_infection(on_injectors, injectors, 1)
    )
    in_others = flow(end, "infections") - in_injectors
    assert_binomial(in_others, (~injects & ~ill).sum(), chance_of_infection(on_others, others, 1))


@pytest.mark.parametrize("clean", list(Setting))
def test_nobody_infects_across_the_prison_wall(clean):
    # Everybody outside injects, so the two exponents decide which side has the virus.
    exponents = {
        "injectors": int(clean != Setting.COMMUNITY),
        "prison": int(clean != Setting.PRISON),
    }
    model = stepped(
        still(
            SPREADING,
            LIFERS,
            {"population.prisoners": PEOPLE // 2, "baseline.prevalence_ratio": exponents},
            {"injection.active_share": {"community": 1, "prison": 0.5}},
        )
    )
    assert flow(model, "infections") > 1000
    assert flow(model, "infections", clean) == 0


@pytest.mark.parametrize("size", [1, 2])
def test_someone_alone_has_no_partner(size):
    alone = {"population.size": size, "population.prisoners": size - 1}
    model = stepped(
        still(SPREADING, infected(1), LIFERS | alone, {"transmission.baseline_probability": 1})
    )
    assert len(cases(model)) == size
    assert flow(model, "infections") == 0


def test_the_acute_phase_lasts_six_months_and_a_quarter_clear():
    study = still(SPREADING, all_genotype(3))
    model = stepped(study, 6)
    first = cases(model)["infection_month"] == 0
    assert (cases(model)["infection"][first] == Infection.ACUTE).all()
    model.step()
    after = cases(model)[: len(first)][first]
    cleared = after["infection"] == Infection.NONE
    assert_binomial(cleared.sum(), len(after), 0.25)
    assert (after["stage"] == ~cleared * Stage.F0).all()
    assert (cases(model)["genotype"] == Genotype.G3).all()


def test_the_reinfected_keep_their_stage_and_are_unaware():
    half_known = {"baseline.aware.community": 0.5}
    model = stepped(still(SPREADING, CERTAIN_TREATMENT, all_at("f2"), half_known), 6)
    again = cases(model)[
        (cases(model)["infection"] == Infection.ACUTE) & cases(model)["ever_treated"]
    ]
    assert len(again) == flow(model, "reinfections") > 100
    assert (again["stage"] == Stage.F2).all()
    assert not again["aware"].any()


THERAPY, SYRINGES = (
    f"harm_reduction.{name}.coverage" for name in ("opioid_agonist_therapy", "syringe_programme")
)
JUST_RELEASED = {"population.prisoners": PEOPLE, **sentences_of(1 / 12)}
GOES_ON = {"harm_reduction.opioid_agonist_therapy.months_after_release": 1}


@pytest.mark.parametrize(
    ("lever", "ratio"),
    [
        ({f"{THERAPY}.community": 0.6}, 1 - 0.6 * 0.5),
        ({f"{THERAPY}.prison": 1}, 1),
        ({f"{THERAPY}.prison": 1} | LIFERS, 0.5),
        ({f"{THERAPY}.prison": 1} | JUST_RELEASED, 1),
        ({f"{THERAPY}.prison": 1} | JUST_RELEASED | GOES_ON, 0.5),
        ({f"{SYRINGES}.community": 1}, 0.79),
        ({f"{THERAPY}.community": 0.5, f"{SYRINGES}.community": 0.5}, 0.75 * 0.895),
        ({"transmission.after_release.risk_ratio": 1.62}, 1),
        ({"transmission.after_release.risk_ratio": 1.62} | JUST_RELEASED, 1.62),
        ({"transmission.after_release": {"risk_ratio": 1.62, "months": 0}} | JUST_RELEASED, 1),
    ],
)
def test_harm_reduction_and_release_change_an_injectors_risk(lever, ratio):
    injecting = {"injection.active_share": {"community": 1, "prison": 1}}
    study = still(SPREADING, injecting, lever)
    infectious = len(cases(stepped(study, 0)))
    chance = chance_of_infection(infectious, PEOPLE - 1, SHARING * ratio)
    assert_binomial(flow(stepped(study, 1), "infections"), PEOPLE - infectious, chance)
