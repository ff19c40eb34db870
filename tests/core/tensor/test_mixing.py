import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.tensor.mixing import automatic_penalty, convex_weights, nearest_mix


@given(st.integers(0, 10**6), st.integers(1, 9), st.integers(1, 5))
def test_convex_weights_give_the_nearest_point_of_the_hull(seed, count, size):
    points = np.random.default_rng(seed).normal(0.5, 1, (count, size))
    weights = convex_weights(points)
    nearest = weights @ points
    assert weights.min() >= 0 and abs(weights.sum() - 1) < 1e-9
    assert ((points - nearest) @ nearest).min() > -1e-6


def test_a_sparse_mix_has_few_people():
    mix = nearest_mix(np.eye(30), np.eye(30), np.full(30, 1 / 30), sparse=True)
    assert (mix > 1e-9).sum() == 8 and abs(mix.sum() - 1) < 1e-9


def test_the_automatic_penalty_is_near_the_ratio_of_noise_to_signal():
    random = np.random.default_rng(0)
    rows = random.normal(size=(300, 100))
    for noise in (3.0, 10.0):
        wanted = rows @ random.normal(size=100) + random.normal(0, noise, 300)
        assert 0.5 < automatic_penalty(rows.T @ rows, rows.T @ wanted, wanted @ wanted, 300) / noise**2 < 2
