"""Taught poses, the eyes' target, moods and listening, measured on what the character plays."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from mathutils import Quaternion, Vector

from facetensor.cli.main import make_parser, run
from facetensor.core.face.take_file import load_take, save_take
from facetensor.core.speech.lips import lip_gap
from facetensor.scene.animation.clips import active_clip, clips_of
from facetensor.scene.animation.warnings import warnings_of
from facetensor.scene.blender import view
from facetensor.scene.character.members import examples_on
from facetensor.tests.support.blender import go_to, played
from facetensor.tests.support.characters import posed_take
from facetensor.tests.support.shots import add_actor, add_eye_bones, bone_matrices, faces, is_kept

ops = bpy.ops.facetensor
SMILE = {"mouthSmileLeft": 0.5, "mouthSmileRight": 0.5, "jawOpen": 0.2}
HALF = {name: weight / 2 for name, weight in SMILE.items()}
BROWS = {"browInnerUp": 0.6}


@pytest.fixture
def smiles(rig, model, tmp_path):
    """Rest, a smile, half of it, and raised brows, on a character with a key of its own and a bone under its head."""
    add_eye_bones(rig)
    bpy.ops.object.mode_set(mode="EDIT")
    ear = rig.data.edit_bones.new("Ear")
    ear.head, ear.tail, ear.parent = (0.1, 0, 1.6), (0.1, 0, 1.7), rig.data.edit_bones["Head"]
    bpy.ops.object.mode_set(mode="OBJECT")
    for mesh in rig.children:
        key = mesh.shape_key_add(name="Sparkle", from_mix=False)
        key.value, key.points[5].co.x = 0, 1
    save_take(posed_take(model, SMILE, SMILE, HALF, BROWS, BROWS), file := tmp_path / "smile.take")
    ops.retarget(filepath=str(file))
    return str(file)


@pytest.mark.parametrize("how", ["sliders", "keyed", "board", "one mesh"])
def test_a_taught_pose_is_met_and_followed_by_like_moments_only(scene, rig, smiles, how):
    if how == "board":
        ops.add_face_board()
    plain = faces(rig, range(1, 7))
    go_to(2)
    if how == "one mesh":
        rig.children[1].data.shape_keys.key_blocks["mouthSmileLeft"].value = 0.9
    else:
        scene.facetensor_sliders.mouthSmileLeft = 0.9
    if how == "keyed":
        ops.key_sliders(target="mouthSmileLeft")
    ops.teach_pose()
    ops.retarget(filepath=smiles, at=51)
    for first in (1, 51):
        added = faces(rig, range(first, first + 6)) - plain
        np.testing.assert_allclose(added[1:3, :, 3] + plain[1:3, :, 3], 0.9, atol=0.005)
        assert 0.3 < added[3, 0, 3] / added[1, 0, 3] < 0.7
        assert np.abs(added[[0, 4]]).max() < 0.01 > np.abs(added[..., :3]).max()
    assert how != "keyed" or is_kept(2, 0.9 - plain[1, 0, 3])


def test_an_unknown_key_and_a_bone_are_taught_and_reach_the_command_line(rig, smiles, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "bare.blend"), copy=True)
    go_to(2)
    rig.children[0].data.shape_keys.key_blocks["Sparkle"].value = 0.8
    rig.pose.bones["Ear"].rotation_quaternion = Quaternion((1, 0, 0), 0.5)
    ops.teach_pose()
    go_to(5)
    ops.teach_pose()
    ops.save_mapping(filepath=str(tmp_path / "hero.json"))
    command = [
        "retarget",
        smiles,
        tmp_path / "bare.blend",
        "--mapping",
        tmp_path / "hero.json",
        "-o",
        tmp_path / "o.blend",
    ]
    for again in (False, True):
        if again:
            run(make_parser().parse_args(list(map(str, command))))
        hero = bpy.data.objects["Hero"]
        assert played(hero.children[1], "Sparkle", [1, 3, 5, 40]) == pytest.approx([0, 0.8, 0, 0], abs=0.005)
        angles = [go_to(frame) or hero.pose.bones["Ear"].rotation_quaternion.angle for frame in (1, 3, 5, 40)]
        assert angles == pytest.approx([0, 0.5, 0, 0], abs=0.005)


def test_an_example_is_edited_weakened_and_removed(scene, rig, smiles):
    plain = faces(rig, [2])[0, 0, 3]
    for value in (1.0, 0.8):
        go_to(2)
        scene.facetensor_sliders.mouthSmileLeft = value
        ops.teach_pose()
    assert (len(examples_on(rig)), faces(rig, [2])[0, 0, 3]) == (1, pytest.approx(0.8, abs=0.005))
    ops.weaken_example(index=0, strength=0.5)
    assert faces(rig, [2])[0, 0, 3] == pytest.approx((plain + 0.8) / 2, abs=0.005)
    ops.offer_frames()
    assert scene.frame_current in (5, 6)
    ops.show_example(index=0)
    assert scene.frame_current == 2
    ops.weaken_example(index=0)
    assert faces(rig, [2])[0, 0, 3] == pytest.approx(plain, abs=1e-5)


def test_teaching_keeps_a_closure_and_a_blink(scene, model, tmp_path):
    open_mouth = SMILE | {"eyeSquintLeft": 0.3}
    poses = [open_mouth] * 8 + [open_mouth | {"jawOpen": 0, "eyeBlinkLeft": 1}] + [open_mouth] * 8
    save_take(posed_take(model, *poses), tmp_path / "line.take")
    ops.load_take(filepath=str(tmp_path / "line.take"))
    head = bpy.context.object
    go_to(4)
    scene.facetensor_sliders.jawOpen, scene.facetensor_sliders.eyeBlinkLeft = 0.6, 0.3
    ops.teach_pose()
    assert played(head, "jawOpen", [4, 10, 16]) == pytest.approx([0.6, 0, 0.6], abs=0.01)
    assert played(head, "eyeBlinkLeft", [4, 10]) == pytest.approx([0.3, 1], abs=0.01)


def degrees_off(rig, point, frames):
    """Between the left eye's line of sight and the way to a point."""
    rest = rig.data.bones["LeftEye"].matrix_local.to_3x3().inverted() @ Vector((0, -1, 0))
    eyes = bone_matrices(rig, "LeftEye", frames)
    middles = (eyes[:, :3, 3] + bone_matrices(rig, "RightEye", frames)[:, :3, 3]) / 2
    ways = np.array(point) - middles
    cosines = (eyes[:, :3, :3] @ np.array(rest) * ways).sum(axis=1) / np.linalg.norm(ways, axis=1)
    return np.degrees(np.arccos(cosines.clip(-1, 1)))


