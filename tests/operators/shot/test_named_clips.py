"""A shot, exported for a game engine and read back."""

import bpy
import numpy as np
import pytest

from facetensor.scene.output.export import export_scene
from facetensor.tests.support.blender import go_to, reset
from facetensor.tests.support.shots import add_actor, faces

ops = bpy.ops.facetensor
LINE = np.arange(24)


def curves_in(action):
    if hasattr(action, "layers"):
        return [
            curve
            for layer in action.layers
            for strip in layer.strips
            for bag in strip.channelbags
            for curve in bag.fcurves
        ]
    return list(action.fcurves)


def read_back(file):
    reset()
    if file.suffix == ".glb":
        bpy.ops.import_scene.gltf(filepath=str(file))
    else:
        bpy.ops.import_scene.fbx(filepath=str(file), anim_offset=0)


@pytest.mark.parametrize(("ending", "board"), [(".glb", False), (".glb", True), (".fbx", True)])
def test_each_clip_is_a_named_animation_of_the_face_and_the_head(scene, rig, lines, tmp_path, ending, board):
    for name, frame in (("a", 11), ("b", 60)):
        ops.retarget(filepath=lines[name], at=frame)
    for block, name in zip(list(bpy.data.texts), ("Hello", "Goodbye"), strict=True):
        block.name = name
    if board:
        ops.add_face_board()
        bpy.ops.object.mode_set(mode="OBJECT")
    wanted = {"Hello": faces(rig, 11 + LINE)[:, 0, 0], "Goodbye": faces(rig, 60 + LINE)[:, 0, 0]}
    export_scene(file := tmp_path / f"hero{ending}", [rig, *rig.children], as_clips=True)
    assert (scene.frame_start, scene.frame_end) == (1, 83)
    read_back(file)
    assert all("Hello" in name or "Goodbye" in name for name in bpy.data.actions.keys())  # noqa: SIM118
    for name, jaw in wanted.items():
        curves = [curve for action in bpy.data.actions if name in action.name for curve in curves_in(action)]
        jaws = [[curve.evaluate(frame) for frame in LINE] for curve in curves if "jawOpen" in curve.data_path]
        np.testing.assert_allclose(jaws, [jaw] * 2, atol=1e-4)
        turns = [[curve.evaluate(frame) for frame in LINE] for curve in curves if '"Head"].rotation' in curve.data_path]
        assert np.ptp(turns, axis=1).max() > 0.05


def test_the_whole_shot_holds_every_character_and_no_board(rig, lines, tmp_path):
    ops.retarget(filepath=lines["a"])
    other = add_actor("Other")
    ops.retarget(filepath=lines["b"], at=30)
    ops.add_face_board()
    jaw = faces(other, [35])[0, 0, 0]
    ops.export(filepath=str(tmp_path / "shot.glb"), contents="shot")
    read_back(tmp_path / "shot.glb")
    assert sorted(each.name for each in bpy.data.objects if each.type == "ARMATURE") == ["Hero", "Other"]
    go_to(34)
    assert bpy.data.meshes["Other Skin"].shape_keys.key_blocks["jawOpen"].value == pytest.approx(jaw, abs=1e-4)
