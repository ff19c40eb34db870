import numpy as np

from facetensor.core.face.landmark_groups import INNER
from facetensor.core.geometry.textured_mesh import TexturedMesh
from facetensor.core.tracking.on_mesh.locate import locate_face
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
