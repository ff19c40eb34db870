import json
from dataclasses import replace

import bpy
import numpy as np
import pytest

from facetensor.scene.head.build import add_fixed_head, add_head
from facetensor.scene.head.wrinkles import read_grooves

POSE = {"mouthSmileLeft": 0.35, "browDownRight": 0.6, "browInnerUp": 0.5}


def posed(head, weights):
    for name, weight in weights.items():
        head.data.shape_keys.key_blocks[name].value = weight
    return head.evaluated_get(bpy.context.evaluated_depsgraph_get())


def test_the_drivers_give_the_models_wrinkles_and_need_no_python(scene, model):
    head, wrinkles = add_head(bpy.context, model), model.topology.wrinkles
    head["wrinkles"] = 0.5
    grooves = read_grooves(posed(head, POSE))
    np.testing.assert_allclose(grooves.strengths, wrinkles.strengths(POSE) / 2, atol=1e-4)
    np.testing.assert_array_equal(grooves.pictures, wrinkles.pictures)
    assert set(np.flatnonzero(grooves.on_skin)) == set(model.topology.triangles_of("skin").flat)
    drivers = [*head.animation_data.drivers, *head.data.shape_keys.animation_data.drivers]
    assert all(curve.driver.is_simple_expression and curve.driver.is_valid for curve in drivers)


def test_a_duplicate_has_wrinkles_of_its_own(scene, model):
    head = bpy.context.view_layer.objects.active = add_head(bpy.context, model)
    head.select_set(True)
    bpy.ops.object.duplicate()
    assert read_grooves(posed(bpy.context.active_object, POSE)).shows
    assert not read_grooves(posed(head, {})).shows


def test_a_head_for_game_engines_has_the_52_keys_alone(scene, model):
    head = add_fixed_head(bpy.context, model, np.zeros(model.identity_count))
    assert len(head.data.shape_keys.key_blocks) == 53 and not bpy.data.images


@pytest.mark.parametrize("textured", [False, True])
def test_blenders_own_exporters_find_the_skin_under_the_wrinkles(scene, model, tmp_path, textured):
    from bpy_extras.node_shader_utils import PrincipledBSDFWrapper

    pictures = {"skin": np.full((4, 4, 3), 128, np.uint8)} if textured else {}
    head = add_head(bpy.context, replace(model, topology=replace(model.topology, pictures=pictures)))
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "head.gltf"), export_format="GLTF_SEPARATE", export_morph=False)
    document = json.loads((tmp_path / "head.gltf").read_text())
    skin = document["materials"][0]
    assert len(document.get("images", ())) == textured and "normalTexture" not in skin
    assert skin["pbrMetallicRoughness"].get("baseColorFactor", [1] * 4) == [1] * 4
    assert ("baseColorTexture" in skin["pbrMetallicRoughness"]) == textured
    assert textured or "COLOR_0" in document["meshes"][0]["primitives"][0]["attributes"]
    for_fbx = PrincipledBSDFWrapper(head.data.materials[0])
    assert for_fbx.node_principled_bsdf and bool(for_fbx.base_color_texture.image) == textured
