import numpy as np

from facetensor.core.face import arkit
from facetensor.core.face.average import average_face
from facetensor.core.retarget.cartoon import cartoon_recipes


def test_keys_that_squeeze_and_stretch_a_flat_face_are_told_apart():
    landmarks = average_face()[0]
    vertices = np.column_stack([np.mgrid[-0.08:0.08:60j, -0.09:0.09:60j].reshape(2, -1).T, np.full(3600, 0.1)])

    def scaled(landmark, reach, factors):
        away = (vertices - landmarks[landmark]) * [1, 1, 0]
        return away * (np.linalg.norm(away, axis=1, keepdims=True) < reach) * (np.array(factors) - 1)

    keys = {
        "eyeBlinkLeft": scaled(473, 0.018, (1, 0.1, 1)),
        "eyeWideRight": scaled(468, 0.018, (1, 1.5, 1)),
        "jawOpen": scaled(13, 0.035, (1, 1.8, 1)),
        "mouthPucker": scaled(13, 0.035, (0.5, 1, 1)),
    }
    recipes = cartoon_recipes(landmarks, vertices, np.array([*keys.values(), 0 * vertices]))
    assert [arkit.NAMES[channel] for channel in recipes[:-1].argmax(axis=1)] == list(keys)
    assert not recipes[-1].any()
