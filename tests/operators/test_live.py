"""A clip that is played as the camera."""

import time

import bpy
import pytest

import facetensor
from facetensor.core.face.take_file import load_take
from facetensor.core.tracking.files.tracker_file import load_tracker
from facetensor.operators.live import running
from facetensor.scene.blender import records
from facetensor.tests.support.blender import reset
from facetensor.tests.support.characters import add_mesh, offsets
from facetensor.tests.support.filming import Script, film
from facetensor.tests.support.scans import person
from facetensor.tests.support.takes import write_clip


@pytest.fixture(scope="module")
def long_clip(model, tmp_path_factory):
    """The jaw opens and shuts for a minute, so that a slow machine sees it too."""
    pictures = film(model, Script(model.expression_names, [{"jawOpen": 0.7}]), person(model, 0))
    return write_clip(tmp_path_factory.mktemp("live") / "long.mp4", ([pictures[-1]] * 6 + [pictures[0]] * 4) * 60, 10)


def tick_until(condition):
    while not (running.current.state and condition(running.current.state)):
        assert running.current.tick(True) is None
        time.sleep(0.01)


def record(scene, clip, folder):
    scene.facetensor.clip, scene.facetensor_live.source, scene.facetensor_live.folder = str(clip), "CLIP", str(folder)
    bpy.ops.facetensor.start_live()
    bpy.ops.facetensor.record_live()
    tick_until(lambda state: state.recording and state.frame > 5)
    return running.current.job


def test_a_character_moves_live_and_keeps_the_recording(scene, model, long_clip, tmp_path):
    keys = {"jawOpen": offsets(model, jawOpen=1), "browInnerUp": offsets(model, browInnerUp=1)}
    character = scene.facetensor_character.target = add_mesh(model, "Face", keys)
    job, jaw = record(scene, long_clip, tmp_path), character.data.shape_keys.key_blocks["jawOpen"]
    tick_until(lambda state: jaw.value > 0.4)
    tick_until(lambda state: jaw.value < 0.15)
    assert character.data.shape_keys.animation_data is None
    bpy.ops.facetensor.stop_live()
    assert job.process.poll() is not None and records.take_block(character)
    assert scene.facetensor.clip == str(*tmp_path.glob("*.mp4"))
    scene.facetensor_live.output = f"{tmp_path}/"
    bpy.ops.facetensor.train_tracker()
    assert len(load_tracker(scene.facetensor.tracker_file).landmarks) > 68


@pytest.mark.parametrize("interrupt", [reset, facetensor.unregister], ids=["another file", "disabling"])
def test_an_interruption_stops_the_child_and_keeps_the_recording(scene, long_clip, tmp_path, interrupt):
    job = record(scene, long_clip, tmp_path)
    interrupt()
    assert running.current is None and job.process.poll() is not None and not job.folder.exists()
    assert load_take(*tmp_path.glob("*.take")).tracked.any()
