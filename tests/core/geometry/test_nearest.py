import numpy as np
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
