from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.editing.cleanup import edited
from facetensor.core.editing.settings import Cleanup
from facetensor.core.errors import InputError
from facetensor.core.face.acting_head import ActingHead
from facetensor.core.face.arkit import OPPOSED
from facetensor.core.face.model_file import load_model
from facetensor.core.face.take import Word
from facetensor.core.face.take_file import take_from_bytes, take_to_bytes
from facetensor.core.face.take_smoothing import smoothed
from facetensor.core.geometry.units import MM
from facetensor.core.io.video import open_clip
from facetensor.core.settings import SpeakSettings
from facetensor.core.speech import speak as speaking
from facetensor.core.speech.keeping import contact_rows, snap_contacts_to_frames, with_found_contacts
from facetensor.core.speech.lips import MouthGoals, lip_gap, mouth_width, reshaped
from facetensor.core.speech.voice import RATE
from facetensor.tests.support.command import status_of
from facetensor.tests.support.takes import grey_pictures, synthetic_take, write_clip
from facetensor.tests.support.talking import during, grid_phones, grid_text, made_up_speech, write_wav

MODEL = load_model()
SPEECH = replace(made_up_speech(), words=(Word("Ma", 0.3, 0.5),))


@pytest.fixture
def say(tmp_path, monkeypatch):
    """Speak SPEECH, whose phones stand in for the recogniser's."""
    monkeypatch.setattr(speaking, "listen", lambda *_: SPEECH)
    sound = write_wav(tmp_path / "line.wav", SPEECH.voice.samples)
    return lambda onto=None, **settings: speaking.speak(sound, SpeakSettings("ma", **settings), onto=onto)


def channel(take, name):
    return take.weights_of((name,))[:, 0]


def assert_contacts(take, phones):
    gap, width, jaw = lip_gap(take), mouth_width(take), channel(take, "jawOpen")
    vowels = during(take, phones, "AA AE AY AW EH EY IY")
    assert all(gap[frames].min() < 0.5 * MM for frames in during(take, phones, "B P M"))
    assert all(((jaw < 0.05) & (gap > 2 * MM))[frames].any() for frames in during(take, phones, "S Z"))
    assert all(gap[frames].max() > 4 * MM for frames in vowels)
    spread = np.median(width[np.any(vowels, axis=0)])
    assert all(width[frames].min() < spread - 4 * MM for frames in during(take, phones, "W UW"))


@pytest.mark.parametrize("rate", [24, 60])
@pytest.mark.parametrize("expression", ["", "happy", "Surprise", "Sad"])
def test_contacts_are_made_under_any_expression(say, rate, expression):
    take = say(rate=rate, expression=expression)
    assert_contacts(take, SPEECH.phones)
    assert take.contacts and take.contacts == with_found_contacts(take).contacts
    assert take.weights.min() >= 0 and take.weights.max() <= 1
    assert (channel(take, "mouthClose") <= channel(take, "jawOpen") + 1e-9).all()
    assert not any(take.weights_of(pair).min(axis=1).any() for pair in OPPOSED)
    assert (np.median(channel(take, "mouthSmileLeft")) > 0.3) == (expression == "happy")
    assert np.abs(np.diff(lip_gap(take))).max() * rate < 0.45  # metres a second


def test_blinks_and_gestures_can_be_turned_off(say):
    lively, still = say(), say(blinks=False, gestures=False)
    assert channel(lively, "eyeBlinkLeft").max() == 1 and 0.1 < channel(lively, "browInnerUp").max() < 0.3
    assert 0.005 < np.abs(lively.rotation[:, :3]).max() < 0.04
    assert not still.weights_of(("eyeBlinkLeft", "browInnerUp")).any() and not still.rotation[:, :3].any()


def test_the_jaw_follows_the_loudness():
    speech = made_up_speech("D AA D AA D AA D")
    speech.voice.samples[round(speech.phones[4].start * RATE) :] /= 8
    times = np.array([speech.phones[index].middle for index in (3, 5)])
    loud, quiet = speaking.spoken_weights(speech, times)[:, speaking.NAMES.index("jawOpen")]
    assert quiet < 0.7 * loud


def test_the_tongue_comes_to_the_teeth_and_stays_behind_the_lips(say, model):
    take, head = say(rate=60), ActingHead(model, model.shapes())
    tongue, teeth = (np.unique(model.topology.triangles_of(part)) for part in ("tongue", "teeth"))
    faces = [head.posed(weights)[0] for weights in take.weights_of(model.expression_names)]
    reach = np.array([face[tongue, 2].max() for face in faces])
    lips = np.array([model.landmarks.sample(face)[[13, 14], 2].min() for face in faces])
    front = model.shapes()[0, teeth, 2].max()
    assert all(reach[frames].max() > front - 3 * MM for frames in during(take, SPEECH.phones, "TH"))
    assert all(reach[frames].max() > front - 8 * MM for frames in during(take, SPEECH.phones, "L"))
    assert (reach < lips - 1 * MM).all() and not channel(take, "tongueOut")[lip_gap(take) < 0].any()


def test_a_new_line_replaces_only_the_mouth(say, model):
    old = synthetic_take(model, 150)
    new = say(old, start=0.5)
    assert_contacts(new, [phone.later(0.5) for phone in SPEECH.phones])
    others = tuple(name for name in old.names if name.startswith(("brow", "eye", "cheek", "nose")))
    assert (new.weights_of(others) == old.weights_of(others)).all() and (new.rotation == old.rotation).all()
    saved = take_from_bytes(take_to_bytes(new), "take")
    assert (saved.words, saved.sound, saved.sound_start) == ((Word("Ma", 0.8, 1.0),), new.sound, 0.5)
    assert "after the take's end" in say(old, start=4).warnings[-1]


