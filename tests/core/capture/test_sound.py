"""The mouth in a capture: contacts from the picture, and the sound where the lips agree with it."""

import sys
from dataclasses import replace
from functools import cache

import cv2
import numpy as np
import pytest

from facetensor.core.capture.agreement import agreement
from facetensor.core.capture.pipeline import capture_start, fit_track
from facetensor.core.capture.sound import hear
from facetensor.core.face.average import average_face
from facetensor.core.face.gaps import LIPS, gaps
from facetensor.core.geometry.units import MM
from facetensor.core.io.video import open_clip, read_frames
from facetensor.core.progress import silent
from facetensor.core.settings import CaptureSettings
from facetensor.core.speech.contacts import Sight, find_contacts
from facetensor.core.speech.lips import MouthGoals, lip_gap, reshaped
from facetensor.core.speech.listen import Speech
from facetensor.core.speech.phones import Phone
from facetensor.core.speech.visemes import spoken_weights
from facetensor.core.speech.voice import RATE, Voice
from facetensor.core.tracking.follow import follow_face
from facetensor.core.tracking.teeth import teeth_gap
from facetensor.tests.support.takes import grey_pictures, synthetic_take, write_clip
from facetensor.tests.support.talking import during, grid_phones, grid_text, made_up_speech, write_wav

TIMES = np.arange(240) / 30
SPEECH = made_up_speech()


def lips_saying(speech, lag=0.0):
    weights = spoken_weights(speech, TIMES + lag)
    return 25 * MM * weights[:, 17], weights @ gaps(average_face()[1:], LIPS)[:, 1]


def judged(speech, mouth):
    return agreement(speech, TIMES, *mouth, np.ones(len(TIMES)))


@pytest.mark.parametrize("lag", [0, 0.12, -0.08])
def test_the_lag_of_the_sound_is_found(lag):
    agreed = judged(SPEECH, lips_saying(SPEECH, lag))
    assert agreed.phones.all() and agreed.lag == pytest.approx(lag, abs=0.021)


def test_still_lips_and_other_words_disagree():
    other = made_up_speech("AA K IH D AA R M B AA AE P EH N S T IH M AA AA S T P EH", seed=5)
    noise = np.random.default_rng(0).normal(3 * MM, 0.1 * MM, (2, len(TIMES)))
    assert not judged(SPEECH, noise).phones.any() and not judged(SPEECH, lips_saying(other)).phones.any()


def test_a_second_speaker_is_left_out_phrase_by_phrase():
    answer = made_up_speech(start=4.3, seed=1)
    samples = answer.voice.samples.copy()
    samples[: len(SPEECH.voice.samples)] += SPEECH.voice.samples
    both = Speech(Voice(samples), SPEECH.phones + answer.phones)
    assert judged(both, lips_saying(answer)).phones.tolist() == [False] * 24 + [True] * 24