@pytest.mark.parametrize("share", [0, 0.5])
def test_the_eyes_find_a_partner_and_keep_a_glance_and_the_keyed_strength(scene, rig, model, tmp_path, share):
    add_eye_bones(rig)
    partner = add_actor("Partner")
    add_eye_bones(partner)
    partner.location = (0.4, -1.2, 0.1)
    glance = {"eyeLookDownLeft": 0.5, "eyeLookDownRight": 0.5}
    take = posed_take(model, *[{}] * 8, glance, *[{}] * 10)
    save_take(replace(take, translation=take.translation * 0 + [0, 0, -0.7]), tmp_path / "line.take")
    view.select_only(bpy.context, rig)
    ops.retarget(filepath=str(tmp_path / "line.take"))
    ops.look_at(target="Partner", head_share=share)
    off = degrees_off(rig, (0.4, -1.25, 1.75), range(1, 21))
    assert np.delete(off, 9).max() < 1 and off[9] == pytest.approx(17.5, abs=1)
    turned = rig.pose.bones["Head"].matrix.to_3x3() @ rig.data.bones["Head"].matrix_local.to_3x3().inverted()
    assert np.degrees(turned.to_quaternion().angle) == pytest.approx(18.6 * share, abs=1.5)
    for frame, rig["look_at"] in ((1, 1.0), (15, 0.0)):
        rig.keyframe_insert('["look_at"]', frame=frame)
    ops.clean_up()
    assert degrees_off(rig, (0.4, -1.25, 1.75), [1, 18]) == pytest.approx([0, 19], abs=1.5)
    ops.look_at(clear=True)
    assert degrees_off(rig, (0.4, -1.25, 1.75), [1]) == pytest.approx([19], abs=1.5)


