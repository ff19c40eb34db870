"""Ordinary edits lose no key, no trim and no mesh's part, measured on the evaluated meshes."""

from dataclasses import replace

import bpy
import numpy as np
import pytest

import facetensor
from facetensor.core.face.head import Head
from facetensor.core.face.take_file import load_take, save_take
from facetensor.core.speech.lips import lip_gap
from facetensor.operators.acting import Place, put_on
from facetensor.scene.animation import layers
from facetensor.scene.animation.clip_keys import lanes_of
from facetensor.scene.animation.clips import active_clip, clips_of
from facetensor.scene.animation.sound import sound_strips
from facetensor.scene.blender import compat, records, view
from facetensor.scene.head.identity import identity_of
from facetensor.scene.output.export import export_fitted_head
from facetensor.scene.performance.actors import target_of
from facetensor.tests.support.blender import go_to, needs_sound, played, reset
from facetensor.tests.support.shots import add_eye_bones, faces, in_nla_editor, is_kept
from facetensor.tests.support.takes import grey_pictures, synthetic_take, write_clip

ops = bpy.ops.facetensor
LINE = np.arange(1, 25)


def face_lanes(rig):
    return [lane for lane in lanes_of(active_clip(rig), target_of(rig).owners) if lane.part == "Face"]


def fix(frame, amount, name="jawOpen"):
    go_to(frame)
    sliders = bpy.context.scene.facetensor_sliders
    setattr(sliders, name, getattr(sliders, name) + amount)
    ops.key_sliders(target=name)


def jaw_curves(owner):
    return [curve for curve in compat.curves_of(owner) if "jaw" in curve.data_path]


@pytest.fixture
def acting(rig, lines):
    ops.retarget(filepath=lines["a"])
    return rig


@pytest.mark.parametrize("on_board", [False, True])
def test_one_key_fixes_one_moment_and_near_keys_join(acting, on_board):
    if on_board:
        ops.add_face_board()
    plain = faces(acting, LINE)
    fix(12, 0.4)
    change = (faces(acting, LINE) - plain)[:, 0, 0]
    assert change[[0, 5, 8, 11, 14, 17, 23]] == pytest.approx([0, 0, 0.2, 0.4, 0.2, 0, 0], abs=1e-4)
    fix(16, 0.4 - change[15])
    fix(200, 0.5)
    change = (faces(acting, LINE) - plain)[:, 0, 0]
    assert change[[5, 11, 13, 15, 21]] == pytest.approx([0, 0.4, 0.4, 0.4, 0], abs=1e-4)
    assert faces(acting, [100, 200, 206])[:, 0, 0] == pytest.approx([0, 0.5, 0], abs=1e-4)


def test_a_key_from_blenders_own_tools_eases_too_unless_that_is_turned_off(scene, acting):
    ops.add_face_board()
    plain, bones = faces(acting, LINE), records.face_board(acting).pose.bones
    for name, ease, height in (("jaw", 0.25, -0.3), ("corner.L", 0, 0.3)):
        go_to(12)
        scene.facetensor_sliders.ease = ease
        bones[name].location.y += height
        bones[name].keyframe_insert("location")
        go_to(1)
    change = (faces(acting, LINE) - plain)[:, 0]
    assert change[[0, 11, 23], 0] == pytest.approx([0, 0.3, 0], abs=1e-4)
    assert change[:, 3] - change[:, 4] == pytest.approx(0.3, abs=1e-4)


def test_bezier_keys_go_to_the_board_and_back_as_they_are(scene, acting):
    fix(12, 0.4)
    ops.add_face_board()
    for owner in (records.face_board(acting), acting.children[1].data.shape_keys):
        (curve,) = jaw_curves(owner)
        assert [(key.co.x, key.interpolation) for key in curve.keyframe_points] == [(x, "BEZIER") for x in (6, 12, 18)]
        if ops.remove_face_board.poll():
            ops.remove_face_board()


@pytest.mark.parametrize("bake", [False, True])
def test_a_key_beyond_the_scenes_end_outlasts_the_board(scene, acting, bake):
    ops.add_face_board()
    fix(200, 0.6)
    scene.frame_end = 120
    ops.remove_face_board(bake=bake)
    assert faces(acting, [200])[0, :, 0] == pytest.approx(0.6, abs=1e-4)


def test_a_faded_layer_a_stash_and_keys_on_an_eye_outlast_the_board(scene, rig, lines):
    add_eye_bones(rig)
    ops.retarget(filepath=lines["a"])
    ops.add_layer()
    go_to(5)
    eye = rig.pose.bones["LeftEye"]
    eye.rotation_quaternion = (0.8, 0.6, 0, 0)
    eye.keyframe_insert("rotation_quaternion")
    ops.add_face_board()
    fix(100, 0.7)
    layers.remove_layer(records.face_board(rig))
    fix(150, 0.45)
    scene.facetensor_sliders.layer_strength = 0
    ops.remove_face_board()
    assert is_kept(100, 0.7) and is_kept(5, 0.6)
    assert not faces(rig, [150]).any()
    scene.facetensor_sliders.layer_strength = 1
    assert faces(rig, [150])[0, :, 0] == pytest.approx(0.45, abs=1e-4)


