import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from facetensor.core.face.arkit import NAMES, opposed_pairs
from facetensor.core.face.valid import faults, valid_weights


def faces(low=0.0, high=1.0):
    return arrays(float, (3, len(NAMES)), elements=st.floats(low, high))


@given(faces(-0.5, 1.5))
def test_any_weights_become_valid_and_then_stay_as_they_are(weights):
    valid = valid_weights(weights, NAMES)
    assert ((valid >= 0) & (valid <= 1)).all()
    assert not valid[:, opposed_pairs()].min(axis=2).any()
    assert (valid[:, NAMES.index("mouthClose")] <= valid[:, NAMES.index("jawOpen")]).all()
    np.testing.assert_array_equal(valid_weights(valid, NAMES), valid)


@given(faces(), faces(-1e-3, 1e-3))
def test_a_small_change_of_the_weights_stays_small(weights, change):
    assert np.abs(valid_weights(weights + change, NAMES) - valid_weights(weights, NAMES)).max() <= 6.001e-3


@given(faces(), faces())
def test_faults_that_are_allowed_stay_and_do_not_grow(imported, edit):
    allowed = faults(imported, NAMES)
    np.testing.assert_array_equal(valid_weights(imported, NAMES, allowed), imported)
    assert (faults(valid_weights(edit, NAMES, allowed), NAMES) <= allowed + 1e-12).all()


@pytest.mark.parametrize(
    ("names", "weights", "valid"),
    [
        (("eyeBlinkLeft", "eyeWideLeft"), (1, 0.8), (1, 0)),
        (("eyeWideRight", "eyeBlinkRight"), (1, 0.9), (0, 0.9)),
        (("eyeBlinkLeft", "eyeWideLeft"), (0.2, 0.8), (0, 0.6)),
        (("mouthSmileLeft", "mouthFrownLeft"), (1, 0.8), (0.2, 0)),
        (("jawOpen", "mouthClose"), (0.2, 0.5), (0.2, 0.2)),
        (("happy", "mouthClose"), (1.2, 0.5), (1, 0.5)),
    ],
)
def test_the_stronger_channel_is_left_and_a_shut_eye_stays_shut(names, weights, valid):
    np.testing.assert_allclose(valid_weights(np.array(weights), names), valid)
