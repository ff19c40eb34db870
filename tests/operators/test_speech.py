from dataclasses import replace

import numpy as np
import pytest

from facetensor.core.face.take import Word
from facetensor.core.face.take_file import save_take
from facetensor.core.geometry.units import MM
from facetensor.core.settings import SpeakSettings
from facetensor.core.speech import speak as speaking
from facetensor.core.speech.lips import lip_gap
from facetensor.scene.animation.clips import clips_of
from facetensor.scene.animation.takes import acted_take
from facetensor.scene.blender import compat, records
from facetensor.tests.support.blender import bpy, needs_sound
from facetensor.tests.support.talking import made_up_speech, write_wav

SPEECH = replace(made_up_speech(), words=(Word("Ma", 0.3, 0.5), Word("pesu", 1.0, 1.5)))


@pytest.fixture
def recording(tmp_path):
    return write_wav(tmp_path / "line.wav", SPEECH.voice.samples)


@pytest.fixture
def spoken(recording, monkeypatch):
    """The file of a take at 60 frames a second with SPEECH's own phones."""
    monkeypatch.setattr(speaking, "listen", lambda *_: SPEECH)
    save_take(speaking.speak(recording, SpeakSettings("ma", rate=60)), file := recording.with_suffix(".take"))
    return str(file)


def sounds(scene):
    return [strip for strip in compat.all_strips_of(scene) if strip.type == "SOUND"]


@needs_sound
def test_a_trimmed_strip_is_spoken_where_it_lies(scene, recording):
    strip = scene.sequence_editor_create().active_strip = compat.strips_of(scene).new_sound("a", str(recording), 1, 40)
    strip.frame_offset_start, strip.frame_offset_end = 6, 12
    scene.facetensor_speech.source, scene.facetensor_speech.expression = "STRIP", "Happy"
    for _ in range(2):
        bpy.ops.facetensor.speak()
    bpy.ops.facetensor.apply_take()
    head = records.current_head(bpy.context)
    (clip,), take = clips_of(head), acted_take(head)
    assert (clip.start, len(sounds(scene)), take.sound_start) == (46, 1, pytest.approx(-6 / scene.render.fps))
    assert len(take) == pytest.approx(strip.frame_final_duration, abs=1)
    assert np.ptp(lip_gap(take)) > 4 * MM and take.weights_of(("mouthSmileLeft",)).mean() > 0.3


@needs_sound
def test_a_take_brings_its_recording_and_its_words_and_can_be_dubbed(scene, spoken, tmp_path):
    speech, scene.render.fps = scene.facetensor_speech, 30
    bpy.ops.facetensor.load_take(filepath=spoken)
    assert [strip.name for strip in sounds(scene)] == ["line"] and not scene.timeline_markers
    speech.word_markers = True
    assert [(each.name, each.frame) for each in scene.timeline_markers] == [("Ma", 10), ("pesu", 31)]
    old = acted_take(head := records.current_head(bpy.context))
    speech.mouth_only = True
    bpy.ops.facetensor.speak(filepath=str(write_wav(tmp_path / "again.wav", made_up_speech("M AA").voice.samples)))
    new = acted_take(head)
    assert len(clips_of(head)) == 1 and [strip.name for strip in sounds(scene)] == ["again"]
    assert (new.rotation == old.rotation).all() and lip_gap(new)[90:].max() < lip_gap(old)[90:].max() / 2
    assert not scene.timeline_markers


def test_closures_survive_a_lower_rate_and_fewer_keys(scene, spoken):
    scene.render.fps = 12
    bpy.ops.facetensor.load_take(filepath=spoken)
    head = records.current_head(bpy.context)
    head.facetensor_cleanup.tolerance = 0.15
    bpy.ops.facetensor.apply_take()
    take, keys, rows = acted_take(head), head.data.shape_keys.key_blocks, []
    for frame in range(1, 40):
        scene.frame_set(frame)
        rows.append([keys[name].value for name in take.names])
    gap, times = lip_gap(replace(take, weights=np.array(rows))), np.arange(39) / 12
    assert all(gap[np.abs(times - each.middle) < 0.1].min() < 0.6 * MM for each in SPEECH.phones if each.name in "BPM")


def test_a_capture_gets_the_panels_text(scene):
    speech = scene.facetensor_speech
    speech.text_from, speech.text_block, speech.use_sound = "BLOCK", bpy.data.texts.new("line"), "always"
    speech.text_block.write("see notes.txt")
    settings = scene.facetensor.capture_settings()
    assert (settings.text, settings.use_sound) == ("see notes.txt\n", "always")
    speech.text_from, speech.text_file, speech.recording = "FILE", "/a.docx", "/a.wav"
    with pytest.raises(RuntimeError, match=r"a\.docx: is neither"):
        bpy.ops.facetensor.speak()


@needs_sound
@pytest.mark.skipif(compat.VERSION < (5, 0), reason="the sequencer shows the window's scene")
def test_the_sequencers_own_scene_is_spoken_from_and_an_empty_one_shows_ours(scene, recording):
    edit, (chosen, *others) = bpy.data.scenes.new("Edit"), bpy.data.workspaces
    chosen.sequencer_scene = edit
    strip = edit.sequence_editor_create().active_strip = compat.strips_of(edit).new_sound("a", str(recording), 1, 40)
    strip.select, scene.facetensor_speech.source = True, "STRIP"
    bpy.ops.facetensor.speak()
    assert [clip.start for clip in clips_of(records.current_head(bpy.context))] == [40] and len(sounds(scene)) == 1
    assert chosen.sequencer_scene == edit and {each.sequencer_scene for each in others} == {scene}
