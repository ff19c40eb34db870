"""Copies, new names and moved folders lose no work."""

import shutil
from dataclasses import replace

import bpy
import numpy as np
import pytest

from facetensor.core.face.take_file import save_take
from facetensor.scene.animation.strips import clip_curves
from facetensor.scene.blender import compat, view
from facetensor.tests.support.blender import census, go_to, needs_sound, played
from facetensor.tests.support.shots import bone_matrices, faces
from facetensor.tests.support.takes import grey_pictures, synthetic_take, write_clip

ops = bpy.ops.facetensor
FRAMES = range(1, 25)


@pytest.fixture
def filmed(scene, model, tmp_path):
    """A head that acts a take with footage, sound and a gap, in a saved file beside the footage."""
    folder = tmp_path / "job"
    folder.mkdir()
    file = write_clip(folder / "line.mp4", grey_pictures(30), sound=True)
    take = synthetic_take(model, source=file)
    save_take(replace(take, tracked=np.arange(30) < 15), tmp_path / "line.take")
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "shot.blend"))
    ops.load_take(filepath=str(tmp_path / "line.take"))
    return bpy.context.object


def timeline(scene):
    sounds = [(strip.name, strip.frame_start) for strip in compat.strips_of(scene)]
    return (
        sounds,
        [marker.frame for marker in scene.timeline_markers],
        [clip.frame_start for clip in bpy.data.movieclips],
    )


@needs_sound
def test_a_copy_leaves_the_originals_sound_camera_markers_and_keys(scene, filmed, lines):
    before, camera, jaw = timeline(scene), scene.camera, played(filmed, "jawOpen", FRAMES)
    place = camera.matrix_basis.copy()
    bpy.ops.object.duplicate()
    copy = bpy.context.object
    ops.load_take(filepath=lines["b"])
    assert (timeline(scene), camera.matrix_basis, len(camera.data.background_images)) == (before, place, 1)
    np.testing.assert_allclose(played(filmed, "jawOpen", FRAMES), jaw)
    assert np.abs(played(copy, "jawOpen", FRAMES) - jaw).max() > 0.05
    view.select_only(bpy.context, filmed)
    ops.remove_clip()
    assert timeline(scene) == ([], [], [])


@needs_sound
def test_sound_footage_and_markers_follow_a_clip_whatever_their_names(scene, filmed):
    (sound,) = compat.strips_of(scene)
    sound.name, sound.volume, sound.sound.name, before = "Mine", 0.5, "Voice", timeline(scene)
    things = census()
    for _ in range(2):
        ops.apply_take()
    assert (census(), timeline(scene)[0][0][0], sound.volume) == (things, "Mine", 0.5)
    ops.move_clip(at=41)
    assert timeline(scene) == ([("Mine", before[0][0][1] + 40)], [before[1][0] + 40], [41])
    go_to(41 + 12)
    assert bpy.data.movieclips[0].frame_offset == 3
    filmed.animation_data.nla_tracks[-1].strips[0].frame_end_ui = 50
    ops.catch_up()
    assert sound.frame_final_end == 51


@needs_sound
def test_a_moved_folder_keeps_its_footage_and_sound(filmed, tmp_path):
    bpy.ops.wm.save_mainfile()
    assert [each.filepath for each in (*bpy.data.sounds, *bpy.data.movieclips)] == ["//line.mp4"] * 2
    bpy.ops.wm.read_homefile(use_empty=True)
    shutil.move(tmp_path / "job", tmp_path / "moved")
    (tmp_path / "elsewhere").mkdir()
    shutil.move(tmp_path / "moved/line.mp4", tmp_path / "elsewhere")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "moved/shot.blend"))
    bpy.ops.file.find_missing_files(directory=str(tmp_path / "elsewhere"))
    scene = bpy.context.scene
    for rate in (24, 30):
        scene.render.fps = rate
        ops.apply_take()
        assert len(compat.strips_of(scene)) == len(scene.camera.data.background_images) == len(bpy.data.sounds) == 1
        assert all("elsewhere" in each.filepath for each in (*bpy.data.sounds, *bpy.data.movieclips))


def test_a_renamed_key_plays_the_next_take_and_a_renamed_bone_no_old_one(scene, rig, lines):
    ops.retarget(filepath=lines["b"])
    b = faces(rig, range(1, 25))
    ops.retarget(filepath=lines["a"])
    a, rest = faces(rig, FRAMES), bone_matrices(rig, "Neck", [100])
    rig.children[0].data.shape_keys.key_blocks["jawOpen"].name = "Jaw_Open"
    rig.data.bones["Neck"].name = "Scarf"
    bpy.context.view_layer.update()
    np.testing.assert_allclose(faces(rig, FRAMES), a, atol=1e-6)
    rig.children[0].data.shape_keys.key_blocks["browInnerUp"].name = "Mine"
    rig.children[1].data.shape_keys.key_blocks["browInnerUp"].name = "Mine"
    ops.retarget(filepath=lines["b"])
    assert np.ptp(b[..., 2]) > 0.1
    np.testing.assert_allclose(faces(rig, range(1, 25)), b, atol=1e-5)
    assert [mesh.data.shape_keys.key_blocks.keys()[3] for mesh in rig.children] == ["Mine", "Mine"]
    np.testing.assert_allclose(bone_matrices(rig, "Scarf", [5]), rest, atol=1e-6)


def test_a_replaced_take_is_stashed_once(rig, lines):
    keys, seen = rig.children[0].data.shape_keys, {}
    for name in "abab":
        ops.retarget(filepath=lines[name])
        seen[name] = clip_curves(keys)[0].evaluate(5)
    ops.retarget(filepath=lines["a"])
    stashed = [
        compat.curves_of_strip(track.strips[0])[0].evaluate(5) for track in keys.animation_data.nla_tracks if track.mute
    ]
    assert stashed == [seen["a"], seen["b"]]