def test_closures_survive_smoothing(say):
    take = say()
    closures = during(take, SPEECH.phones, "B P M")
    assert max(lip_gap(smoothed(take, 0.08))[frames].min() for frames in closures) > 3 * MM
    assert max(lip_gap(edited(take, Cleanup(smoothing=0.08)))[frames].min() for frames in closures) < 0.5 * MM


def teeth_and_rounding(take, times, reach):
    """At these seconds: the most jawOpen that an s is left with, and the least narrowing of an oo."""
    jaw, width = (np.interp(times, take.times, curve) for curve in (channel(take, "jawOpen"), mouth_width(take)))
    near = {phone: np.abs(times - phone.middle) < reach for phone in SPEECH.phones}
    return (
        max(jaw[frames].min() for phone, frames in near.items() if phone.name == "S"),
        min(np.median(width) - width[frames].min() for phone, frames in near.items() if phone.name in ("W", "UW")),
    )


def test_teeth_and_rounding_survive_smoothing_and_fewer_keys(say):
    take = say()
    _, narrowing = teeth_and_rounding(take, take.times, 0.1)
    blurred, kept = (
        teeth_and_rounding(each, take.times, 0.1)
        for each in (smoothed(take, 0.1), edited(take, Cleanup(smoothing=0.1)))
    )
    assert blurred[0] > 0.1 and blurred[1] < 0.7 * narrowing
    assert kept[0] < 0.05 and kept[1] > 0.85 * narrowing
    keyed = take.times[contact_rows(take)]
    assert all(np.abs(keyed - each.middle).min() < 0.08 for each in SPEECH.phones if each.name in ("S", "W", "UW", "P"))


@pytest.mark.parametrize("rate", [6, 8, 12])
def test_teeth_and_rounding_are_shown_at_a_lower_rate(say, rate):
    take = say(rate=60)
    jaw, narrowing = teeth_and_rounding(
        snap_contacts_to_frames(take, rate), np.arange(4 * rate) / rate, 0.06 + 0.5 / rate
    )
    assert jaw <= 0.051 and narrowing > 4 * MM


@pytest.mark.parametrize("rate", [8, 12, 23.976])
def test_closures_are_shown_at_a_lower_rate(say, rate):
    take = say(rate=60)
    times = np.arange(int(take.times[-1] * rate)) / rate
    gap = np.interp(times, take.times, lip_gap(snap_contacts_to_frames(take, rate)))
    closures = [phone for phone in SPEECH.phones if phone.name in "BPM"]
    assert all(gap[np.abs(times - phone.middle) < 0.06 + 0.5 / rate].min() <= 0.5 * MM for phone in closures)
    assert snap_contacts_to_frames(take, 60) is take


@given(st.integers(0, 1000), st.floats(0, 5))
def test_any_mouth_meets_a_goal_and_keeps_its_smile(seed, millimetres):
    take = synthetic_take(MODEL, 3, seed=seed)
    new = reshaped(take, replace(MouthGoals.of(take), gap=np.full(3, millimetres * MM)))
    assert lip_gap(new) == pytest.approx(millimetres * MM, abs=0.6 * MM)
    kept = ("mouthSmileLeft", "mouthFrownRight", "browInnerUp")
    assert (new.weights_of(kept) == take.weights_of(kept)).all()


def test_real_lines(shared):
    for clip in (shared / "data/speech" / name for name in ("lwbsza.mpg", "prap5s.mpg")):
        assert_contacts(speaking.speak(clip, SpeakSettings(grid_text(clip))), grid_phones(clip))


def test_the_command_says_that_it_guessed_and_keeps_the_sound(tmp_path, capsys):
    sound = write_wav(tmp_path / "a.wav", made_up_speech("M AA P AA").voice.samples)
    assert status_of("speak", sound, "--rate", 4, "-o", tmp_path / "a.mp4", "-o", tmp_path / "a.csv") == 0
    assert "no text was given, so the phones were guessed" in capsys.readouterr().err
    assert open_clip(tmp_path / "a.mp4").sound_start is not None


def test_a_voice_that_is_no_speech_still_moves_the_mouth(tmp_path):
    seconds = np.arange(2 * RATE) / RATE
    buzz = (seconds * 120 % 1 - 0.5) * np.sin(3 * np.pi * seconds) ** 4
    take = speaking.speak(write_wav(tmp_path / "robot.wav", buzz))
    assert np.ptp(lip_gap(take)) > 4 * MM and "only follows the loudness" in take.warnings[-1]


def test_what_cannot_be_used_is_named(tmp_path):
    (tmp_path / "text.wav").write_text("not a sound")
    write_wav(tmp_path / "quiet.wav", np.zeros(RATE))
    write_clip(tmp_path / "mute.mp4", grey_pictures(2))
    for name, cause in (("text.wav", "is not a sound file"), ("quiet.wav", "no speech"), ("mute.mp4", "has no sound")):
        with pytest.raises(InputError, match=f"{name}: {cause}"):
            speaking.speak(tmp_path / name)
    with pytest.raises(InputError, match="nor one of Angry"):
        speaking.speak(tmp_path / "quiet.wav", SpeakSettings(expression="Glad"))
