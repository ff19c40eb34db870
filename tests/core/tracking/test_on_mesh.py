import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from facetensor.core.face.landmark_groups import INNER
from facetensor.core.geometry.similarity import Similarity
from facetensor.core.geometry.textured_mesh import TexturedMesh
from facetensor.core.tracking.on_mesh.face import MeshFace
from facetensor.core.tracking.on_mesh.locate import locate_face
from facetensor.core.tracking.on_mesh.midline import on_midline
from facetensor.core.tracking.on_mesh.surface import find_landmarks


def test_a_head_of_any_size_and_place_gets_the_landmarks_of_its_table(model):
    head, topology = model.shapes()[0] * 70 + [3, 150, -9], model.topology
    found = find_landmarks(TexturedMesh.plain(head, topology.solid_triangles, topology.colours))
    errors = np.linalg.norm(found - model.landmarks.sample(head), axis=1)[INNER] / 70
    assert np.median(errors) < 0.0012
    assert np.percentile(errors, 95) < 0.004


def test_a_mesh_without_a_face_gets_none():
    for triangles in (np.array([[0, 1, 2]]), np.zeros((0, 3), int)):
        assert find_landmarks(TexturedMesh.plain(np.eye(3), triangles)) is None
        assert locate_face(TexturedMesh.plain(np.eye(3), triangles), np.eye(3)) is None


def seen_at(model, turn_deg, aside=0.0):
    """A symmetric head, and a cartoon's face that is seen on it so turned."""
    head = model.shapes()[0]
    points = model.landmarks.sample(head) * [1.3, 0.9, 1]
    pose = Similarity(rotation=Rotation.from_rotvec(turn_deg, degrees=True).as_matrix(), shift=np.array([aside, 0, 0]))
    return MeshFace(pose.inverse(), model.landmarks, points, np.zeros(2, bool), model.landmarks), head


def test_a_tilted_cartoon_face_is_squared_to_a_symmetric_head(model):
    face, head = seen_at(model, (30, 0, 0))
    assert on_midline(face, head, np.eye(3), None).to_head.rotation == pytest.approx(np.eye(3))


def test_a_muzzle_is_not_taken_for_a_face_that_is_upside_down(model):
    head, topology = model.synthesise().copy(), model.topology
    from_lips = head[:, :2] - model.landmarks.sample(head)[13, :2]
    head[:, 2] += 0.07 * np.exp(-((from_lips / 0.04) ** 2).sum(axis=1)) * (head[:, 2] > 0.02)
    face = locate_face(TexturedMesh.plain(head, topology.triangles, topology.colours), np.eye(3))
    assert face is None or face.to_head.rotation == pytest.approx(np.eye(3))


@pytest.mark.parametrize(("turn", "aside"), [((0, 25, 0), 0), ((0, 0, 37), 0), ((0, 90, 0), 0), ((0, 0, 0), 0.04)])
def test_a_face_off_the_plane_of_symmetry_or_of_the_bones_is_no_face(model, turn, aside):
    face, head = seen_at(model, turn, aside)
    lopsided = head + np.random.default_rng(0).normal(0, 0.02, head.shape)
    assert on_midline(face, head, np.eye(3), None) is None
    assert on_midline(face, lopsided, np.eye(3), np.zeros(3)) is None
    assert on_midline(face, lopsided, np.eye(3), None) is face