@pytest.mark.parametrize("wholly", [False, True])
def test_fixes_outlast_a_board_that_is_deleted(acting, wholly):
    ops.add_face_board()
    fix(12, 0.4)
    before = faces(acting, LINE)
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.object.delete(use_global=wholly)
    view.select_only(bpy.context, acting)
    ops.clean_up()
    np.testing.assert_allclose(faces(acting, LINE)[..., :3], before[..., :3], atol=0.003)
    assert not any(keys.animation_data.drivers for keys in bpy.data.shape_keys)


def test_the_scene_is_not_cut_short_of_hand_keys_or_of_an_end_that_the_user_has_set(scene, acting, lines):
    scene.frame_end = 400
    ops.apply_take()
    assert scene.frame_end == 400
    fix(300, 0.5)
    scene.frame_end = 24
    ops.retarget(filepath=lines["b"], at=50)
    assert scene.frame_end == 73


def test_a_line_on_the_frame_after_another_leaves_that_whole(acting, lines):
    first = faces(acting, LINE)
    go_to(25)
    ops.retarget(filepath=lines["b"])
    assert [clip.frames for clip in clips_of(acting)] == [(1, 24), (25, 48)]
    np.testing.assert_allclose(faces(acting, LINE), first, atol=1e-6)


@pytest.fixture
def edited_strips(acting):
    """Split at frame 12, with the second part later and slower, and the first trimmed and faded by keys."""
    go_to(12)
    in_nla_editor(bpy.ops.nla.split, face_lanes(acting)[0].strips)
    first, second = face_lanes(acting)[0].strips
    second.frame_start_ui, second.scale = 40, 2
    first.blend_in = 0
    first.action_frame_start, first.frame_start_ui, first.use_animated_influence = 3, 3, True
    for frame, first.influence in ((3, 0.2), (9, 1.0)):
        first.keyframe_insert("influence", frame=frame)
    ops.catch_up()
    return acting


def test_a_frame_range_cuts_edited_strips_and_gives_them_back(edited_strips):
    rig, frames = edited_strips, np.arange(1, 75)
    before, settings = faces(rig, frames), rig.facetensor_cleanup
    np.testing.assert_allclose(before[:, 0], before[:, 1], atol=1e-6)
    settings.use_range, settings.first, settings.last = True, 5, 20
    ops.clean_up()
    kept = np.r_[5:12, 40:50] - 1
    np.testing.assert_allclose(faces(rig, frames)[kept], before[kept], atol=1e-5)
    assert not faces(rig, [4, 66]).any()
    ops.reset_cleanup()
    np.testing.assert_allclose(faces(rig, frames), before, atol=1e-5)


def test_a_new_rate_retimes_every_clip_with_its_edits(scene, edited_strips, lines):
    rig, frames = edited_strips, np.arange(70)
    ops.retarget(filepath=lines["b"], at=201)
    before = faces(rig, 1 + frames), faces(rig, 201 + frames[:24])
    scene.render.fps = 48
    ops.clean_up()
    np.testing.assert_allclose(faces(rig, 1 + 2 * frames), before[0], atol=2e-3)
    np.testing.assert_allclose(faces(rig, 201 + 2 * frames[:24]), before[1], atol=2e-3)
    assert scene.frame_end == 247


def test_a_new_mouth_keeps_the_strips(edited_strips, lines):
    take, spans = load_take(lines["a"]), active_clip(edited_strips).spans
    operator = type("Quiet", (), {"report": lambda *_: None, "warn": lambda *_: None})()
    place = Place(1, active_clip(edited_strips).id)
    put_on(operator, bpy.context, target_of(edited_strips), replace(take, weights=take.weights / 2), place=place)
    assert active_clip(edited_strips).spans == spans


@needs_sound
def test_a_slipped_sound_and_a_moved_camera_stay(scene, model, tmp_path):
    footage = write_clip(tmp_path / "clip.mp4", grey_pictures(30), sound=True)
    save_take(synthetic_take(model, source=footage), tmp_path / "line.take")
    scene.facetensor.adopt_rate = False
    ops.load_take(filepath=str(tmp_path / "line.take"))
    clip = active_clip(bpy.context.object)
    (sound,) = sound_strips(scene, clip)
    sound.frame_start += 3
    start, scene.camera.location.x = sound.frame_start, 5
    ops.move_clip(at=41)
    ops.apply_take()
    assert (sound_strips(scene, clip)[0].frame_start, scene.camera.location.x) == (start + 40, 5)
    scene.render.fps = 48
    ops.apply_take()
    assert (sound_strips(scene, clip)[0].frame_start - 41, scene.camera.location.x) == (2 * (start - 1), 5)


