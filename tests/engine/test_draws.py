import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from taphcv.engine.draws import Stream, keyed_draw, pick, replicate_key


@numba.njit
def everybodys(key, stream, month):
    return np.array([keyed_draw(key, stream, month, person) for person in range(50_000)])


def test_draws_are_uniform():
    assert stats.kstest(everybodys(replicate_key(1, 0), Stream.DEATH, 0), "uniform").pvalue > 0.001


def test_neighbouring_seeds_replicates_streams_months_and_people_share_nothing():
    series = [
        everybodys(replicate_key(1, 0), Stream.DEATH, 0),
        everybodys(replicate_key(2, 0), Stream.DEATH, 0),
        everybodys(replicate_key(1, 1), Stream.DEATH, 0),
        everybodys(replicate_key(1, 0), Stream.INJECTION, 0),
        everybodys(replicate_key(1, 0), Stream.DEATH, 1),
    ]
    assert len(np.unique(series)) == np.size(series)
    correlations = np.corrcoef([*series, np.roll(series[0], 1)]) - np.eye(len(series) + 1)
    assert abs(correlations).max() < 4 / np.sqrt(50_000)


@numba.njit
def picked(cumulative, draw):
    return pick(cumulative, draw)


@given(st.lists(st.integers(0, 3), min_size=1, max_size=150), st.floats(0, 1))
def test_pick_is_numpys_search(steps, share):
    cumulative = np.cumsum(steps, dtype=float)
    draw = round(2 * share * cumulative[-1]) / 2  # often on a step
    expected = min(np.searchsorted(cumulative, draw, "right"), len(steps) - 1)
    assert picked(cumulative, draw) == expected


@pytest.mark.parametrize(("draw", "index"), [(0, 1), (0.19, 1), (0.2, 3), (0.99, 4), (1, 4)])
def test_pick_never_chooses_a_place_with_no_probability(draw, index):
    assert picked(np.array([0, 0.2, 0.2, 0.5, 1]), float(draw)) == index
