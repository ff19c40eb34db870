import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.geometry.camera import Camera
from facetensor.core.render.raster import rasterise

CAMERA = Camera(24, 18, 20.0)
ONE = np.array([[0, 1, 2]])
FACING = np.array([[-1.0, -1, -2], [1, -1, -2], [0, 1, -2]])


def cast_rays(corners):
    """Each pixel's nearest triangle, or -1, by solving for every ray and triangle."""
    rows, columns = np.mgrid[: CAMERA.height, : CAMERA.width]
    rays = CAMERA.rays(np.stack([columns, rows], axis=-1).reshape(-1, 2) + 0.5)
    shares = np.linalg.inv(corners.transpose(0, 2, 1)) @ rays.T
    closeness = np.where((shares > 0).all(axis=1), shares.sum(axis=1), 0)
    return np.where(closeness.any(axis=0), closeness.argmax(axis=0), -1)


@given(st.integers(0, 2**32 - 1))
def test_it_sees_what_rays_hit(seed):
    corners = np.random.default_rng(seed).uniform([-2, -2, -4], [2, 2, -1], (8, 3, 3))
    raster = rasterise(corners.reshape(-1, 3), np.arange(24).reshape(-1, 3), CAMERA, two_sided=True)
    assert (raster.image(raster.triangles, -1).ravel() != cast_rays(corners)).sum() <= 1
    points = raster.interpolate(corners)
    centres = np.column_stack([raster.pixels % CAMERA.width, raster.pixels // CAMERA.width]) + 0.5
    np.testing.assert_allclose(CAMERA.project(points), centres, atol=1e-2)
    np.testing.assert_allclose(raster.depth, -points[:, 2], rtol=1e-3)


def test_a_shared_edge_through_pixel_centres_leaves_no_crack():
    square = CAMERA.rays(np.array([[2.0, 2], [2, 14], [14, 14], [14, 2]]))
    assert rasterise(square, np.array([[0, 1, 2], [0, 2, 3]]), CAMERA).mask.sum() == 144


def test_triangles_that_face_away_or_lie_behind_are_left_out():
    assert rasterise(FACING, ONE, CAMERA).mask.any()
    assert not rasterise(FACING, ONE[:, ::-1], CAMERA).mask.any()
    assert not rasterise(-FACING, ONE, CAMERA, two_sided=True).mask.any()
    assert not rasterise(FACING, ONE[:0], CAMERA).mask.any()
