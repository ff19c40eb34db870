"""The face board, measured on the evaluated meshes and bones."""

from dataclasses import replace

import bpy
import numpy as np
import pytest

import facetensor
from facetensor.core.face import arkit
from facetensor.core.face.board_layout import HANDLES
from facetensor.core.face.take_file import load_take, save_take
from facetensor.scene.animation.strips import clip_curves
from facetensor.scene.blender import compat, records, view
from facetensor.tests.support.blender import census, go_to, played
from facetensor.tests.support.shots import add_eye_bones, bone_matrices, faces

ops = bpy.ops.facetensor
FRAMES = range(1, 54)


@pytest.fixture
def acting(scene, rig, lines, tmp_path):
    """Two clips with a gaze, and a fix by hand."""
    add_eye_bones(rig)
    rig.pose.bones["RightEye"].rotation_mode = "XYZ"
    take = load_take(lines["a"])
    gaze = np.sin(np.arange(24)[:, None, None] / [3, 5]) * np.ones((2, 1)) * 0.3
    weights = take.weights * ~np.isin(take.names, ["mouthFrownLeft", "mouthFrownRight"])
    save_take(replace(take, gaze=gaze, weights=weights), file := tmp_path / "look.take")
    for frame in (1, 30):
        ops.retarget(filepath=str(file), at=frame)
    for frame in (7, 13):
        go_to(frame)
        ops.key_as_captured(target="jawOpen")
    go_to(10)
    scene.facetensor_sliders.jawOpen += 0.4
    ops.key_sliders(target="jawOpen")
    return rig


def performance(rig):
    eyes = [bone_matrices(rig, name, FRAMES)[:, :3, :3].ravel() for name in ("LeftEye", "RightEye")]
    return np.concatenate([faces(rig, FRAMES).ravel(), *eyes])


def test_each_channel_has_one_place_and_only_opposites_share_an_axis():
    assert sorted(channel for handle in HANDLES for channel, _, _ in handle.ways()) == sorted(arkit.NAMES)
    pairs = [pair for handle in HANDLES for pair in (handle.across, handle.upright) if all(pair)]
    assert {frozenset(pair) for pair in pairs if "Look" not in pair[0]} == set(map(frozenset, arkit.OPPOSED))


def test_clips_and_hand_keys_move_to_the_board_and_play_without_the_add_on(acting, tmp_path):
    before = performance(acting)
    ops.add_face_board()
    board = records.face_board(acting)
    np.testing.assert_allclose(performance(acting), before, atol=0.05)
    assert not any(clip_curves(mesh.data.shape_keys) for mesh in acting.children)
    assert {curve.group.name for curve in clip_curves(board)} == {"Brows", "Eyes", "Gaze", "Jaw", "Mouth"}
    assert [curve.data_path for curve in compat.curves_of(board)] == ['pose.bones["jaw"].location']
    on_board = performance(acting)
    ops.clean_up()
    np.testing.assert_allclose(performance(acting), on_board, atol=1e-5)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    facetensor.unregister()
    try:
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"), use_scripts=False)
        np.testing.assert_allclose(performance(bpy.data.objects["Hero"]), on_board, atol=1e-5)
        assert all(
            curve.driver.is_simple_expression for keys in bpy.data.shape_keys for curve in keys.animation_data.drivers
        )
    finally:
        facetensor.register()


@pytest.mark.parametrize("bake", [False, True])
def test_one_control_moves_every_mesh_and_the_fix_outlasts_the_board(acting, bake):
    things = census()
    ops.add_face_board()
    board = records.face_board(acting)
    board.data.bones["corner.L"].name = "Mine"
    for keys in bpy.data.shape_keys:
        keys.update_tag()  # Blender 5.3 renames the drivers' targets, but goes on evaluating the old ones
    plain = faces(acting, FRAMES)
    for frame in (37, 43):
        go_to(frame)
        ops.key_as_captured()
    go_to(40)
    for name, height in (("Mine", -0.5), ("gaze.L", 0.9)):
        board.pose.bones[name].location.y = height
        board.pose.bones[name].keyframe_insert("location")
    np.testing.assert_allclose(faces(acting, [40])[0, :, 3:], [[0, 0.5]] * 2, atol=1e-5)
    np.testing.assert_allclose(faces(acting, FRAMES)[:36], plain[:36], atol=1e-5)
    before = performance(acting)
    ops.remove_face_board(bake=bake)
    np.testing.assert_allclose(performance(acting), before, atol=0.003)
    assert not any(keys.animation_data.drivers for keys in bpy.data.shape_keys)
    assert (census()["objects"], census()["meshes"]) == (things["objects"], things["meshes"])


def test_a_copy_acts_apart_from_the_originals_board(acting, lines):
    ops.add_face_board()
    bpy.ops.object.mode_set(mode="OBJECT")
    before = faces(acting, FRAMES)
    view.select_only(bpy.context, acting)
    for mesh in acting.children:
        mesh.select_set(True)
    bpy.ops.object.duplicate()
    go_to(5)
    ops.retarget(filepath=lines["b"])
    np.testing.assert_allclose(faces(acting, FRAMES), before, atol=1e-6)
    assert np.abs(faces(bpy.context.object, FRAMES) - before)[:24].max() > 0.1


def test_a_head_gets_a_board_that_takes_and_presets_move(scene, lines):
    ops.add_head()
    head, scene.frame_end = bpy.context.object, 3
    ops.add_face_board()
    assert len(bpy.context.object.pose.bones) == 1 + len(HANDLES)
    ops.apply_preset(name="Happy")
    assert played(head, "mouthSmileLeft", [1])[0] > 0.4
    ops.load_take(filepath=lines["a"])
    np.testing.assert_allclose(
        played(head, "jawOpen", range(1, 25)), load_take(lines["a"]).weights_of(("jawOpen",))[:, 0], atol=1e-5
    )
