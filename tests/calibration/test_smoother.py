"""The smoother against the closed form, at the size of a national calibration."""

import numpy as np
import pytest

from taphcv.calibration.ensemble import _value_at
from taphcv.calibration.observations import Factor
from taphcv.calibration.smoother import prior_members, smooth
from taphcv.calibration.targets import Free

MEMBERS, UNKNOWNS, GOALS, ROUNDS = 120, 38, 26, 10


def linear_fit(seed, noise=0.0, spoil=lambda predictions, number: None):
    """The smoothed ensemble, and the exact posterior's mean and covariance."""
    rng = np.random.default_rng(seed)
    slopes = rng.normal(size=(GOALS, UNKNOWNS)) * np.geomspace(3, 0.05, UNKNOWNS)
    spreads = rng.uniform(0.5, 2, GOALS)
    goals = slopes @ rng.normal(size=UNKNOWNS) + rng.normal(0, spreads)

    def misfits_of(ensemble, number):
        predictions = ensemble @ slopes.T + noise * rng.normal(0, spreads, (MEMBERS, GOALS))
        spoil(predictions, number)
        return (predictions - goals) / spreads

    prior = prior_members(MEMBERS, UNKNOWNS, rng)
    covariance = np.linalg.inv(np.eye(UNKNOWNS) + slopes.T / spreads**2 @ slopes)
    mean = covariance @ slopes.T @ (goals / spreads**2)
    return smooth(prior, misfits_of, ROUNDS, rng), mean, covariance


def assert_near(smoothed, mean, covariance, spread, shift):
    exact = np.sqrt(np.diag(covariance))
    assert (smoothed.std(axis=0, ddof=1) / exact).mean() == pytest.approx(1, abs=spread)
    assert np.sqrt((((smoothed.mean(axis=0) - mean) / exact) ** 2).mean()) < shift


def test_a_linear_model_gets_its_exact_posterior():
    smoothed, mean, covariance = linear_fit(0)
    np.testing.assert_allclose(smoothed.mean(axis=0), mean, atol=1e-9)
    np.testing.assert_allclose(np.cov(smoothed.T), covariance, atol=1e-9)


def test_noise_as_large_as_the_targets_own_hardly_shrinks_the_ensemble():
    assert_near(*linear_fit(1, noise=1), spread=0.06, shift=0.2)


def test_gaps_and_failed_members_do_little_harm():
    def spoil(predictions, number):
        if number <= 3:
            predictions[0, 0] = predictions[1] = np.nan

    assert_near(*linear_fit(2, spoil=spoil), spread=0.05, shift=0.2)


def test_priors_have_their_centres_and_intervals():
    assert [_value_at(Free("key", 3, 1, 100), normal) for normal in (-50, 0, 50)] == [1, 3, 100]
    share = Factor(low=0.3, high=0.95, most=1).at(np.array([-1.96, 1.96, 50]))
    assert share == pytest.approx([0.3, 0.95, 1], abs=1e-4)
