import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.editing.reduction import needed_keys


@given(st.integers(0, 2**32 - 1), st.integers(1, 200), st.integers(1, 4), st.floats(1e-4, 3))
def test_lines_between_the_keys_stay_within_the_tolerance(seed, count, width, tolerance):
    random = np.random.default_rng(seed)
    frames, values = np.cumsum(random.uniform(0.1, 2, count)), random.normal(size=(count, width)).cumsum(axis=0).round()
    keys = needed_keys(frames, values, tolerance)
    lines = np.column_stack([np.interp(frames, frames[keys], column[keys]) for column in values.T])
    assert np.linalg.norm(lines - values, axis=1).max() <= tolerance


def test_only_the_corners_of_straight_stretches_are_kept():
    frames = np.arange(100.0)
    values = np.interp(frames, [0, 40, 42, 45, 99], [0, 0, 1, 0, 0])[:, None]
    assert needed_keys(frames, values, 0.01).tolist() == [0, 40, 42, 45, 99]


def test_a_long_regular_wave_is_thinned_too():
    frames = np.arange(20000.0)
    assert (
        len(needed_keys(frames, np.sin(frames / 20)[:, None] * np.linspace(1, 0.9, 20000)[:, None], 0.02)) < 20000 / 5
    )
