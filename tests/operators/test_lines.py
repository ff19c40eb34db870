"""A part, lines and folders, from the panel and from the command line."""

import os

import bpy
import numpy as np
import pytest

from facetensor.core.face.take_file import load_take
from facetensor.scene.animation.clips import clips_of
from facetensor.scene.animation.sound import sound_strips
from facetensor.scene.animation.takes import kept_take
from facetensor.scene.blender import records
from facetensor.tests.support.blender import HAS_SOUND, census
from facetensor.tests.support.command import status_of
from facetensor.tests.support.talking import made_up_speech, write_wav
from facetensor.tools.benchmarks.session import write_script, write_session

ops = bpy.ops.facetensor


@pytest.fixture(scope="module")
def session(shared, tmp_path_factory):
    """A line that is said twice, and its script."""
    clip, folder = shared / "data/speech/bbaf2n.mpg", tmp_path_factory.mktemp("session")
    write_session(folder / "session.mp4", [clip, clip])
    return folder / "session.mp4", write_script(folder / "lines.csv", [clip])


def test_in_and_out_are_set_while_scrubbing_and_the_part_plays_in_step(scene, short_clip):
    settings, window, before = scene.facetensor, bpy.context.window_manager.windows[0], census()
    settings.clip, settings.quality, settings.paint = str(short_clip), "fast", False
    ops.scrub_video()
    assert (window.scene.frame_end, window.scene.render.fps) == (12, 24)
    with bpy.context.temp_override(window=window):
        for time, frame in (("start", 5), ("end", 10)):
            window.scene.frame_current = frame
            ops.set_time(time=time)
        ops.close_video()
    assert (list(bpy.data.scenes), census()) == ([scene], before)
    ops.capture()
    (clip,) = clips_of(records.current_actor(bpy.context))
    take = kept_take(clip.take)
    assert (len(take), take.footage_start) == (6, pytest.approx(4 / 24))
    assert clip.camera(scene).data.background_images[0].clip.frame_offset == 4
    assert [strip.frame_start for strip in sound_strips(scene, clip)] == [-3] * HAS_SOUND
    settings.clip = "other.mp4"
    assert (settings.start, settings.end) == (0, 0)


def test_the_best_try_and_a_reaction_go_on_the_timeline(scene, session):
    settings, lines = scene.facetensor, scene.facetensor_lines
    settings.clip, lines.script = map(str, session)
    settings.quality, settings.paint, settings.start, settings.end = "fast", False, 0.2, 0.6
    ops.add_line()
    ops.find_lines()
    assert [(each.name, each.use) for each in lines.lines] == [
        ("reaction", True),
        ("bbaf2n", True),
        ("bbaf2n_2", False),
    ]
    lines.index = 2
    ops.choose_try()
    ops.capture_lines()
    actor = records.current_actor(bpy.context)
    assert [clip.name for clip in clips_of(actor)] == ["reaction", "bbaf2n"]
    nod, line = (kept_take(clip.take) for clip in clips_of(actor))
    assert line.footage_start == pytest.approx(lines.lines[2].start, abs=0.04)
    assert " ".join(word.text for word in line.words) == "bin blue at f two now"
    lines.lines[2].end -= 0.4
    ops.capture_lines(only_active=True)
    trimmed = kept_take(clips_of(actor)[1].take)
    assert (len(clips_of(actor)), len(trimmed)) == (2, len(line) - 10)
    np.testing.assert_array_equal([nod.identity, trimmed.identity], [line.identity] * 2)
    ops.play_line()
    view = bpy.context.window_manager.windows[0].scene
    assert view.frame_preview_start == view.frame_current == 1 + round(25 * lines.lines[2].start)


def test_the_command_line_writes_each_try_under_its_name(session, tmp_path, capsys):
    split = ["capture", session[0], "--split", "--script", session[1], "--quality", "fast", "--no-texture"]
    assert status_of(*split, "-o", tmp_path / "all.take") == 1
    assert "is one file for many lines" in capsys.readouterr().err
    assert status_of(*split, "-o", tmp_path / "{name}.take", "-o", tmp_path / "all.glb", "--no-mesh") == 0
    assert [load_take(file).name for file in sorted(tmp_path.glob("*.take"))] == ["bbaf2n", "bbaf2n_2"]
    assert b'"name":"bbaf2n_2"' in (tmp_path / "all.glb").read_bytes()


def test_a_folder_of_voices_goes_on_past_a_bad_one_and_then_does_only_what_changed(scene, tmp_path):
    for name in "ab":
        write_wav(tmp_path / f"{name}.wav", made_up_speech("M AA P AA").voice.samples)
    (tmp_path / "bad.wav").write_text("no sound")
    scene.facetensor_lines.folder = str(tmp_path)
    ops.capture_folder()
    actor, takes = records.current_actor(bpy.context), tmp_path / "FaceTensor takes"
    tokens = [clip.token for clip in clips_of(actor)]
    assert "no text was given" in load_take(takes / "b.take").warnings[0]
    (tmp_path / "bad.wav").unlink()
    (tmp_path / "B.txt").write_text("mopper")
    os.utime(tmp_path / "B.txt", (0, 0))
    ops.capture_folder()
    assert [(clip.name, clip.token in tokens) for clip in clips_of(actor)] == [("a", True), ("b", False)]
    assert "no text was given" not in "".join(load_take(takes / "b.take").warnings)
