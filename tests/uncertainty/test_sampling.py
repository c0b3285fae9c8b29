import numpy as np
import pytest

import taphcv
from taphcv.parameters.loading import PRESETS
from taphcv.uncertainty.distributions import distribution
from taphcv.uncertainty.probabilistic import Draws, psa_tables
from taphcv.uncertainty.ranges import ranges_text, read_ranges
from taphcv.uncertainty.sampling import sample


def shipped(preset="he2016", only=()):
    study = taphcv.load(preset=preset)
    return study, read_ranges(PRESETS / f"{preset}.ranges.toml", study, only)


def test_the_papers_ranges():
    study, ranges = shipped()
    by_name = {span.name: span for span in ranges}
    assert len(ranges) == 64
    assert by_name["Arrest scale"].high == {
        "incarceration.scale": pytest.approx(1.1 * study["incarceration.scale"])
    }
    assert list(by_name["Added eligibility in both settings"].low.values()) == pytest.approx(
        [0.69975, 0.75675]
    )


def test_a_subset_by_name_group_or_key():
    _, ranges = shipped(only=["drug PRICE", "quality", "acute.clearance"])
    assert len(ranges) == 1 + 8 + 1
    with pytest.raises(taphcv.InputError, match="Did you mean Drug price"):
        shipped(only=["drug prize"])


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ('key = "liver.f3_hcc", low = 0, high = 1', "Did you mean liver.f3_to_hcc"),
        ('key = "liver.f3_to_hcc", low = 0, high = 2', "less than or equal to 1"),
        ('key = "liver.f3_to_hcc", low = 0.2, high = 0.1', "low is above high"),
        ('key = "liver.f3_to_hcc", low = 0.2', "high is missing"),
        ('key = "liver.f0_to_f1", low = 1, high = 2, mode = "times"', "no number to start from"),
        ('key = "screening.who", low = 0, high = 1', "is not a number"),
    ],
)
def test_a_bad_range_is_named(tmp_path, entry, cause):
    (tmp_path / "mine.toml").write_text(f"ranges.first = {{ {entry} }}")
    with pytest.raises(taphcv.InputError, match=f"mine.toml, range first: .*{cause}"):
        read_ranges(tmp_path / "mine.toml", taphcv.load())


@pytest.mark.parametrize("family", ["beta", "gamma", "lognormal"])
def test_a_distribution_has_the_base_as_mean_and_the_range_as_spread(family):
    drawn = distribution(family, 0.3, 0.2, 0.45)
    assert (drawn.mean(), drawn.std()) == pytest.approx((0.3, 0.25 / 3.92), rel=1e-3)


@pytest.mark.parametrize(("base", "mean"), [(0.1, 0.2), (0.7, 0.6), (0.9, 0.6)])
def test_a_base_value_at_or_beyond_an_end_gives_a_pert_over_the_range(base, mean):
    drawn = distribution("beta", base, 0.1, 0.7)
    assert (*drawn.support(), drawn.mean()) == pytest.approx((0.1, 0.7, mean))


def test_a_cure_does_not_lower_quality_of_life_in_any_draw():
    drawn = sample(*shipped(only=["quality"]), 1024, 1).values
    assert (drawn["quality.cured_f2_f4"] > drawn["quality.f2_f3"]).all()
    assert (drawn["quality.f2_f3"] > drawn["quality.f4"]).all()


def test_a_range_goes_over_the_calibration_and_saved_ranges_read_back(tmp_path):
    study, ranges = shipped(only=["Arrest scale", "Quality: F4"])
    drawn = sample(study, ranges, 4, 1, study.parameters.calibration.uncertainty)
    groups = drawn.distributions.set_index("key")["group"]
    assert (groups["incarceration.scale"], groups["incarceration.male_ratio"]) == (
        "behaviour",
        "calibration",
    )
    (tmp_path / "saved.toml").write_text(ranges_text(ranges))
    assert read_ranges(tmp_path / "saved.toml", study) == ranges


@pytest.mark.parametrize("preset", ["he2016", "us2023"])  # those with a covariance
def test_draws_are_valid_and_carry_the_calibrations_uncertainty(preset):
    study, ranges = shipped(preset)
    fit = study.parameters.calibration.uncertainty
    drawn = sample(study, [span for span in ranges if span.group == "liver"], 2048, 1, fit)
    assert sample(study, ranges, 2, 1, fit).study(1) != study
    assert drawn.study(0)["liver.f3_to_hcc"] == drawn.values["liver.f3_to_hcc"][0]
    assert drawn.values["liver.f3_to_hcc"].mean() == pytest.approx(0.008, rel=0.01)
    logs, spreads = np.log(drawn.values[fit.keys]), np.sqrt(np.diag(fit.log_covariance))
    assert len(fit.keys) >= 8
    assert logs.std().to_numpy() == pytest.approx(spreads, rel=0.05)
    assert logs.corr().to_numpy() == pytest.approx(
        fit.log_covariance / np.outer(spreads, spreads), abs=0.06
    )


def test_repeated_draws_measure_the_share_of_noise():
    study, ranges = shipped(only=["Drug price"])
    drawn = sample(study.with_values({"scenarios": ["no-screening", "1yr-all"]}), ranges, 4096, 1)
    price, rng = drawn.values["costs.drugs.factor"].to_numpy(), np.random.default_rng(1)

    def run():
        cost = 50_000 * (price + rng.normal(0, price.std() / 2, len(price)))
        return Draws(np.c_[0 * cost, cost], np.tile([0.0, 1.0], (len(cost), 1)))

    tables = psa_tables(drawn, run(), 50_000, run())
    assert tables.psa_spread.set_index("outcome")["noise_share"]["cost"] == pytest.approx(
        0.2, abs=0.02
    )
    at_threshold = tables.evpi.query("willingness_to_pay == 50_000").iloc[0]
    without_noise = 50_000 * np.minimum((price - 1).clip(0).mean(), (1 - price).clip(0).mean())
    assert at_threshold["evpi_without_noise"] == pytest.approx(without_noise, rel=0.05)
    assert at_threshold["evpi"] > 1.07 * without_noise
    assert tables.evppi["evppi"].to_numpy() == pytest.approx(without_noise, rel=0.05)
    curves = tables.acceptability.query("scenario == '1yr-all'")
    assert curves["probability"].iloc[[0, -1]].tolist() == [0, 1]
    assert curves["on_frontier"].iloc[[0, -1]].tolist() == [False, True]
