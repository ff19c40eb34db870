import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from facetensor.core.face import arkit
from facetensor.core.face.average import average_face
from facetensor.core.face.rig import blended
from facetensor.core.tracking.regressor import Regressor, features, learnt_regressor, mirrored_features

SKIN = np.array([0.01, 0.02, 0.1])
TWINS = [arkit.NAMES.index(arkit.mirrored(name)) for name in arkit.NAMES]


def seen(weights, turn, scale=2000.0, shift=0.0):
    return features(turn.apply(blended(average_face(), weights)) * [scale, -scale, -scale] + shift, SKIN, weights)


@given(st.integers(0, 10_000), st.floats(-3, 3), st.floats(300, 9000))
def test_a_faces_place_size_and_roll_in_the_picture_do_not_matter(seed, roll, scale):
    random = np.random.default_rng(seed)
    weights, turn = random.random(52) ** 4, Rotation.from_rotvec(random.normal(0, 0.3, 3))
    rolled = Rotation.from_rotvec([0, 0, roll]) * turn
    assert_allclose(seen(weights, rolled, scale, random.normal(0, 500, 3)), seen(weights, turn), atol=1e-5)


def test_mirrored_features_are_those_of_the_mirrored_face():
    weights = np.array(arkit.weights_of({"mouthSmileLeft": 0.8, "eyeLookInLeft": 0.5, "jawRight": 0.4}))
    turn = np.array([0.1, 0.3, 0])
    own, twin = (
        seen(weights, Rotation.from_rotvec(turn)),
        seen(weights[TWINS], Rotation.from_rotvec(turn * [1, -1, -1])),
    )
    assert np.abs(mirrored_features(own[None])[0] - twin).mean() < 0.05 * np.abs(own - twin).mean()
    assert (mirrored_features(mirrored_features(own[None]))[0] == own).all()


def test_the_stored_form_gives_the_same_predictions():
    regressor, inputs = learnt_regressor(), seen(np.full(52, 0.1), Rotation.identity())
    assert (Regressor.of(regressor.as_arrays())(inputs) == regressor(inputs)).all()
