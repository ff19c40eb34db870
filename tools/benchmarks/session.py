"""A made-up recording session: clips of single sentences, joined with pauses, noise and repeats."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import av
import cv2
import numpy as np

from ...core.arrays import Array
from ...core.io.sound import Sound, read_sound
from ...core.io.video import open_clip, read_frames

RATE, SAMPLE_RATE = 25, 48_000
_FRAME_SAMPLES = SAMPLE_RATE // RATE
_PAUSE_FRAMES = (5, 40)  # beside the second or so of quiet that each clip has


@dataclass(frozen=True)
class Said:
    """A sentence's clip, and the seconds of the session at which its speech starts and ends."""

    clip: Path
    start: float
    end: float


def text_of(clip: Path) -> str:
    return clip.with_suffix(".tsv").read_text(encoding="utf-8").splitlines()[0].removeprefix("# ")


def write_script(path: Path, clips: Sequence[Path]) -> Path:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([("name", "text"), *((clip.stem, text_of(clip)) for clip in clips)])
    return path


def write_session(path: Path, clips: Sequence[Path], noise_db: float = -50, height: int = 288) -> list[Said]:
    """Each clip follows a pause in which its first frame is held. noise_db: of full scale, and white."""
    random, said, count = np.random.default_rng(0), [], 0
    with av.open(str(path), "w") as file:
        video = file.add_stream("h264", RATE, {"preset": "ultrafast"}, width=height * 16 // 9, height=height)
        audio = file.add_stream("aac", SAMPLE_RATE, layout="mono")
        for clip in clips:
            footage, pause = open_clip(clip), int(random.integers(*_PAUSE_FRAMES))
            pictures = [_wide(frame.picture(), height) for frame in read_frames(footage)]
            pictures = pictures[:1] * pause + pictures
            voice = np.hstack(list(read_sound(Sound(clip, footage.sound_start or 0.0)))).mean(axis=0)
            samples = np.pad(voice, (pause * _FRAME_SAMPLES, SAMPLE_RATE))[: len(pictures) * _FRAME_SAMPLES]
            samples = (samples + random.normal(0, 10 ** (noise_db / 20), len(samples))).astype(np.float32)
            start, end = _speech_of(clip) + (count + pause) / RATE
            said.append(Said(clip, start, end))
            for picture, block in zip(pictures, samples.reshape(-1, 1, _FRAME_SAMPLES), strict=True):
                sound = av.AudioFrame.from_ndarray(block, "fltp", "mono")
                sound.sample_rate, sound.pts = SAMPLE_RATE, count * _FRAME_SAMPLES
                file.mux([*video.encode(av.VideoFrame.from_ndarray(picture, "yuv420p")), *audio.encode(sound)])
                count += 1
        file.mux([*video.encode(None), *audio.encode(None)])
    return said


def _speech_of(clip: Path) -> Array:
    rows = [line.split() for line in clip.with_suffix(".tsv").read_text().splitlines()[1:]]
    spoken = [row for row in rows if row[2] != "SIL"]
    return np.array([spoken[0][0], spoken[-1][1]], float)


def _wide(picture: Array, height: int) -> Array:
    """The planes of a picture that is scaled to a height and widened to 16:9."""
    scaled = cv2.resize(picture, (picture.shape[1] * height // picture.shape[0], height))
    spare = height * 16 // 9 - scaled.shape[1]
    wide = cv2.copyMakeBorder(scaled, 0, 0, spare // 2, spare - spare // 2, cv2.BORDER_REPLICATE)
    return cv2.cvtColor(wide, cv2.COLOR_RGB2YUV_I420)
