from dataclasses import replace

import bpy
import numpy as np
import pytest

from facetensor.core.face.point_names import name_of
from facetensor.core.face.take_file import save_take
from facetensor.scene.animation.takes import kept_take
from facetensor.scene.blender import records
from facetensor.scene.blender.tracks import tracks_of
from facetensor.tests.support.blender import census
from facetensor.tests.support.puppet import CLICKED, filmed_puppet, jaw_of, landmarks_of

CHIN = 152


@pytest.fixture(scope="module")
def puppet(model, tmp_path_factory):
    return filmed_puppet(model, tmp_path_factory.mktemp("puppet") / "puppet.mp4")


def load(take, folder):
    save_take(take, folder / "loaded.take")
    bpy.ops.facetensor.load_take(filepath=str(folder / "loaded.take"))


def block():
    return records.take_block(bpy.data.objects["Head"])


def jaw_at(frame):
    bpy.context.scene.frame_set(frame)
    return bpy.data.objects["Head"].data.shape_keys.key_blocks["jawOpen"].value


def test_pins_are_keyed_kept_undone_and_removed(scene, puppet, tmp_path):
    load(replace(puppet, source=""), tmp_path)
    unpinned, (x, y) = kept_take(block()), landmarks_of(puppet)[8, CHIN]
    scene.facetensor_correction.reach = 3
    bpy.ops.facetensor.pin(frame=9, point=CHIN, x=x, y=y + 9)
    pinned, things = jaw_at(9), census()
    assert pinned > 0.2
    assert jaw_at(2) == pytest.approx(jaw_of(puppet)[1], abs=1e-3)

    bpy.ops.ed.undo_push()
    bpy.ops.facetensor.pin("INVOKE_DEFAULT", True, frame=9, point=CHIN, x=x, y=y + 3)
    assert (len(block().facetensor_pins), len(bpy.data.texts), census()["actions"]) == (1, 2, things["actions"])
    assert jaw_at(9) < pinned / 2
    bpy.ops.ed.undo()
    assert jaw_at(9) == pinned

    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    assert [(pin.frame, pin.point, pin.reach) for pin in block().facetensor_pins] == [(8, CHIN, 3)]
    bpy.data.texts.remove(next(other for other in bpy.data.texts if other != block()))
    bpy.ops.facetensor.remove_pin(index=0)
    assert (kept_take(block()).weights == unpinned.weights).all()
    assert (len(bpy.data.texts), bpy.ops.facetensor.remove_pin.poll()) == (1, False)
    with pytest.raises(RuntimeError, match="no frame 99"):
        bpy.ops.facetensor.pin(frame=99)


def test_doubts_are_marked_and_visited_without_touching_other_markers(scene, puppet, tmp_path):
    load(replace(puppet, source="", confidence=np.where(np.isin(np.arange(16), (2, 13)), 0.2, 1)), tmp_path)
    scene.timeline_markers.new("Mine", frame=3)
    scene.timeline_markers.new("Low confidence", frame=7)
    for _ in range(2):
        bpy.ops.facetensor.mark_doubts()
    assert sorted(marker.frame for marker in scene.timeline_markers) == [3, 3, 7, 14]
    for backwards, frame in ((False, 3), (False, 14), (False, 3), (True, 14), (True, 3)):
        bpy.ops.facetensor.next_doubt(backwards=backwards)
        assert scene.frame_current == frame
    bpy.ops.facetensor.mark_doubts(clear=True)
    assert [marker.frame for marker in scene.timeline_markers] == [3, 7]


def test_the_overlay_brings_the_footage_forward_and_puts_it_back(scene, puppet, tmp_path):
    load(puppet, tmp_path)
    for switch, depth in ((True, "FRONT"), (False, "BACK")):
        scene.facetensor_correction.overlay = switch
        assert scene.camera.data.background_images[0].display_depth == depth


def test_tracks_of_the_clip_editor_give_a_take(scene, puppet):
    clip = scene.facetensor_correction.movie_clip = bpy.data.movieclips.load(puppet.source)
    with pytest.raises(RuntimeError, match="has 0 tracks"):
        bpy.ops.facetensor.capture_tracks()
    shares = landmarks_of(puppet) / 256 * [1, -1] + [0, 1]
    for point in (*CLICKED[:9], 200, 205, 425):
        track = clip.tracking.tracks.new(name=name_of(point) if point in CLICKED else "Track", frame=1)
        for frame in range(0, 16, 3):
            track.markers.insert_frame(frame + 1, co=shares[frame, point])
    clip.tracking.tracks.new(name="Wall", frame=1)
    assert np.array(tracks_of(clip)["Nose tip"])[:, 1:] == pytest.approx(shares[:, 4], abs=0.002)
    scene.facetensor.quality = "fast"
    bpy.ops.facetensor.capture_tracks()
    take = kept_take(block())
    assert jaw_of(take) == pytest.approx(jaw_of(puppet), abs=0.15)
    assert take.warnings[-1].endswith("left out: Wall")


def test_a_bad_file_of_points_changes_nothing(scene, puppet, tmp_path):
    scene.facetensor.clip, before = puppet.source, census()
    (tmp_path / "face.pts").write_text("{\n1 2\n}")
    with pytest.raises(RuntimeError, match=r"face\.pts: has 1 points"):
        bpy.ops.facetensor.capture_points(filepath=str(tmp_path / "face.pts"))
    assert census() == before
