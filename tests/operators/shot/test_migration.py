"""A character that version 1 saved: a take among the body's curves, a hand layer, a renamed key, sound and markers."""

from pathlib import Path

import bpy
import numpy as np
import pytest

import facetensor
from facetensor.scene.animation import layers
from facetensor.scene.animation.clips import clips_of
from facetensor.scene.blender import compat
from facetensor.tests.support.blender import needs_sound
from facetensor.tests.support.shots import bone_matrices, faces

ops = bpy.ops.facetensor
STORED = Path(facetensor.__file__).parent / "tests" / "stored"
FRAMES = np.array([1, 2, 3, 9])
FACE = np.array([[0, 0.2961, 0.4, 0, 0], [0.25, 0.2848, 0.4, 0, 0], [0.5, 0.2665, 0.4, 0, 0], [0.5, 0.2665, 0.4, 0, 0]])
HEAD = [[0.335, 0.9422, 0, 1.55], [-0.0584, 0.9983, 0, 1.5698], [-0.0584, 0.9983, 0, 1.7017]]
"""As that version played them: the weights, and the head bone's Z axis and height at frames 1, 3 and 9."""


def assert_plays_as_it_did(rig):
    np.testing.assert_allclose(faces(rig, FRAMES), np.stack([FACE, FACE], axis=1), atol=1e-4)
    matrices = bone_matrices(rig, "Head", [1, 3, 9])
    np.testing.assert_allclose(np.column_stack([matrices[:, :3, 2], matrices[:, 2, 3]]), HEAD, atol=1e-4)


@pytest.fixture
def old(scene):
    bpy.ops.wm.open_mainfile(filepath=str(STORED / "version1-character.blend"))
    return bpy.data.objects["Hero"]


def test_its_take_becomes_a_clip_that_plays_the_same(old, tmp_path):
    assert [(clip.name, clip.frames) for clip in clips_of(old)] == [("line", (1, 3))]
    assert {curve.data_path for curve in layers.base_curves(old)} == {'pose.bones["Hips"].location'}
    assert_plays_as_it_did(old)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "again.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "again.blend"))
    assert_plays_as_it_did(bpy.data.objects["Hero"])


def test_another_take_goes_beside_it(old, lines):
    ops.retarget(filepath=lines["a"], at=30)
    assert_plays_as_it_did(old)
    assert np.ptp(faces(old, range(30, 54))[..., 0]) > 0.1


@needs_sound
def test_it_moves_with_its_sound_and_markers_and_is_keyed_again(old):
    scene = bpy.context.scene
    (sound,), start = compat.strips_of(scene), compat.strips_of(scene)[0].frame_start
    ops.move_clip(at=21)
    ops.clean_up()
    assert (sound.frame_start - start, sorted(marker.frame for marker in scene.timeline_markers)) == (20, [22, 23])
    np.testing.assert_allclose(faces(old, 20 + FRAMES[:3])[:, 1], FACE[:3], atol=0.03)
    np.testing.assert_allclose(faces(old, [5])[0], [[0, 0, 0.4, 0, 0]] * 2, atol=1e-6)


def test_it_is_converted_when_it_is_first_edited_if_it_came_without_the_add_on(scene, lines):
    facetensor.unregister()
    bpy.ops.wm.open_mainfile(filepath=str(STORED / "version1-character.blend"))
    facetensor.register()
    rig = bpy.data.objects["Hero"]
    ops.retarget(filepath=lines["a"], at=30)
    assert len(clips_of(rig)) == 2
    assert_plays_as_it_did(rig)


def test_version_2_plays_and_can_be_keyed_again(scene):
    bpy.ops.wm.open_mainfile(filepath=str(STORED / "version2-shot.blend"))
    rig = bpy.data.objects["Hero"]
    stored = [[0.5, 0.2848, 0.4], [1, 0.2665, 0.4], [0, 0, 0.4], [0.25, 0.2848, 0.4], [0.5, 0.2665, 0.4]]
    np.testing.assert_allclose(faces(rig, [2, 3, 12, 22, 23])[:, 1, :3], stored, atol=1e-4)
    ops.select_clip(index=0)
    assert rig.facetensor_cleanup.adjustments[0].gain == 2
    ops.clean_up()
    np.testing.assert_allclose(faces(rig, [2, 3, 12, 22, 23])[:, 1, :3], stored, atol=0.03)