def test_looks_at_the_lens_here_and_a_held_tilt(scene, model, tmp_path):
    take = posed_take(model, *[{"eyeLookUpLeft": 0.4, "eyeLookUpRight": 0.4}] * 3, turns=[(0, 0, 12)] * 3)
    save_take(replace(take, translation=take.translation * 0 + [0, 0, -0.7]), tmp_path / "line.take")
    ops.load_take(filepath=str(tmp_path / "line.take"))
    head = bpy.context.object
    go_to(3)
    upright, head.facetensor_cleanup.keep_tilt = head.matrix_world.to_quaternion(), True
    ops.lens_here()
    assert played(head, "eyeLookUpLeft", [3]) == pytest.approx(0, abs=1e-4)
    assert np.degrees([upright.angle, head.matrix_world.to_quaternion().angle]) == pytest.approx([3, 12], abs=0.2)


def test_listening_fills_the_gaps_in_the_lines_mood_and_without_a_jump(scene, rig, model, tmp_path):
    save_take(posed_take(model, *[SMILE] * 23), file := tmp_path / "line.take")
    for frame in (1, 260):
        ops.retarget(filepath=str(file), at=frame)
    line = faces(rig, range(1, 25))
    ops.add_listening(start=10, end=259, seed=3)
    assert [clip.frames for clip in clips_of(rig)] == [(1, 24), (25, 259), (260, 283)]
    np.testing.assert_allclose(faces(rig, range(1, 25)), line, atol=1e-6)
    jaw, blink, _, smile, _ = faces(rig, range(24, 250))[:, 0].T
    assert 2 <= np.count_nonzero(np.diff(blink > 0.9)) / 2 <= 6
    assert smile.min() > 0.25 and np.abs(np.diff([jaw, smile])).max() < 0.04 and jaw[30:].max() < 0.05
    heads = bone_matrices(rig, "Head", range(30, 250, 10))
    assert 0.01 < np.ptp(heads[:, :3, :3], axis=0).max() < 0.15


def test_a_mood_lies_under_the_speech_in_its_range_and_leaves_the_lips_shut(scene, model, tmp_path):
    save_take(take := posed_take(model, *[{"jawOpen": 0.3 * (row != 8)} for row in range(40)]), tmp_path / "line.take")
    ops.load_take(filepath=str(tmp_path / "line.take"))
    head = bpy.context.object
    settings = head.facetensor_cleanup
    settings.mood, settings.mood_strength, settings.use_mood_range, settings.mood_last = "Happy", 1, True, 20
    assert not active_clip(head).is_outdated
    ops.select_clip()
    assert active_clip(head).is_outdated
    ops.clean_up()
    weights = np.column_stack([played(head, name, [4, 10, 35]) for name in take.names])
    assert played(head, "mouthSmileLeft", [4, 35]) == pytest.approx([0.8, 0], abs=0.01)
    assert played(head, "jawOpen", [4]) == pytest.approx(0.3) and lip_gap(replace(take, weights=weights))[1] < 0.001


def test_warnings_count_frames_as_the_timeline_does(rig, lines, tmp_path):
    warning = "low confidence in frames 3 to 9, 12 and 2 more stretches; 5 of 24 frames"
    save_take(replace(load_take(lines["a"]), warnings=(warning,)), tmp_path / "line.take")
    ops.retarget(filepath=str(tmp_path / "line.take"), at=101)
    assert warnings_of(active_clip(rig)) == [
        "low confidence in frames 103 to 109, 112 and 2 more stretches; 5 of 24 frames"
    ]
