import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay
from scipy.spatial.transform import Rotation

from facetensor.core.geometry.deformation_transfer import DeformationTransfer

PLAN = np.mgrid[-1:1:7j, -1:1:7j].reshape(2, -1).T
TRIANGLES = Delaunay(PLAN).simplices
DOME = np.column_stack([PLAN, 0.3 * (1 - (PLAN**2).sum(axis=1))])


@given(st.integers(0, 2**32 - 1), st.floats(0.01, 100))
def test_a_moved_and_scaled_copy_gets_scaled_shapes(seed, scale):
    offsets = np.random.default_rng(seed).normal(0, 0.1, (2, *DOME.shape))
    carried = DeformationTransfer(DOME, TRIANGLES, offsets).onto(scale * DOME + 5)
    np.testing.assert_allclose(carried / scale, offsets, atol=1e-8)


def test_a_turn_stays_a_turn_on_another_shape():
    turn = Rotation.from_rotvec([0.5, 0, 0.2])
    target = DOME * [0.7, 1.6, 2.5]
    carried = DeformationTransfer(DOME, TRIANGLES, (turn.apply(DOME) - DOME)[None], reach=300).onto(target)[0]
    assert np.ptp(target + carried - turn.apply(target), axis=0).max() < 1e-3


def test_loose_vertices_and_slivers_follow_the_source():
    source = np.vstack([DOME, [0, 0, 2]])
    lift = np.broadcast_to([0, 0.1, 0], (1, *source.shape))
    carried = DeformationTransfer(source, np.vstack([TRIANGLES, [0, 0, 1]]), lift).onto(source + 1)
    np.testing.assert_allclose(carried, lift, atol=1e-8)


def test_another_vertex_count_is_refused():
    with pytest.raises(ValueError, match="does not fit"):
        DeformationTransfer(DOME, TRIANGLES, DOME[None]).onto(DOME[1:])
