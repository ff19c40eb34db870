"""Footage for a small window: a take's face, cropped and steady, or a whole video."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..face.take import Take
from ..face.take_footage import footage_of
from ..image.crop import Crop
from ..io.scrubbing import Scrubber
from ..io.video import open_clip
from .framing import face_crops


@dataclass(frozen=True, eq=False)
class Reel:
    """frames: gives the cropped pictures. crop: that of each frame, in the footage's pixels."""

    frames: Scrubber
    crop: Callable[[int], Crop]


def face_reel(take: Take, size: int) -> Reel:
    crops = face_crops(take, size)
    return Reel(Scrubber(footage_of(take), take.times, lambda row, frame: crops[row].cut(frame)), crops.__getitem__)


def whole_reel(path: Path, sequence_rate: float, size: int) -> Reel:
    clip = open_clip(path, sequence_rate)
    crop = Crop(clip.width / 2, clip.height / 2, max(clip.width, clip.height)).sized(size)
    times = np.arange(max(clip.length, 1)) / clip.rate
    return Reel(Scrubber(clip, times, lambda _, frame: crop.cut(frame)), lambda _: crop)
