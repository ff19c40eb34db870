"""A part of a clip gives the same frames and the same sound as reading it all."""

import wave
from dataclasses import replace

import av
import numpy as np
import pytest

from facetensor.core.capture.pipeline import capture
from facetensor.core.errors import InputError
from facetensor.core.face.take_file import take_from_bytes, take_to_bytes
from facetensor.core.face.take_footage import footage_of
from facetensor.core.io import container
from facetensor.core.io.images import write_png
from facetensor.core.io.seek import frames_numbered
from facetensor.core.io.sound import Sound, read_sound
from facetensor.core.io.timecode import later_timecode
from facetensor.core.io.video import open_clip, part_of, read_frames
from facetensor.core.settings import CaptureSettings
from facetensor.core.speech.take_sound import write_wav
from facetensor.tests.support.command import status_of
from facetensor.tests.support.takes import synthetic_take

KINDS = {"mov": ("h264", "pcm_s16le"), "mp4": ("h264", "aac"), "mkv": ("h264", "flac"), "ts": ("h264", "mp2")}
KINDS |= {"mpg": ("mpeg1video", "mp2"), "avi": ("h264", "pcm_s16le")}


def counting_clip(path):
    """Twelve seconds at 25 a second, with B-frames, and a beep at second 9."""
    pictures, sounds = KINDS[path.suffix[1:]]
    noise = np.random.default_rng(0).integers(0, 255, (48, 400, 3), np.uint8)
    times = np.arange(12 * 48_000) / 48_000
    beep = (np.sin(3000 * times) * ((times >= 9) & (times < 9.2)) * 20_000).astype(np.int16)
    with av.open(str(path), "w") as file:
        file.metadata["timecode"] = "01:00:00:00"
        video = file.add_stream(pictures, 25, {"g": "20", "bf": "2"}, width=64, height=48)
        audio = file.add_stream(sounds, 48_000, layout="mono")
        for index, samples in enumerate(beep.reshape(300, 1, -1)):
            file.mux(video.encode(av.VideoFrame.from_ndarray(noise[:, index : index + 64].copy(), "rgb24")))
            block = av.AudioFrame.from_ndarray(samples, "s16", "mono")
            block.sample_rate, block.pts = 48_000, 1920 * index
            file.mux(audio.encode(block))
        file.mux([*video.encode(), *audio.encode()])
    return path


def beep_second(clip):
    samples = np.hstack(list(read_sound(Sound(clip.path, clip.sound_start))))[0]
    return np.argmax(np.abs(samples) > 0.2) / 48_000


@pytest.mark.parametrize("ending", KINDS)
def test_a_part_has_the_frames_and_the_sound_of_the_whole(tmp_path, ending, monkeypatch):
    whole = open_clip(counting_clip(tmp_path / f"clip.{ending}"))
    wanted = [frame.picture() for frame in read_frames(whole)][213:250]
    part, decoded, decode = part_of(whole, 8.5, 10), [], container.decode
    monkeypatch.setattr(container, "decode", lambda *given: (decoded.append(0) or each for each in decode(*given)))
    frames = list(read_frames(part, pytest.fail))
    assert (part.start, part.length) == (pytest.approx(8.52), 37)
    np.testing.assert_allclose([frame.time for frame in frames], np.arange(37) / 25, atol=1e-6)
    np.testing.assert_array_equal([frame.picture() for frame in frames], wanted)
    assert 37 < len(decoded) < 150 or whole.shuffled
    assert beep_second(part) == pytest.approx(beep_second(whole) - 8.52, abs=0.002)
    np.testing.assert_array_equal(dict(frames_numbered(part, np.arange(37) / 25, np.array([30])))[30], wanted[30])


def test_a_part_of_an_image_sequence(tmp_path):
    for number in range(10):
        write_png(np.full((8, 8, 3), number, np.uint8), tmp_path / f"{number + 5}.png")
    frames = read_frames(part_of(open_clip(tmp_path, 10), 0.3, 0.6))
    assert [(round(each.time, 6), each.picture()[0, 0, 0]) for each in frames] == [(0, 3), (0.1, 4), (0.2, 5)]


def test_a_part_has_its_own_timecode_and_one_past_the_end_is_refused(tmp_path):
    whole = open_clip(counting_clip(tmp_path / "clip.mov"))
    assert part_of(whole, 8.5).timecode == "01:00:08:13"
    with pytest.raises(InputError, match=r"has no frame after 20 seconds; it lasts 12\.0"):
        part_of(whole, 20)


@pytest.mark.parametrize(
    ("code", "frames", "later"),
    [
        ("00:00:59;29", 1, "00:01:00;02"),
        ("00:09:59;29", 1, "00:10:00;00"),
        ("00:00:00;00", 107_892, "01:00:00;00"),
        ("23:59:59:29", 2, "00:00:00:01"),
        ("none", 1, ""),
    ],
)
def test_timecodes_count_on(code, frames, later):
    assert later_timecode(code, frames, 29.97) == later


def test_a_take_of_a_part_keeps_its_place(short_clip, model):
    take = take_from_bytes(take_to_bytes(capture(short_clip, model, CaptureSettings("fast", start=0.25, end=0.4))), "")
    assert (len(take), take.times[0], take.footage_start) == (4, 0, pytest.approx(0.25))
    sixth = list(read_frames(open_clip(short_clip)))[6].picture()
    np.testing.assert_array_equal(next(read_frames(footage_of(take))).picture(), sixth)


def test_a_takes_sound_is_as_long_as_the_take(model, tmp_path):
    take = replace(synthetic_take(model, 25, 25.0, source=counting_clip(tmp_path / "clip.mov")), footage_start=8.6)
    write_wav(take, tmp_path / "line.wav")
    with wave.open(str(tmp_path / "line.wav")) as file:
        samples = np.frombuffer(file.readframes(10**6), "<i2")
    assert (len(samples), np.argmax(np.abs(samples) > 5000) / 48_000) == (48_000, pytest.approx(0.4, abs=0.001))
    with pytest.raises(InputError, match="there is no sound to write"):
        write_wav(synthetic_take(model), tmp_path / "line.wav")


def test_an_end_before_the_start_is_wrong_usage(short_clip, tmp_path):
    with pytest.raises(SystemExit, match="2"):
        status_of("capture", short_clip, "--start", 3, "--end", 2, "-o", tmp_path / "a.take")


def test_a_part_of_a_clip_that_is_too_long_can_be_read(tmp_path, monkeypatch):
    monkeypatch.setattr("facetensor.core.io.video.MAX_FRAMES", 30)
    assert len(list(read_frames(part_of(open_clip(counting_clip(tmp_path / "clip.mov")), 2, 3)))) == 25
