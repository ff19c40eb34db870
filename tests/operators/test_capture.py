from dataclasses import fields

import bpy
import pytest

import facetensor
from facetensor.core.jobs.capturing import CaptureTask
from facetensor.core.jobs.job import Job
from facetensor.core.settings import LIMITS, QUALITIES, CaptureSettings
from facetensor.operators import running
from facetensor.scene.animation.strips import clip_curves
from facetensor.scene.animation.takes import kept_take
from facetensor.scene.blender import compat, records
from facetensor.tests.support.blender import HAS_SOUND, census, reset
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
    assert bpy.data.objects.keys() == ["Head", "Head Camera"]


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
    changed = controls.capture_settings()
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
