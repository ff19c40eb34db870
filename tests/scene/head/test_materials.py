import json
from dataclasses import replace

import numpy as np
import pytest

bpy = pytest.importorskip("bpy")

from facetensor.core.geometry.mesh import Topology  # noqa: E402
from facetensor.scene.head.materials import assign_materials  # noqa: E402

COLOURS = np.linspace(0.1, 0.9, 12).reshape(4, 3)
TOPOLOGY = Topology(
    np.array([0, 1, 2, 0, 2, 3]), np.array([3, 3]), np.zeros((6, 2)), np.array([1, 0]), ("skin", "horn"), COLOURS
)


@pytest.fixture
def mesh(scene):
    mesh = bpy.data.meshes.new("Head")
    mesh.from_pydata([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], [], TOPOLOGY.triangles.tolist())
    scene.collection.objects.link(bpy.data.objects.new("Head", mesh))
    return mesh


def test_each_part_gets_a_material_and_a_second_call_replaces_them(mesh):
    assign_materials(mesh, replace(TOPOLOGY, part_names=("a", "b", "unused"), colours=0 * COLOURS))
    assign_materials(mesh, TOPOLOGY)
    assert [mesh.materials[face.material_index].name for face in mesh.polygons] == [
        "FaceTensor horn",
        "FaceTensor skin",
    ]
    assert len(mesh.materials) == 2 and len(mesh.color_attributes) == 1
    np.testing.assert_allclose([item.color[:3] for item in mesh.color_attributes.active_color.data], COLOURS, atol=1e-6)


def test_colours_reach_a_gltf_file(mesh, tmp_path):
    assign_materials(mesh, TOPOLOGY)
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "head.gltf"), export_format="GLTF_SEPARATE")
    document = json.loads((tmp_path / "head.gltf").read_text())
    assert ["COLOR_0" in part["attributes"] for part in document["meshes"][0]["primitives"]] == [True, True]
    for material in document["materials"]:
        assert material["pbrMetallicRoughness"].get("baseColorFactor", [1] * 4) == [1] * 4
