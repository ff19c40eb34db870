import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from facetensor.core.capture.smoothing import smooth

TIMES = np.arange(120) / 30


def smoothed(curve, trust=None, strength=1.0):
    trust = np.ones(len(curve)) if trust is None else trust
    return smooth(curve[:, None], TIMES[: len(curve)], trust, np.eye(1), 0.3, strength)[:, 0]


def test_noise_goes_and_a_blink_of_three_frames_stays_in_its_place():
    blink = np.zeros(len(TIMES))
    blink[59:62] = 0.5, 1, 0.5
    noise = np.random.default_rng(0).normal(0, 0.005, len(TIMES))
    result = smoothed(blink + noise)
    assert result.argmax() == 60 and result[60] > 0.85
    assert np.diff(result[:50]).std() < 0.15 * np.diff(noise).std()


@given(st.integers(0, 9999))
def test_there_is_no_lag(seed):
    curve = np.random.default_rng(seed).normal(0, 0.02, len(TIMES)).cumsum()
    assert_allclose(smoothed(curve[::-1])[::-1], smoothed(curve), atol=1e-8)


def test_frames_without_a_face_are_bridged_even_with_no_smoothing():
    curve, trust = np.array([9, 0.2, 0.2, 9, 9, 0.8, 9]), np.array([0, 1, 1, 0, 0, 1, 0.0])
    assert_allclose(smoothed(curve, trust, strength=0), [0.2, 0.2, 0.2, 0.4, 0.6, 0.8, 0.8], atol=1e-3)
