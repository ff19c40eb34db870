"""Several takes on one character, measured on its evaluated meshes and bones."""

import bpy
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from facetensor.core.face.take_file import load_take
from facetensor.core.retarget.turns import head_travel, head_turns
from facetensor.scene.animation import layers
from facetensor.scene.animation.clip_keys import lanes_of
from facetensor.scene.animation.clips import active_clip, clips_of
from facetensor.scene.animation.strips import clip_curves
from facetensor.scene.performance.actors import target_of
from facetensor.tests.support.blender import census, go_to, played
from facetensor.tests.support.shots import add_body_animation, bone_matrices, faces

ops = bpy.ops.facetensor
LINE = np.arange(24)


def lanes(rig):
    return lanes_of(active_clip(rig), target_of(rig).owners)


def degrees_between(one, other):
    return np.degrees((Rotation.from_matrix(one[:, :3, :3]).inv() * Rotation.from_matrix(other[:, :3, :3])).magnitude())


def test_a_take_goes_to_the_playhead_beside_the_others_or_replaces_the_clip_under_it(scene, rig, lines):
    ops.retarget(filepath=lines["a"])
    a = faces(rig, 1 + LINE)
    go_to(50)
    ops.retarget(filepath=lines["b"])
    b = faces(rig, 50 + LINE)
    assert np.abs(a - b).max() > 0.1
    assert (scene.frame_end, [clip.frames for clip in clips_of(rig)]) == (73, [(1, 24), (50, 73)])
    np.testing.assert_allclose(faces(rig, 1 + LINE), a, atol=1e-6)
    np.testing.assert_allclose(faces(rig, [28, 40, 46, 90]), 0, atol=1e-6)
    np.testing.assert_allclose(faces(rig, [26]), a[-1:] / 2, atol=1e-6)
    go_to(10)
    ops.retarget(filepath=lines["b"])
    ops.retarget(filepath=lines["a"], at=100)
    np.testing.assert_allclose(faces(rig, np.r_[1 + LINE, 50 + LINE, 100 + LINE]), np.concatenate([b, b, a]), atol=1e-6)


def test_one_take_is_one_action_with_its_curves_grouped_by_region(rig, lines):
    ops.retarget(filepath=lines["a"])
    assert len({strip.action for lane in lanes(rig) for strip in lane.strips}) == (
        1 if bpy.app.version >= (4, 4) else 3
    )
    groups = {curve.data_path: curve.group.name for curve in clip_curves(rig.children[0].data.shape_keys)}
    assert (groups['key_blocks["jawOpen"].value'], len(set(groups.values()))) == ("Jaw", 4)
    assert {curve.group.name for curve in clip_curves(rig)} == {"Head"}


def test_the_other_strips_catch_up_with_one_that_is_moved_trimmed_and_faded(rig, lines):
    ops.retarget(filepath=lines["a"])
    a, turns = faces(rig, 1 + LINE), bone_matrices(rig, "Head", 1 + LINE)
    (strip,) = lanes(rig)[1].strips
    strip.frame_start_ui += 40
    strip.frame_end_ui, strip.blend_out = 55, 2
    for press in (ops.catch_up, ops.clean_up, ops.apply_take):
        press()
        np.testing.assert_allclose(faces(rig, 41 + LINE[:13]), a[:13], atol=1e-6)
        np.testing.assert_allclose(faces(rig, [10, 54, 56]), [0 * a[0], a[13] / 2, 0 * a[0]], atol=1e-6)
        np.testing.assert_allclose(bone_matrices(rig, "Head", 41 + LINE[:13]), turns[:13], atol=1e-5)
    ops.move_clip(at=101)
    np.testing.assert_allclose(faces(rig, 101 + LINE[:13]), a[:13], atol=1e-6)


def test_a_split_strip_splits_the_others(rig, lines):
    ops.retarget(filepath=lines["a"])
    a, lane = faces(rig, 1 + LINE), lanes(rig)[-1]
    (strip,) = lane.strips
    strip.frame_end_ui, strip.blend_out = 10, 0
    second = lane.owner.animation_data.nla_tracks[-1].strips.new("Second", 60, strip.action)
    if hasattr(strip, "action_slot"):
        second.action_slot = strip.action_slot
    second.action_frame_end, second.action_frame_start, second.extrapolation = 24, 12, "NOTHING"
    for press in (ops.catch_up, ops.clean_up):
        press()
        np.testing.assert_allclose(faces(rig, [5, 30, 60, 65]), [a[4], 0 * a[0], a[11], a[16]], atol=1e-6)


def test_the_mouth_of_one_take_plays_under_the_eyes_of_another_and_each_keeps_its_clean_up(rig, lines):
    ops.retarget(filepath=lines["a"])
    a, settings = faces(rig, 1 + LINE), rig.facetensor_cleanup
    settings.smoothing = 0.125
    ops.add_adjustment(target="brows", gain=0.5)
    ops.retarget(filepath=lines["b"], at=1)
    assert (settings.smoothing, len(settings.adjustments)) == (0, 0)
    b, settings.regions = faces(rig, 1 + LINE), {"jaw", "mouth"}
    ops.clean_up()
    np.testing.assert_allclose(faces(rig, 1 + LINE), np.where([1, 0, 0, 1, 1], b, a), atol=1e-6)
    ops.select_clip(index=1 - clips_of(rig).index(active_clip(rig)))
    assert (settings.smoothing, settings.adjustments[0].gain, len(settings.regions)) == (0.125, 0.5, 9)
    ops.remove_clip()
    assert settings.regions == {"jaw", "mouth"}
    np.testing.assert_allclose(faces(rig, 1 + LINE), b * [1, 0, 0, 1, 1], atol=1e-6)