@pytest.mark.parametrize("linked", [False, True])
@pytest.mark.parametrize("press", ["clean_up", "apply_take", "catch_up"])
def test_a_duplicated_strip_plays_the_line_twice(acting, linked, press):
    line = faces(acting, LINE)
    in_nla_editor(bpy.ops.nla.duplicate, face_lanes(acting)[0].strips, linked=linked)
    next(strip for strip in face_lanes(acting)[0].strips if strip.select).frame_start_ui += 50
    getattr(ops, press)()
    np.testing.assert_allclose(faces(acting, np.r_[LINE, 50 + LINE]), np.concatenate([line, line]), atol=1e-6)
    assert not faces(acting, [-20, 35, 100]).any()


@pytest.mark.parametrize("how", ["delete", "mute", "mute track"])
def test_no_mesh_acts_alone(acting, how):
    line, lane = faces(acting, LINE), face_lanes(acting)[0]
    track = lane.owner.animation_data.nla_tracks[-1]
    if how == "delete":
        in_nla_editor(bpy.ops.nla.delete, lane.strips)
    else:
        (track if how == "mute track" else lane.strips[0]).mute = True
    ops.select_clip()
    assert not faces(acting, LINE).any()
    if how != "delete":
        face_lanes(acting)[1].strips[0].mute = False
    ops.clean_up()
    np.testing.assert_allclose(faces(acting, LINE), line, atol=1e-6)


def test_a_deleted_mesh_leaves_the_others_acting(acting):
    line = faces(acting, LINE)
    bpy.data.objects.remove(acting.children[1])
    ops.catch_up()
    np.testing.assert_allclose(faces(acting, LINE), line[:, :1], atol=1e-6)


def test_a_heads_renamed_key_goes_on_acting(scene, lines):
    ops.load_take(filepath=lines["a"])
    head = bpy.context.object
    jaw, head.data.shape_keys.key_blocks["jawOpen"].name = played(head, "jawOpen", LINE), "Gape"
    for press in (ops.apply_take, ops.add_face_board, ops.remove_face_board):
        press()
        np.testing.assert_allclose(played(head, "Gape", LINE), jaw, atol=1e-5)


def test_a_stashed_clip_has_its_length(acting, lines):
    ops.retarget(filepath=lines["b"])
    (stash,) = (track for track in acting.children[0].data.shape_keys.animation_data.nla_tracks if track.mute)
    assert (stash.strips[0].frame_start, stash.strips[0].frame_end) == (1, 24)


def test_keys_on_a_linked_character_with_a_layer_are_saved(scene, acting, lines, tmp_path):
    fix(12, 0.25)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "hero.blend"), copy=True)
    reset()
    with bpy.data.libraries.load(str(tmp_path / "hero.blend"), link=True) as (_, linked):
        linked.collections = ["Hero"]
    bpy.context.scene.collection.children.link(linked.collections[0])
    view.select_only(bpy.context, linked.collections[0].objects["Hero"])
    ops.make_override()
    ops.retarget(filepath=lines["b"], at=50)
    fix(100, 0.65)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    assert faces(bpy.context.scene.objects["Hero"], [100])[0, :, 0] == pytest.approx(0.65, abs=1e-4)


def test_a_take_leaves_a_head_from_photos_its_own_face(scene, model, lines, tmp_path):
    identity = np.linspace(-1, 1, model.identity_count)
    facetensor.unregister()  # as on the command line
    export_fitted_head(Head(identity, np.zeros((model.vertex_count, 3))), model, tmp_path / "head.blend")
    facetensor.register()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "head.blend"))
    ops.load_take(filepath=lines["a"])
    np.testing.assert_allclose(identity_of(bpy.data.objects["Head"]), identity, atol=1e-5)


def test_a_second_clip_at_another_rate_keeps_its_closures(scene, model, lines, tmp_path):
    take = synthetic_take(model, 30, 60.0)
    weights = np.outer(0.3 * (np.arange(30) != 11), np.array(take.names) == "jawOpen")
    save_take(replace(take, weights=weights), tmp_path / "quick.take")
    ops.load_take(filepath=lines["a"])
    ops.load_take(filepath=str(tmp_path / "quick.take"), at=101)
    shown = np.column_stack([played(bpy.context.object, name, [105, 106]) for name in take.names])
    assert lip_gap(replace(take, weights=shown)).min() < 0.001


def test_an_arkit_slider_moves_the_keys_that_each_make_a_part_of_it(scene, rig):
    keys = rig.children[0].data.shape_keys.key_blocks
    for mesh in rig.children:
        for old, new in (("browInnerUp", "LbrowUp_h"), ("eyeBlinkLeft", "RbrowUp_h"), ("jawOpen", "AE_AA_h")):
            mesh.data.shape_keys.key_blocks[old].name = f"h_expressions.{new}"
    scene.facetensor_sliders.browInnerUp = 0.75
    assert [keys[2].value, keys[3].value, scene.facetensor_sliders.browInnerUp] == [0.75] * 3
