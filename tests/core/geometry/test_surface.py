import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from facetensor.core.geometry.similarity import Similarity, fit_similarity
from facetensor.core.geometry.surface import Surface
from facetensor.core.geometry.weld import weld

CORNERS = np.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]])
FACES = np.array([[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])


@given(st.integers(0, 10_000))
def test_a_placement_is_found_again_and_can_be_undone(seed):
    random = np.random.default_rng(seed)
    true = Similarity(10 ** random.uniform(-3, 3), Rotation.from_rotvec(random.normal(size=3)).as_matrix(), np.ones(3))
    points = random.normal(size=(9, 3))
    found = fit_similarity(points, true.points(points), random.uniform(0.1, 1, 9))
    assert found.inverse().points(true.points(points)) == pytest.approx(points, abs=1e-8)


def test_a_placement_never_mirrors():
    assert np.linalg.det(fit_similarity(CORNERS, CORNERS * [-1, 1, 1]).rotation) == pytest.approx(1)


def test_loose_triangles_are_welded_into_one_surface():
    loose = CORNERS[FACES].reshape(-1, 3) + np.random.default_rng(0).normal(0, 1e-6, (12, 3))
    surface, index = weld(loose, np.arange(12).reshape(4, 3), 1e-4)
    assert len(surface) == 4
    assert surface.vertices[index] == pytest.approx(loose, abs=1e-4)


def test_closed_surfaces_that_touch_stay_apart():
    surface, _ = weld(np.vstack([CORNERS, -CORNERS]), np.vstack([FACES, FACES + 4]), 1e-4)
    assert surface.pieces.tolist() == [0] * 4 + [1] * 4


def test_distances_run_along_the_surface_only():
    surface = Surface(np.vstack([CORNERS, -CORNERS]), np.vstack([FACES, FACES + 4]))
    distances = surface.distances(surface.nearest(np.array([[2.0, 0, 0]])))
    assert distances == pytest.approx([1, 0, 2**0.5, 2**0.5, *[np.inf] * 4])
