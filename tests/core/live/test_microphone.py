import time

import av
import numpy as np
import pytest

from facetensor.core.io.sound import SAMPLE_RATE, Sound, read_sound
from facetensor.core.io.video import open_clip
from facetensor.core.live import microphone
from facetensor.core.live.recorder import Recorder
from facetensor.core.live.sources import Arrival


def record(video):
    recorder = Recorder(video, microphone.Microphone())
    for _ in range(15):
        recorder.add(Arrival(np.zeros((48, 64, 3), np.uint8), time.perf_counter()), None)
        time.sleep(0.04)
    recorder.close(None, 1.0)
    return recorder.microphone.fault


def test_a_recording_has_the_microphones_sound(tmp_path, monkeypatch):
    monkeypatch.setattr(microphone, "open_microphone", lambda: av.open("sine=440,arealtime", format="lavfi"))
    assert record(tmp_path / "a.mp4") == ""
    samples = np.hstack(list(read_sound(Sound(tmp_path / "a.mp4"))))[0]
    assert np.abs(np.fft.rfft(samples)).argmax() * SAMPLE_RATE / len(samples) == pytest.approx(440, abs=10)


def test_with_no_microphone_the_video_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(microphone, "open_microphone", lambda: av.open("no_such_source", format="lavfi"))
    assert record(tmp_path / "a.mp4") == "no microphone could be opened"
    assert (clip := open_clip(tmp_path / "a.mp4")).sound_start is None and clip.length == 15
