import time
from dataclasses import fields

import bpy
import numpy as np
import pytest

import facetensor
from facetensor.core.jobs.capturing import CaptureTask
from facetensor.core.jobs.job import Job
from facetensor.core.settings import LIMITS, QUALITIES, CaptureSettings
from facetensor.operators import running
from facetensor.operators.capture import Capturing
from facetensor.scene.animation.clips import clips_of
from facetensor.scene.animation.strips import clip_curves
from facetensor.scene.animation.takes import kept_take
from facetensor.scene.blender import compat, records
from facetensor.tests.support.blender import HAS_SOUND, census, reset
from facetensor.tests.support.characters import add_mesh, arkit_keys
from facetensor.tests.support.takes import grey_pictures, write_clip


def test_capture_makes_a_head_that_one_undo_takes_back(scene, short_clip):
    before = census()
    scene.facetensor.clip = str(short_clip)
    scene.facetensor.use_focal_length, scene.facetensor.focal_length = True, 70
    bpy.ops.ed.undo_push()
    assert bpy.ops.facetensor.capture("INVOKE_DEFAULT", True) == {"FINISHED"}
    head = bpy.context.active_object
    assert kept_take(records.take_block(head)).tracked.tolist() == [True] * 12
    assert {len(curve.keyframe_points) for curve in clip_curves(head.data.shape_keys)} == {12}
    assert (scene.frame_end, scene.camera.data.lens, len(compat.strips_of(scene))) == (12, pytest.approx(70), HAS_SOUND)
    bpy.ops.ed.undo()
    assert census() == before


def test_capture_reuses_the_head_and_reads_a_relative_path(scene, short_clip):
    bpy.ops.facetensor.add_head()
    bpy.ops.wm.save_as_mainfile(filepath=str(short_clip.with_name("shot.blend")))
    bpy.ops.facetensor.capture(filepath=f"//{short_clip.name}")
    assert bpy.data.objects.keys() == ["Bust", "Hair", "Hair Curves", "Head", "Head Camera", "Neck Pivot", "Skeleton"]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: "", "choose a video"),
        (lambda path: path, r"clip\.mp4: no such file"),
        (lambda path: write_clip(path, grey_pictures(3)), r"clip\.mp4: no face"),
    ],
)
def test_bad_footage_is_one_line_and_changes_nothing(scene, tmp_path, make, cause):
    before = census()
    with pytest.raises(RuntimeError, match=cause) as refusal:
        bpy.ops.facetensor.capture(filepath=str(make(tmp_path / "clip.mp4")))
    assert len(str(refusal.value).strip().splitlines()) == 1
    assert census() == before


def test_every_setting_has_a_control(scene):
    controls = scene.facetensor
    assert controls.capture_settings() == CaptureSettings()
    for name, choices in (("quality", QUALITIES), ("guard", tuple(LIMITS.values()))):
        assert tuple(controls.bl_rna.properties[name].enum_items.keys()) == choices
    controls.quality, controls.guard, controls.smoothing, controls.sequence_rate = "fast", "regularised", 2, 25
    controls.use_focal_length = controls.use_rest_frame = controls.use_person = True
    controls.lens_file, controls.tracker_file = "camera.json", "own.tracker"
    controls.skip_others, controls.performer_file, controls.full_range = False, "own.performer", True
    scene.facetensor_speech.use_sound, scene.facetensor_speech.text = "never", "Hello"
    controls.start, controls.end = 1, 2
    changed = controls.with_part(controls.capture_settings())
    assert all(getattr(changed, field.name) != getattr(CaptureSettings(), field.name) for field in fields(changed))


def disable_and_enable():
    facetensor.unregister()
    facetensor.register()


@pytest.mark.parametrize("interrupt", [bpy.ops.facetensor.cancel, reset, disable_and_enable])
def test_an_interrupted_job_leaves_nothing(scene, short_clip, interrupt):
    job = Job(CaptureTask(short_clip), short_clip)
    running.current = running.Running(job, bpy.context.window_manager.event_timer_add(1))
    assert not bpy.ops.facetensor.capture.poll()
    interrupt()
    assert job.process.poll() is not None
    assert not job.folder.exists()
    assert bpy.ops.facetensor.capture.poll()


