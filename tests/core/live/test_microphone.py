import errno
import os
import time
from contextlib import nullcontext
from itertools import islice
from types import SimpleNamespace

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


def test_a_device_that_asks_for_another_try_is_not_unplugged(tmp_path, monkeypatch):
    with av.open("sine=440,arealtime", format="lavfi") as source:

        def demux(audio):
            yield from islice(source.demux(audio=audio), 1)
            raise av.error.BlockingIOError(errno.EAGAIN, "Resource temporarily unavailable")

        monkeypatch.setattr(microphone, "open_microphone", lambda: nullcontext(SimpleNamespace(demux=demux)))
        assert record(tmp_path / "a.mp4") == ""
    assert np.hstack(list(read_sound(Sound(tmp_path / "a.mp4"))))[0, SAMPLE_RATE // 3 :].std() > 0.03


def test_alsa_is_told_the_systems_folders_unless_the_user_has_named_others(tmp_path, monkeypatch):
    folders = dict.fromkeys(microphone._ALSA_FOLDERS, (str(tmp_path / "none"), str(tmp_path)))
    monkeypatch.setattr(microphone, "_ALSA_FOLDERS", folders)
    monkeypatch.setattr(os, "environ", {"ALSA_CONFIG_DIR": "own"})
    monkeypatch.setattr(microphone, "sys", SimpleNamespace(platform="linux"))
    monkeypatch.setattr(microphone.ctypes, "CDLL", lambda *_: None)
    monkeypatch.setattr(av, "open", lambda *_, format: dict(os.environ))
    assert microphone.open_microphone() == {"ALSA_CONFIG_DIR": "own", "ALSA_PLUGIN_DIR": str(tmp_path)}
