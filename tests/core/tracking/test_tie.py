import numpy as np

from facetensor.core.face.landmarks import OUTLINE, SKIN_COUNT
from facetensor.core.tracking.landmarker import Landmarker
from facetensor.core.tracking.on_mesh import VIEWS, tie_landmarks


def test_a_head_of_any_size_and_place_gets_the_landmarks_of_its_table(model):
    head, topology = model.shapes()[0], model.topology
    skin = topology.triangles_of("skin")
    tied = tie_landmarks(head * 70 + [3, 150, -9], topology.triangles, topology.colours, Landmarker(), skin, VIEWS[:3])
    errors = np.delete(np.linalg.norm(tied.sample(head) - model.landmarks.sample(head), axis=1), OUTLINE)
    assert np.median(errors) < 0.0012
    assert np.percentile(errors, 95) < 0.004
    assert np.isin(tied.vertices[:SKIN_COUNT], skin).all()


def test_a_mesh_without_a_face_gets_none():
    assert tie_landmarks(np.eye(3), np.array([[0, 1, 2]]), np.ones((3, 3)), Landmarker()) is None
