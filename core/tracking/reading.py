"""Reading a face whose place is known, in one frame or through a run of them."""

import math
import threading
from dataclasses import dataclass, replace
from itertools import pairwise

import cv2
import numpy as np

from ..arrays import Array
from ..image.crop import Crop
from ..image.snapshot import Snapshot
from ..io.video import Frame
from .blendshapes import BlendshapeNetwork
from .landmarker import Face, Landmarker
from .networks import has_litert
from .occlusion import lopsidedness, mouth_brightness
from .teeth import teeth_gap

# Round guesses:
_STALE_SHARE = 0.06  # of a crop's side; a face this far from its centre is read again in a better crop
_AREA_SHARE = 1.15  # of a crop's side, that is converted to RGB: room for a face that is not stale
_FEATURES_SHARE = 0.55  # of a crop's side, that holds brows, eyes and mouth
_MOVED_SHARE = 0.25  # of the face's contrast; a larger local difference is a movement beyond the network's noise


@dataclass(frozen=True, eq=False)
class Reading:
    """A face, the network's guess of its ARKit weights if there is one, and a small grey picture of its features.

    teeth: (2,) as `teeth_gap` gives them. mixed: it was not read by the networks, but mixed from the readings round it.
    snapshot: the face in uint8, where it is kept for the fit to the pixels.
    """

    face: Face
    hints: Array | None
    thumbnail: Array
    teeth: Array
    mixed: bool = False
    snapshot: Snapshot | None = None

    @property
    def crop(self) -> Crop:
        return self.face.crop

    @property
    def thumbnail_points(self) -> Array:
        """(478, 2) the landmarks in the thumbnail's pixels."""
        crop = replace(self.crop, side=self.crop.side * _FEATURES_SHARE).sized(len(self.thumbnail))
        return crop.local(self.face.points[:, :2]) + 0.5

    @property
    def occlusion_cues(self) -> tuple[float, float]:
        points = self.thumbnail_points
        return lopsidedness(self.thumbnail, points), mouth_brightness(self.thumbnail, points)

    def towards(self, other: "Reading", share: float) -> "Reading":
        def mix(mine: Array, theirs: Array) -> Array:
            return mine + np.float32(share) * (theirs - mine)

        face = replace(self.face, points=mix(self.face.points, other.face.points))
        hints = None if self.hints is None or other.hints is None else mix(self.hints, other.hints)
        return Reading(face, hints, mix(self.thumbnail, other.thumbnail), mix(self.teeth, other.teeth), mixed=True)

    def shows_in(self, image: Array) -> bool:
        seen = _thumbnail(image, self.crop)
        return bool(cv2.blur(cv2.absdiff(seen, self.thumbnail), (5, 3)).max() < _MOVED_SHARE * seen.std())


def _thumbnail(image: Array, crop: Crop) -> Array:
    large = replace(crop, side=crop.side * _FEATURES_SHARE).sized(96).cut(image)
    grey = cv2.cvtColor(cv2.resize(large, (48, 48), interpolation=cv2.INTER_AREA), cv2.COLOR_RGB2GRAY)
    return grey.astype(np.float32)


def _mismatch(a: Crop, b: Crop) -> float:
    turn = abs(math.remainder(a.angle - b.angle, math.tau))
    return max(math.hypot(a.x - b.x, a.y - b.y) / b.side, abs(a.side / b.side - 1) / 2, turn / 3)


class Readers(threading.local):
    """The networks, a set for each thread."""

    def __init__(self) -> None:
        self.landmarker = Landmarker()
        self._blendshapes = BlendshapeNetwork() if has_litert() else None

    def describe(self, face: Face, image: Array) -> Reading:
        hints = self._blendshapes(face.points) if self._blendshapes else None
        return Reading(face, hints, _thumbnail(image, face.crop), teeth_gap(image, face.points[:, :2]))

    def read(self, image: Array, crop: Crop) -> Reading | None:
        for _ in range(3):
            face = self.landmarker.read(image, crop)
            if face is None:
                return None
            if _mismatch(crop, face.crop) < _STALE_SHARE:
                break
            crop = face.crop
        return self.describe(face, image) if face else None

    def run(self, frames: list[Frame], crop: Crop | None, stride: int, snapshots: bool) -> list[Reading | None]:
        """Follow the face through these frames until it is lost, converting only the pixels round it.

        The networks read every `stride`-th frame, and each one between that does not look like a mix of those round it.
        """
        readings: list[Reading | None] = [None] * len(frames)

        def keep(index: int, reading: Reading | None, image: Array) -> None:
            if reading and snapshots:
                snapshot = Snapshot.of(image, reading.face.points[:, :2])
                reading = replace(reading, snapshot=replace(snapshot, grey=snapshot.grey.astype(np.uint8)))
            readings[index] = reading

        def read(index: int, crop: Crop, image: Array | None = None) -> None:
            image = frames[index].picture(_area(crop)) if image is None else image
            reading = self.read(image, crop)
            if not (reading and _area(crop).covers(reading.crop)):  # it moved, perhaps into the black
                reading = self.read(image := frames[index].picture(), crop)
            keep(index, reading, image)

        anchors = sorted({*range(0, len(frames), stride), len(frames) - 1})
        for index in anchors:
            if crop:
                read(index, crop)
                crop = reading.crop if (reading := readings[index]) else None
        gaps = list(pairwise(anchors))
        while gaps:
            first, last = gaps.pop()
            before, after, middle = readings[first], readings[last], (first + last) // 2
            if middle > first and before and after:
                guess = before.towards(after, (middle - first) / (last - first))
                image = frames[middle].picture(_area(guess.crop))
                if guess.shows_in(image):
                    keep(middle, guess, image)
                else:
                    read(middle, guess.crop, image)
                gaps += [(first, middle), (middle, last)]
        return readings


def _area(crop: Crop) -> Crop:
    return replace(crop, side=crop.side * _AREA_SHARE)
