"""How an ensemble's members, and the ranges that go with them, become each draw's study."""

import numpy as np
import pytest
from support import infected, still

import taphcv
from taphcv.analyses.psa import draw_parameters
from taphcv.economics.value_of_information import evppi
from taphcv.uncertainty.replicates import draw_replicates

KEY, CANCER = "transmission.prison_ratio", "liver.f4_to_hcc"


def with_ensemble(columns, *changes):
    """Each column is a key's centre and then its members."""
    centre, *members = map(list, zip(*columns.values(), strict=True))
    table = {"keys": list(columns), "centre": centre, "members": members}
    own = {"calibration.ensemble": table, "run.draw_parameters": True}
    return still(dict(zip(columns, centre, strict=True)), own, *changes)


def studies_of(study, count=2):
    drawn = draw_replicates(study, count, seed=1)
    return [drawn.study(n) for n in range(count)], " ".join(drawn.notices)


def test_every_member_comes_before_any_again_however_many_are_drawn():
    study = with_ensemble({KEY: [1, 2, 3, 4, 5, 6]})
    few, many = (draw_replicates(study, count, seed=1).values for count in (3, 10))
    assert few.equals(many[:3])
    assert sorted(many[KEY][:5]) == sorted(many[KEY][5:]) == [2, 3, 4, 5, 6]
    assert many["quality.f4"].nunique() == 10
    assert {key.split(".")[0] for key in many} == {"transmission", "costs", "quality"}


@pytest.mark.parametrize(("year", "is_noticed"), [(2015, True), (2016, False)])
def test_a_member_gives_the_years_before_the_users_table_and_no_others(year, is_noticed):
    years = {"time": {"start_year": 2013, "horizon_years": 3}}
    study = with_ensemble({KEY: [1, 2, 4]}, years, {KEY: {year: 0.5}})
    studies, notices = studies_of(study)
    assert sorted(one[f"{KEY}.{year - 1}"] for one in studies) == [2, 4]
    assert [one[f"{KEY}.{year}"] for one in studies] == [0.5, 0.5]
    assert ("no longer vouches" in notices) == is_noticed


def test_a_scenarios_own_value_stays_and_the_others_share_the_members():
    scenarios = {"scenarios": {"usual": {}, "own": {KEY: 0.25}, "other": {"costs.linkage": 1}}}
    for one in studies_of(with_ensemble({KEY: [1, 2, 4]}, scenarios))[0]:
        found = [one.parameters_of(name).transmission.prison_ratio for name in one.scenarios]
        assert found == [one[KEY], 0.25, one[KEY]]


def test_a_fitted_weight_comes_from_the_ensemble_and_not_from_the_presets_range():
    studies, _ = studies_of(with_ensemble({"quality.f4": [0.9, 0.5, 0.6]}))
    assert sorted(one["quality.f4"] for one in studies) == [0.5, 0.6]


@pytest.mark.parametrize(
    ("keys", "members", "message"),
    [
        ([CANCER], [[0.1], [1.5]], f"member 2 has {CANCER} = 1.5, outside 0 to 1"),
        ([CANCER], [], "has keys but no members"),
        ([CANCER, CANCER], [[0.1, 0.2]], f"gives {CANCER} twice"),
        ([KEY, f"{KEY}.2015"], [[0.1, 0.2]], f"gives {KEY}.2015 twice"),
        (["economics.discount_rate"], [[0.1]], "cannot be fitted"),
        (["population.size"], [[10]], "cannot be fitted"),
        ([f"{CANCER}.2015"], [[0.1]], "cannot change by year"),
    ],
)
def test_a_bad_ensemble_is_refused_with_its_file(keys, members, message):
    table = {"keys": keys, "centre": [0.1] * len(keys), "members": members}
    study = taphcv.load().with_values({"calibration.ensemble": table}, "mine.toml")
    with pytest.raises(taphcv.InputError, match=f"mine.toml: calibration.ensemble.*{message}"):
        draw_replicates(study, 2, seed=1)


def test_a_psa_draws_members_unless_a_users_range_or_only_takes_their_place(tmp_path):
    study = with_ensemble({KEY: [1, 2, 4], CANCER: [0.02, 0.5, 0.6]}, infected(0.1))
    file = tmp_path / "ranges.toml"
    file.write_text(f'[ranges]\ncancer = {{ key = "{CANCER}", low = 0.01, high = 0.03 }}')
    assert sorted(draw_parameters(study, 4, None, []).values[CANCER]) == [0.5, 0.5, 0.6, 0.6]
    own = draw_parameters(study, 4, file, []).values
    assert own[CANCER].max() < 0.1
    assert sorted(own[KEY]) == [2, 2, 4, 4]
    only = draw_parameters(study, 4, file, ["cancer"])
    assert list(only.values) == [CANCER]
    assert draw_parameters(only.base, 4, file, []).values.equals(only.values)  # as it is saved


def test_an_ensemble_of_many_keys_is_valued_as_one_with_too_few_draws_for_splines():
    rng = np.random.default_rng(1)
    members = np.resize(rng.standard_normal((50, 12)), (200, 12))
    known = members.sum(axis=1) - members.sum(axis=1).mean()
    benefit = np.column_stack([np.zeros(200), known + rng.standard_normal(200)])
    assert np.isnan(evppi(benefit, members).value)
    found = evppi(benefit, members, or_linear=True).value
    assert found == pytest.approx(known.clip(0).mean(), rel=0.1)
