import numpy as np
from numpy.testing import assert_allclose

from facetensor.core.io.obj import write_obj
from facetensor.tests.support.models import tiny_model


def test_polygons_keep_their_vertices_uvs_and_parts(tmp_path):
    model, _ = tiny_model()
    write_obj(model.synthesise(), model.topology, tmp_path / "head.obj")
    lines = [line.split() for line in (tmp_path / "head.obj").read_text().splitlines()]
    vertices, uv, faces, groups = ([line[1:] for line in lines if line[0] == kind] for kind in ("v", "vt", "f", "g"))
    corners = np.array([corner.split("/") for face in faces for corner in face], int) - 1
    by_part = [0, 1, 2, 3, 7, 8, 9, 4, 5, 6]
    assert_allclose(np.array(vertices, float), model.synthesise(), atol=1e-6)
    assert ([len(face) for face in faces], groups) == ([4, 3, 3], [["skin"], ["left_eye"]])
    assert list(corners[:, 0]) == list(model.topology.corners[by_part])
    assert_allclose(np.array(uv, float)[corners[:, 1]], model.topology.uv[by_part], atol=1e-6)
