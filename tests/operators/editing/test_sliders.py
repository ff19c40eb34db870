import bpy
import numpy as np
import pytest

from facetensor.core.face.arkit import NAMES
from facetensor.core.face.presets import EXPRESSION, load_preset
from facetensor.core.retarget.mapping import Choice, Choices
from facetensor.scene.animation.head_keys import COMBINATION
from facetensor.scene.blender import compat, records
from facetensor.scene.blender.preset_folders import pose_file
from facetensor.scene.character.members import store_choices
from facetensor.scene.head.build import add_fixed_head
from facetensor.tests.support.blender import go_to, played

ops = bpy.ops.facetensor
VISEMES = ("pp", "ff", "th", "dd", "kk", "ch", "ss", "nn", "rr", "aa", "e", "ih", "oh", "ou")


def pose(mesh_object):
    keys = mesh_object.data.shape_keys.key_blocks[1:]
    return {key.name: round(key.value, 4) for key in keys if key.value and not key.name.startswith(COMBINATION)}


def mesh_with(names, parent=None):
    bpy.ops.mesh.primitive_cube_add(size=0.5 if parent else 2)
    mesh = bpy.context.active_object
    mesh.parent = parent
    for name in ("Basis", *names):
        mesh.shape_key_add(name=name, from_mix=False).value = 0
    return mesh


def test_sliders_mirror_and_reset_by_region(scene, head):
    sliders = scene.facetensor_sliders
    sliders.mouthSmileLeft, sliders.browDownRight, sliders.jawLeft = 0.8, 0.5, 0.3
    ops.mirror_sliders(target="mouth")
    assert pose(head) == {"mouthSmileRight": 0.8, "browDownRight": 0.5, "jawLeft": 0.3}
    ops.mirror_sliders(way="RIGHT_TO_LEFT")
    ops.reset_sliders(target="brows")
    assert pose(head) == {"mouthSmileRight": 0.8, "mouthSmileLeft": 0.8}
    ops.reset_sliders()
    sliders.both_sides = True
    sliders.eyeWideLeft, sliders.eyeLookInLeft, sliders.jawLeft = 1, 0.5, 0.2
    assert pose(head) == {
        "eyeWideLeft": 1,
        "eyeWideRight": 1,
        "eyeLookInLeft": 0.5,
        "eyeLookOutRight": 0.5,
        "jawLeft": 0.2,
    }


@pytest.mark.parametrize(("target", "count"), [("jawOpen", 1), ("brows", 5), ("all", 52)])
def test_one_slider_a_region_or_all_are_keyed(head, target, count):
    ops.key_sliders(target=target)
    assert len(compat.curves_of(head.data.shape_keys)) == count


def test_auto_keying_keys_what_a_slider_moves(scene, head):
    scene.tool_settings.use_keyframe_insert_auto = True
    for frame, value in ((1, 0.2), (11, 0.8)):
        go_to(frame)
        scene.facetensor_sliders.jawOpen = value
    assert played(head, "jawOpen", (1, 6, 11)) == pytest.approx([0.2, 0.5, 0.8])


def test_a_viseme_speaks_through_an_expression_whose_strength_is_live(scene, head):
    scene.facetensor_sliders.cheekPuff = 1
    ops.apply_preset(name="surprise")
    scene.facetensor_sliders.strength = 0.5
    surprise, viseme = (load_preset(pose_file(name), EXPRESSION).weights for name in ("Surprise", "PP"))
    assert pose(head) == pytest.approx({name: weight / 2 for name, weight in surprise.items()})
    ops.apply_preset(name="PP")
    upper = {name: weight / 2 for name, weight in surprise.items() if name.startswith(("brow", "eye"))}
    assert pose(head) == pytest.approx(upper | viseme)


def test_ones_own_preset_poses_another_face(scene, head, tmp_path):
    scene.facetensor_sliders.mouthSmileLeft = 0.7
    ops.save_preset(name="Smirk")
    assert tmp_path in pose_file("Smirk").parents
    other = mesh_with(name.replace("Left", "_L").replace("Right", "_R") for name in NAMES)
    ops.apply_preset(name="Smirk", strength=0.5)
    assert pose(other) == {"mouthSmile_L": 0.35}


def test_a_slider_moves_all_meshes_of_a_character_but_no_driven_key(scene):
    face = mesh_with(["jawOpen", "Horns"])
    teeth, beard = mesh_with(["teeth.JawOpen", "Horns"], face), mesh_with(["jawOpen"], face)
    beard.data.shape_keys.key_blocks["jawOpen"].driver_add("value").driver.expression = "0"
    scene.facetensor_sliders.jawOpen, scene.facetensor_sliders.own_0 = 0.6, 0.3
    ops.key_sliders()
    assert (pose(face), pose(teeth)) == ({"jawOpen": 0.6, "Horns": 0.3}, {"teeth.JawOpen": 0.6, "Horns": 0.3})
    assert not compat.curves_of(beard.data.shape_keys)
    ops.reset_sliders()
    assert pose(face) == {"Horns": 0.3}


def test_presets_find_a_characters_own_visemes(scene):
    face = mesh_with(f"vrc.v_{name}" for name in VISEMES)
    for viseme in VISEMES:
        ops.apply_preset(name=viseme, strength=0.5)
        assert pose(face) == {f"vrc.v_{viseme}": 0.5}
    scene.facetensor_sliders.own_0 = 0.3
    mixed = pose(face)
    ops.save_preset(name="Mixed")
    ops.reset_sliders()
    ops.apply_preset(name="Mixed")
    assert pose(face) == mixed


def test_a_preset_that_a_face_cannot_make_changes_nothing(scene):
    face = mesh_with(["Key 1"])
    scene.facetensor_sliders.own_0 = 0.4
    for name, cause in (("Happy", "no face is seen"), ("Bored", "no expression or viseme")):
        with pytest.raises(RuntimeError, match=cause):
            ops.apply_preset(name=name)
    assert pose(face) == {"Key 1": 0.4}


def test_a_preset_is_solved_for_keys_whose_names_mean_nothing(scene, model):
    face = add_fixed_head(bpy.context, model, np.zeros(model.identity_count))
    del face.data[records.HEAD]
    for index, key in enumerate(face.data.shape_keys.key_blocks[1:]):
        key.name = f"Key {index}"
    bpy.context.view_layer.objects.active = face
    scene.tool_settings.use_keyframe_insert_auto = True
    ops.apply_preset(name="Surprise")
    wanted = load_preset(pose_file("Surprise"), EXPRESSION).weights
    for name in ("jawOpen", "browInnerUp", "mouthSmileLeft"):
        assert played(face, f"Key {NAMES.index(name)}", [5]) == pytest.approx(wanted.get(name, 0), abs=0.15)


def test_a_key_that_the_user_mapped_is_that_channels_slider(scene):
    face = mesh_with(["Key 1"])
    store_choices(face, Choices({"Key 1": Choice("solve", "jawOpen")}))
    scene.facetensor_sliders.jawOpen = 0.4
    assert pose(face) == {"Key 1": 0.4}
