import cv2
import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from facetensor.core.geometry.camera import Camera
from facetensor.core.solver.posit import posit

CAMERA = Camera(640, 480, 600.0)
FROM_OPENCV = np.diag([1.0, -1, -1])


@given(st.integers(0, 10**6))
def test_posit_finds_the_pose_that_solvepnp_does(seed):
    random = np.random.default_rng(seed)
    points, turn = random.normal(0, 0.04, (40, 3)), Rotation.from_rotvec(random.normal(0, 0.4, 3))
    pixels = CAMERA.project(turn.apply(points) + random.normal([0, 0, -0.6], 0.05)) + random.normal(0, 0.1, (40, 2))
    rotation, translation = posit(CAMERA, points, pixels[None], np.ones((1, 40)))
    matrix = np.array([[600.0, 0, 320], [0, 600, 240], [0, 0, 1]])
    _, vector, place = cv2.solvePnP(points, pixels, matrix, None)
    np.testing.assert_allclose(rotation[0], FROM_OPENCV @ cv2.Rodrigues(vector)[0], atol=0.005)
    np.testing.assert_allclose(translation[0], FROM_OPENCV @ place[:, 0], atol=0.002)
