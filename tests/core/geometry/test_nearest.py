import numpy as np
import trimesh
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from facetensor.core.geometry.nearest import nearest_points


@given(st.integers(0, 2**32 - 1))
def test_no_place_on_the_mesh_is_nearer(seed):
    random = np.random.default_rng(seed)
    vertices, points = random.normal(size=(9, 3)), random.normal(size=(20, 3))
    triangles = np.array([[0, 1, 2], [3, 4, 5], [6, 7, 8], [0, 0, 3]])
    found = nearest_points(vertices, triangles, points)
    samples = (random.dirichlet([0.4] * 3, 500) @ vertices[triangles]).reshape(-1, 3)
    assert (found.weights >= 0).all()
    np.testing.assert_allclose(found.weights.sum(axis=1), 1)
    assert (np.linalg.norm(found.sample(vertices) - points, axis=1) <= cdist(points, samples).min(axis=1) + 1e-9).all()


@given(st.integers(0, 2**32 - 1), st.sampled_from([0.01, 1, 100]))
def test_very_uneven_triangles_give_what_trying_them_all_does(seed, spread):
    random = np.random.default_rng(seed)
    sizes = 10 ** random.uniform(-3, 1, (400, 1, 1)) * np.where(random.random((400, 1, 1)) < 0.9, 0.01, 1)
    slivers = 10 ** random.uniform(-3, 0, (400, 3, 1))
    corners = random.normal(size=(400, 1, 3)) + sizes * slivers * random.normal(size=(400, 3, 3))
    corners[:5] = corners[:5, :1]
    points = spread * random.normal(size=(30, 3))
    found = nearest_points(corners.reshape(-1, 3), np.arange(1200).reshape(-1, 3), points)
    pairs = np.tile(corners[5:], (len(points), 1, 1)), np.repeat(points, 395, axis=0)
    places = trimesh.triangles.closest_point(1e4 * pairs[0], 1e4 * pairs[1]) / 1e4  # its tolerances are absolute
    least = np.linalg.norm(places - pairs[1], axis=1).reshape(len(points), -1).min(axis=1)
    least = np.minimum(least, cdist(points, corners[:5, 0]).min(axis=1))
    distances = np.linalg.norm(found.sample(corners.reshape(-1, 3)) - points, axis=1)
    np.testing.assert_allclose(distances, least, atol=1e-7)


def test_a_large_triangle_is_found_behind_many_small_ones():
    small = np.random.default_rng(0).normal([0, 0, 1], 0.01, (300, 3))
    vertices = np.vstack([small, [[-1, -1, 0], [90, -1, 0], [-1, 90, 0]]])
    found = nearest_points(vertices, np.arange(303).reshape(-1, 3), np.array([[0, 0, 0.2]]))
    np.testing.assert_allclose(found.sample(vertices), 0, atol=1e-12)