@pytest.mark.parametrize(("dark_mm", "lower_teeth"), [(0, True), (5, True), (5, False)])
def test_the_gap_between_the_teeth(dark_mm, lower_teeth):
    face = average_face()
    points = (face[0] + 0.4 * face[1 + 17])[:, :2] * [4000, -4000] + [300, 100]
    picture, (top, bottom) = np.full((500, 600, 3), (170, 100, 95), np.uint8), points[[13, 14], 1].astype(int)
    picture[top:bottom], dark = (200, 190, 170), (top + bottom) // 2 - 2 * dark_mm
    picture[dark : dark + 4 * dark_mm if lower_teeth else bottom] = (30, 15, 15)
    for seen in (picture, picture // 3, cv2.cvtColor(picture[..., 1], cv2.COLOR_GRAY2RGB)):
        apart, sure = teeth_gap(seen, points)
        assert (sure > 0.9 and apart == pytest.approx(dark_mm, abs=0.7)) if lower_teeth else sure < 0.1


def test_one_row_of_teeth_that_fills_the_lips_leaves_the_jaw_room():
    face = average_face()
    points = (face[0] + 0.15 * face[1 + 17])[:, :2] * [4000, -4000] + [300, 100]
    picture, (top, bottom) = np.full((500, 600, 3), (170, 100, 95), np.uint8), points[[13, 14], 1].astype(int)
    picture[top:bottom] = (200, 190, 170)
    assert teeth_gap(picture, points)[0] > 1.5


def test_a_guessed_phone_that_lasts_for_seconds_makes_no_contact(model):
    take = synthetic_take(model, 90)
    assert not find_contacts([Phone("UW", 0.2, 2.5)], take, Sight()).rounded.any()
    assert find_contacts([Phone("UW", 0.2, 2.5, exact=True)], take, Sight()).rounded.max() == 1


@pytest.fixture(scope="module")
def tracked(shared):
    @cache
    def track(name):
        clip = open_clip(shared / "data" / name)
        return clip, follow_face(clip, read_frames(clip), thrifty=True)

    return track


def fitted(model, clip, track, **settings):
    return fit_track(clip, track, model, CaptureSettings("fast", **settings), silent)


def test_the_picture_shuts_the_lips_and_the_text_brings_the_teeth_together(tracked, model):
    clip, track = tracked("speech/prap5s.mpg")
    mute, told = fitted(model, clip, track, use_sound="never"), fitted(model, clip, track, text=grid_text(clip.path))
    assert all(lip_gap(mute)[frames].min() < 1 * MM for frames in during(mute, grid_phones(clip.path), "P"))
    assert all(told.weights[frames, 17].min() < 0.05 for frames in during(told, grid_phones(clip.path), "S"))
    assert [word.text for word in told.words] == grid_text(clip.path).split()
    assert told.weights_of(("browInnerUp",)) == pytest.approx(mute.weights_of(("browInnerUp",)), abs=0.03)


def test_a_hidden_mouth_goes_on_talking(tracked, model):
    clip, track = tracked("speech/prap5s.mpg")
    closure = [phone for phone in grid_phones(clip.path) if phone.name == "P"][-1]
    hidden = np.abs(track.times - closure.middle - 0.1) < 0.3
    gap = lip_gap(fitted(model, clip, track.only(~hidden), text=grid_text(clip.path)))
    assert gap[np.abs(track.times - closure.middle) < 0.06].min() < 0.5 * MM and gap[hidden].max() > 8 * MM


def test_music_changes_nothing_and_nor_does_a_missing_package(tracked, model, shared, monkeypatch):
    clip, track = tracked("speech/prap5s.mpg")
    mute = fitted(model, clip, track, use_sound="never")
    dubbed = fitted(model, replace(clip, path=shared / "data/video/liveportrait_d6.mp4"), track)
    assert (dubbed.weights == mute.weights).all() and "the sound was ignored" in dubbed.warnings[-1]
    monkeypatch.setitem(sys.modules, "pocketsphinx", None)
    without = fitted(model, clip, track)
    assert (without.weights == mute.weights).all() and "pocketsphinx is not installed" in without.warnings[-1]


def test_other_sentences_are_ignored_and_the_user_is_told(tracked, model, shared):
    clip, track = tracked("speech/prap5s.mpg")
    for name in ("bbaf2n", "lgbm3s", "swwp2s"):
        take = fitted(model, replace(clip, path=shared / f"data/speech/{name}.mpg"), track)
        assert "the sound was ignored, as the lips" in take.warnings[-1]
    assert not any("sound" in warning for warning in fitted(model, clip, track).warnings)


@pytest.mark.parametrize(("level", "notes"), [(0.1, 1), (0.001, 0)])
def test_loud_steady_noise_is_named_and_a_quiet_room_is_not(tmp_path, level, notes):
    write_clip(tmp_path / "a.mp4", grey_pictures(2))
    noise = write_wav(tmp_path / "a.wav", np.random.default_rng(0).normal(0, level, 2 * RATE))
    heard = hear(replace(open_clip(tmp_path / "a.mp4"), path=noise, sound_start=0.0), CaptureSettings())
    assert heard.speech is None and ["no speech stands out" in note for note in heard.notes] == [True] * notes


def test_the_picture_alone_gives_an_oo(shared, model):
    clip = open_clip(shared / "data/video/liveportrait_d13.mp4")
    take = capture_start(clip, 3.2, model, CaptureSettings("fast", use_sound="never"), silent)
    pucker = take.weights_of(("mouthPucker",))[:, 0]
    assert pucker[85] > 0.6 and pucker[[34, 40, 92]].max() < 0.1


def test_bared_teeth_that_are_together_leave_the_jaw_shut(tracked, model):
    take = fitted(model, *tracked("acting/happy.mp4"))
    assert take.weights[54, 17] < 0.12 and lip_gap(take)[54] > 7 * MM
    assert np.median(take.weights_of(("mouthSmileLeft",))) > 0.3


def test_a_guessed_closure_shuts_only_lips_that_are_nearly_shut(model):
    take = synthetic_take(model, 30)
    gap = np.where(np.arange(30) == 10, 1.5 * MM, 9 * MM)
    phones = [Phone("M", 0.25, 0.45), Phone("B", 0.7, 0.8)]
    shut = find_contacts(phones, reshaped(take, replace(MouthGoals.of(take), gap=gap)), Sight(seen=1.0)).shut
    assert np.flatnonzero(shut).tolist() == [10] and shut[10] == 1
