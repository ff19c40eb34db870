import json
from dataclasses import replace

import numpy as np
import pytest

bpy = pytest.importorskip("bpy")

from facetensor.core.geometry.mesh import Topology  # noqa: E402
from facetensor.scene.blender.view import show_colours  # noqa: E402
from facetensor.scene.head.build import add_head  # noqa: E402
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


def test_solid_view_shows_the_eyes_of_a_plain_head_and_of_a_painted_one(scene, model):
    screen = bpy.data.screens["Layout"]
    shading = next(area for area in screen.areas if area.type == "VIEW_3D").spaces[0].shading
    head = add_head(bpy.context, model)
    bpy.context.view_layer.update()
    show_colours(bpy.context, screen)
    assert shading.color_type == "VERTEX"
    assign_materials(head.data, replace(model.topology, pictures={"skin": np.full((8, 8, 3), 150, np.uint8)}))
    show_colours(bpy.context, screen)
    assert shading.color_type == "TEXTURE"
    shown = head.data.materials[model.topology.part_names.index("eyes")].node_tree.nodes.active.image
    greens = np.array(shown.pixels)[1::4]
    assert greens.min() < 0.15 and greens.max() > 0.7  # the pupil and the white
    teeth = head.data.materials[model.topology.part_names.index("teeth")]
    assert teeth.diffuse_color[1] > 0.6 and max(teeth.node_tree.nodes.active.image.pixels[:][1::4]) > 0.85
