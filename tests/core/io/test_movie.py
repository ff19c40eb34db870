import os
import wave

import av
import numpy as np
import pytest
from numpy.testing import assert_allclose

from facetensor.core.errors import InputError
from facetensor.core.io.movie import write_movie
from facetensor.core.io.sound import Sound
from facetensor.core.io.video import open_clip, read_frames

ORANGE = np.full((33, 47, 3), (240, 130, 30), np.uint8)
TWO_SECONDS = [(index / 25, ORANGE) for index in range(50)]


def beep_at_one_second(path):
    samples = np.zeros(5 * 22050, np.int16)
    samples[22050:24000] = 20000 * np.sin(np.arange(1950) / 3)
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, 22050, 0, "NONE", ""))
        file.writeframes(samples.tobytes())
    return path


def heard(path):
    """When the sound first gets loud, and when it ends."""
    with av.open(str(path)) as container:
        frames = list(container.decode(audio=0))
    samples = np.concatenate([frame.to_ndarray()[0] for frame in frames])
    return frames[0].time + np.array([np.argmax(abs(samples) > 0.1), len(samples)]) / frames[0].sample_rate


def test_uneven_times_and_colours_survive(tmp_path):
    times = [0, 1001 / 30000, 0.05, 0.5, 0.51, 2.0]
    path = tmp_path / ("a b.MP4" if os.name == "nt" else "a: b.MP4")  # Windows allows no colon
    write_movie(path, ((time, ORANGE) for time in times), 30)
    clip = open_clip(path)
    frames = list(read_frames(clip))
    assert (clip.width, clip.height, clip.sound_start) == (48, 34, None)
    assert_allclose([frame.time for frame in frames], times, atol=1e-5)
    assert_allclose(frames[-1].picture()[16, 20], ORANGE[0, 0], atol=5)


@pytest.mark.parametrize("start", [0, 0.3, -0.4])
def test_the_sound_is_in_sync_and_ends_with_the_pictures(tmp_path, start):
    write_movie(tmp_path / "a.mp4", TWO_SECONDS, 25, Sound(beep_at_one_second(tmp_path / "beep.wav"), start))
    write_movie(
        tmp_path / "b.mp4", TWO_SECONDS, 25, Sound(tmp_path / "a.mp4", open_clip(tmp_path / "a.mp4").sound_start)
    )
    for name in ("a.mp4", "b.mp4"):
        beep, end = heard(tmp_path / name)
        assert beep == pytest.approx(1 + start, abs=0.002)
        assert end == pytest.approx(2, abs=0.025)


def test_a_source_without_sound_gives_a_silent_movie(tmp_path):
    write_movie(tmp_path / "a.mp4", TWO_SECONDS, 25)
    write_movie(tmp_path / "b.mp4", TWO_SECONDS, 25, Sound(tmp_path / "a.mp4"))
    assert (open_clip(tmp_path / "b.mp4").sound_start, open_clip(tmp_path / "b.mp4").rate) == (None, 25)


def test_no_frames_give_no_file(tmp_path):
    with pytest.raises(InputError, match="no frames"):
        write_movie(tmp_path / "a.mp4", [], 25)
    assert list(tmp_path.iterdir()) == []
