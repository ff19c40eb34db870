import struct

import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.errors import InputError
from facetensor.core.io.meshes import read
from facetensor.core.io.meshes.read import meshes_in, read_mesh

POINTS = np.array([[0, 0, 0], [1, 0, 0], [1, 2, 0], [0, 2, 0.5]])
TRIANGLES = np.array([[0, 1, 2], [0, 2, 3]])
ROWS = "0 0 0\n1 0 0\n1 2 0\n0 2 0.5\n"
VTK = "# vtk DataFile Version 3.0\nface\n{}\nDATASET POLYDATA\nPOINTS 4 float\n"
FILES = {
    "plain.obj": "".join(f"v {row}\n" for row in ROWS.splitlines()) + "vt 0 0\nvt 1 1\nf 1/1 2/2 3/1 4/2\n",
    "backwards.OBJ": "# scan\r\n"
    + "".join(f"  v\t{row}\r\n" for row in ROWS.splitlines())
    + "f -4//1 -3//1 \\\r\n-2//1 -1//1",
    "text.vtk": VTK.format("ASCII") + ROWS + "POLYGONS 2 8\n3 0 1 2\n3 0 2 3\n",
    "version5.vtk": VTK.format("ASCII")
    + ROWS
    + "POLYGONS 2 4\nOFFSETS vtktypeint64\n0 4\nCONNECTIVITY vtktypeint64\n0 1 2 3\n",
    "binary.vtk": VTK.format("BINARY").encode()
    + POINTS.astype(">f4").tobytes()
    + b"\nPOLYGONS 1 5\n"
    + struct.pack(">5i", 4, 0, 1, 2, 3),
    "bu3dfe.wrl": "#VRML V2.0 utf8\nShape { geometry IndexedFaceSet { coord Coordinate { point [ # here\n"
    + ROWS.replace("\n", ",\n")
    + "] } coordIndex [ 0, 1, 2, -1, 0, 2, 3 ] } }",
}
FILES = {name: content.encode() if isinstance(content, str) else content for name, content in FILES.items()}
FILES |= {
    f"library.{kind}": trimesh.Trimesh(POINTS, TRIANGLES).export(file_type=kind) for kind in ("ply", "stl", "glb")
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("meshes")


def written(folder, name, content):
    (folder / name).write_bytes(content)
    return folder / name


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_triangles(folder, name):
    mesh = read_mesh(written(folder, name, FILES[name]))
    np.testing.assert_allclose(mesh.vertices[mesh.triangles], POINTS[TRIANGLES])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", ["plain.obj", "bu3dfe.wrl", "text.vtk"])
def test_a_text_mesh_that_an_editor_saved_again_reads_the_same(folder, name, encoding):
    mesh = read_mesh(written(folder, name, FILES[name].decode().replace("\n", "\r\n").encode(encoding)))
    np.testing.assert_allclose(mesh.vertices[mesh.triangles], POINTS[TRIANGLES])


def test_an_obj_keeps_its_quads_and_its_order(folder):
    mesh = read_mesh(written(folder, "plain.obj", FILES["plain.obj"]))
    assert (mesh.sizes.tolist(), mesh.vertices.tolist(), mesh.uv[:, 0].tolist()) == ([4], POINTS.tolist(), [0, 1, 0, 1])


def test_a_cloud_has_no_polygons(folder):
    mesh = read_mesh(written(folder, "cloud.ply", trimesh.PointCloud(POINTS).export(file_type="ply")))
    assert (mesh.vertices.tolist(), len(mesh.sizes)) == (POINTS.tolist(), 0)


@pytest.mark.parametrize("name", FILES)
@given(st.data())
def test_a_spoilt_file_is_refused_by_name_or_gives_a_sound_mesh(folder, name, data):
    content = FILES[name]
    start = data.draw(st.integers(0, len(content)))
    patch = data.draw(st.binary(max_size=3) | st.sampled_from([b"-1", b"nan", b"99999999999999999999", b"\n", b"/"]))
    path = written(folder, name, content[:start] + patch + content[start + data.draw(st.integers(0, 40)) :])
    try:
        mesh = read_mesh(path)
    except InputError as error:
        assert error.subject == str(path)
    else:
        assert np.isfinite(mesh.vertices[mesh.triangles]).all() and mesh.sizes.sum() == len(mesh.corners)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "empty"), (b"# none", "no points"), (b"v 0 nan 0", "finite"), (b"v 0 0 0\nf 1 2 3", "does not have")],
)
def test_refusals_name_their_cause(folder, content, cause):
    with pytest.raises(InputError, match=rf"bad\.obj: .*{cause}"):
        read_mesh(written(folder, "bad.obj", content))


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_VERTICES"])
def test_limits(folder, monkeypatch, limit):
    monkeypatch.setattr(read, limit, 3)
    with pytest.raises(InputError, match="limit"):
        read_mesh(written(folder, "plain.obj", FILES["plain.obj"]))


def test_a_folder_is_ordered_by_number_and_its_strays_are_ignored(tmp_path):
    for name in ("s10.obj", "s2.PLY", "._s1.obj", "notes.txt"):
        (tmp_path / name).touch()
    assert [file.name for file in meshes_in([tmp_path])] == ["s2.PLY", "s10.obj"]