def test_a_gain_acts_on_a_range_with_soft_ends(scene, lines):
    ops.load_take(filepath=lines["a"])
    head = bpy.context.object
    plain = played(head, "jawOpen", 1 + LINE)
    ops.add_adjustment(target="jaw", gain=2)
    for frame, end in ((10, "first"), (14, "last")):
        go_to(frame)
        ops.range_here(end=end, of="adjustment")
    ops.clean_up()
    gains = played(head, "jawOpen", 1 + LINE) / plain
    np.testing.assert_allclose(gains[[0, 3, 6, 9, 13, 16, 19, 23]], [1, 1, 1.5, 2, 2, 1.5, 1, 1], atol=1e-3)


def test_removing_the_last_clip_leaves_the_character_as_it_was(rig, lines):
    rig.pose.bones["Head"].rotation_quaternion = (0.8, 0.6, 0, 0)
    before, stance = census(), bone_matrices(rig, "Head", [1])
    ops.retarget(filepath=lines["a"], at=20)
    np.testing.assert_allclose(bone_matrices(rig, "Head", [5]), stance, atol=1e-6)
    go_to(30)
    ops.remove_clip()
    assert census() == before | {"texts": ["Take.take"]}
    np.testing.assert_allclose(bone_matrices(rig, "Head", [30]), stance, atol=1e-6)
    assert not faces(rig, [30]).any()


@pytest.mark.parametrize("mode", ["QUATERNION", "ZXY"])
@pytest.mark.parametrize("body_first", [True, False])
def test_head_motion_adds_to_the_bodys_inside_the_take_only(rig, lines, mode, body_first):
    for bone in rig.pose.bones:
        bone.rotation_mode = mode
    if not body_first:
        ops.retarget(filepath=lines["a"], at=50)
        rig.animation_data.use_nla = False
        rig.pose.bones["Neck"].matrix_basis.identity()
    add_body_animation(rig)
    bpy.context.scene.frame_end = 120
    frames, turns = np.arange(1, 121), np.degrees(head_turns(load_take(lines["a"])).magnitude())
    body = bone_matrices(rig, "Head", frames)
    ops.retarget(filepath=lines["a"], at=50) if body_first else ops.apply_take()
    whole = bone_matrices(rig, "Head", frames)
    added = degrees_between(body, whole)
    assert added[:50].max() < 0.05 > added[72:].max()
    np.testing.assert_allclose(added[57:66], turns[8:17], rtol=0.15)
    assert np.abs(np.diff(added)).max() < turns.max() / 3
    rig.facetensor_cleanup.head_strength = 0.5
    ops.clean_up()
    np.testing.assert_allclose(degrees_between(body, bone_matrices(rig, "Head", frames)), added / 2, atol=0.3)
    ops.remove_clip()
    np.testing.assert_allclose(bone_matrices(rig, "Head", frames), body, atol=1e-5)


def test_a_cyclic_body_action_goes_on_cycling_and_new_keys_add_to_it(rig, lines):
    add_body_animation(rig, last=20)
    for curve in layers.base_curves(rig):
        curve.modifiers.new("CYCLES")
    body = bone_matrices(rig, "Head", [70, 200])
    ops.retarget(filepath=lines["a"])
    np.testing.assert_allclose(bone_matrices(rig, "Head", [70, 200]), body, atol=1e-5)
    rig.pose.bones["Hips"].keyframe_insert("location")
    np.testing.assert_allclose(bone_matrices(rig, "Head", [70, 200]), body, atol=1e-5)


def test_the_head_travels_by_the_chest_and_keeps_its_turn(rig, lines):
    ops.retarget(filepath=lines["a"])
    turning, necks = (bone_matrices(rig, name, 1 + LINE) for name in ("Head", "Neck"))
    rig.facetensor_cleanup.travel = True
    ops.clean_up()
    assert degrees_between(turning, bone_matrices(rig, "Head", 1 + LINE)).max() < 0.05
    moved, travel = (bone_matrices(rig, "Neck", 1 + LINE) - necks)[:, :2, 3], head_travel(load_take(lines["a"]))
    assert np.abs(moved).max() > 0.01
    np.testing.assert_allclose(moved, travel[:, [0, 2]] * [1, -1] * 0.25 / 0.3, atol=0.003)


def test_each_clip_of_a_head_has_its_own_camera(scene, lines):
    ops.load_take(filepath=lines["a"])
    first = scene.camera
    ops.load_take(filepath=lines["b"], at=50)
    assert scene.camera not in (first, None)
    ops.bake_intensity()
    ops.clean_up()
    assert [go_to(frame) or bpy.context.object["intensity"] > 0 for frame in (10, 60)] == [False, True]
    ops.select_clip(index=0)
    assert (scene.camera, scene.frame_current) == (first, 1)
    ops.remove_clip(index=1)
    assert bpy.data.cameras.values() == [first.data]
