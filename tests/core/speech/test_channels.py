"""The voice is found wherever a recorder or an editor has put it."""

import wave

import av
import numpy as np
import pytest

from facetensor.core.io.sound import Sound, read_sound
from facetensor.core.speech.channels import choice_notes, find_voice
from facetensor.core.speech.speak import speak
from facetensor.core.speech.voice import RATE, read_voice

TIMES = np.arange(2 * RATE) / RATE
_PHASE = 2 * np.pi * np.cumsum(140 + 35 * np.sin(2 * np.pi * 2.3 * TIMES)) / RATE
_SYLLABLES = np.sin(2 * np.pi * 2 * TIMES) ** 2 * (np.abs(TIMES - 1) < 0.75)
VOICE = 0.1 * _SYLLABLES * sum(np.sin(n * _PHASE) / (1 + abs(n - 5)) for n in range(1, 15))
NOISE = np.random.default_rng(0).normal(0, 0.2, len(TIMES))
OTHERS = {
    "silence": 0 * TIMES,
    "noise": NOISE,
    "tone": 0.5 * np.sin(2 * np.pi * 1000 * TIMES),
    "drums": NOISE * np.exp(-25 * (TIMES % 0.25)),
    "notes": 0.5 * np.sin(2 * np.pi * 330 * TIMES) * np.exp(-6 * (TIMES % 0.5)),
}


def pcm(channels):
    return (np.clip(np.transpose(channels), -1, 1) * 32767).astype("<i2")


def wav(path, *channels):
    with wave.open(str(path), "wb") as file:
        file.setparams((len(channels), 2, RATE, 0, "NONE", ""))
        file.writeframes(pcm(channels).tobytes())
    return path


def mov(path, *tracks, second_starts=0):
    with av.open(str(path), "w") as container:
        streams = [container.add_stream("pcm_s16le", RATE, layout="mono") for _ in tracks]
        for stream, samples in zip(streams, tracks, strict=True):
            frame = av.AudioFrame.from_ndarray(pcm([samples]).reshape(1, -1), "s16", "mono")
            frame.sample_rate, frame.pts = RATE, stream.index * round(second_starts * RATE)
            container.mux(stream.encode(frame) + stream.encode())
    return path


def assert_voice(path, expected=VOICE):
    found = find_voice(Sound(path))
    assert abs(np.corrcoef(read_voice(found, 2).samples, expected)[0, 1]) > 0.99
    return found


@pytest.mark.parametrize("gain", [1, 0.9])
def test_a_side_in_opposite_polarity_does_not_cancel_the_voice(tmp_path, gain):
    found = assert_voice(wav(tmp_path / "a.wav", VOICE, -gain * VOICE))
    assert choice_notes(found) == ("the voice was taken from channel 1",)


@pytest.mark.parametrize("count", [2, 3, 4, 6, 8, 10, 16])
def test_any_channel_may_have_it(tmp_path, count):
    for channel in {min(3, count - 1), count - 1}:
        channels = np.outer(np.arange(count) == channel, VOICE)
        found = assert_voice(wav(tmp_path / "a.wav", *channels))
        assert np.abs(np.hstack(list(read_sound(found)))).max() > 0.01


@pytest.mark.parametrize("other", OTHERS)
def test_it_is_told_from_louder_sounds(tmp_path, other):
    assert_voice(wav(tmp_path / "a.wav", OTHERS[other], 0 * VOICE, 0 * VOICE, VOICE / 4, 0 * VOICE, 0 * VOICE))
    found = assert_voice(mov(tmp_path / "a.mov", OTHERS[other], VOICE / 4))
    assert choice_notes(found) == ("the voice was taken from sound track 2",)


def test_a_track_that_starts_late_stays_in_step(tmp_path):
    assert_voice(mov(tmp_path / "a.mov", NOISE, VOICE, second_starts=0.2), np.roll(VOICE, round(0.2 * RATE)))


def test_ordinary_stereo_and_two_speakers_keep_their_mix(tmp_path):
    for sides in ((VOICE, 0.7 * VOICE), (VOICE * (TIMES < 1), VOICE * (TIMES >= 1))):
        assert assert_voice(path := wav(tmp_path / "a.wav", *sides)) == Sound(path)


def test_speak_says_where_it_found_the_voice(tmp_path):
    take = speak(mov(tmp_path / "a.mov", 0 * VOICE, VOICE))
    assert "sound track 2" in take.warnings[0] and np.ptp(take.weights_of(("jawOpen",))) > 0.05