def test_a_head_that_is_deleted_during_the_job_is_replaced(scene, short_clip, monkeypatch):
    bpy.ops.facetensor.add_head()
    wait = Job.wait

    def deleting(job):
        bpy.data.objects.remove(bpy.data.objects["Head"])
        return wait(job)

    monkeypatch.setattr(Job, "wait", deleting)
    scene.facetensor.quality = "fast"
    bpy.ops.facetensor.capture(filepath=str(short_clip))
    assert len(kept_take(records.take_block(bpy.context.active_object))) == 12


def capture_as_in_a_window(meanwhile):
    """Poll a capture as the modal operator does, which needs a window. `meanwhile` is run on the early take."""

    class FACETENSOR_OT_polled(Capturing, bpy.types.Operator):
        bl_label = "Polled"

        def run(self, context):
            self.polled = True
            self.job = self.start(context)
            running.current = running.Running(self.job, context.window_manager.event_timer_add(1))
            while not (self.job.folder / "early.bin").exists() and self.job.process.poll() is None:
                time.sleep(0.01)
            while not self._shown_early:
                assert self._advance(context, running.current) == {"PASS_THROUGH"}
            meanwhile(context.active_object)
            while self._advance(context, running.current) != {"FINISHED"}:
                time.sleep(0.01)

    bpy.utils.register_class(FACETENSOR_OT_polled)
    try:
        assert bpy.ops.facetensor.polled() == {"FINISHED"}
    finally:
        bpy.utils.unregister_class(FACETENSOR_OT_polled)


def played(head):
    bpy.context.scene.frame_set(8)
    keys = [key.value for key in head.data.shape_keys.key_blocks]
    return np.array([*keys, *np.ravel(head.matrix_world), *np.ravel(bpy.context.scene.camera.matrix_world)])


def test_an_early_take_plays_meanwhile_and_leaves_no_trace(scene, short_clip):
    scene.facetensor.clip, scene.facetensor.paint, early = str(short_clip), False, []
    bpy.ops.ed.undo_push()
    capture_as_in_a_window(lambda head: early.append(played(head)))
    after, found = census(), played(bpy.context.active_object)
    reset()
    bpy.context.scene.facetensor.paint = False
    bpy.ops.facetensor.capture(filepath=str(short_clip))
    assert after == census()
    np.testing.assert_allclose(found, played(bpy.context.active_object), atol=1e-5)
    assert np.abs(early[0] - found).max() > 0.01


def test_an_early_take_on_a_character_is_replaced_in_its_place(scene, model, short_clip):
    def captured(capture):
        reset()
        hero, scene = add_mesh(model, "Hero", arkit_keys(model)), bpy.context.scene
        scene.facetensor.clip, scene.facetensor_character.target = str(short_clip), hero
        bpy.ops.ed.undo_push()
        capture()
        scene.frame_set(8)
        return census(), [key.value for key in hero.data.shape_keys.key_blocks]

    after, found = captured(lambda: capture_as_in_a_window(lambda _: bpy.context.scene.frame_set(5)))
    wanted, values = captured(bpy.ops.facetensor.capture)
    assert after == wanted
    assert max(found) > 0.1
    np.testing.assert_allclose(found, values, atol=1e-5)


def test_keys_that_were_changed_on_an_early_take_are_stashed(scene, short_clip):
    def edit(head):
        next(iter(clip_curves(head.data.shape_keys))).keyframe_points[0].co.y = 0.77

    scene.facetensor.clip, scene.facetensor.paint = str(short_clip), False
    bpy.ops.ed.undo_push()
    capture_as_in_a_window(edit)
    keys = bpy.context.active_object.data.shape_keys
    stashed = [strip for track in keys.animation_data.nla_tracks if track.mute for strip in track.strips]
    assert [compat.curves_of_strip(strip)[0].keyframe_points[0].co.y for strip in stashed] == [pytest.approx(0.77)]
    assert len(clips_of(bpy.context.active_object)) == len(records.take_blocks()) == 1
