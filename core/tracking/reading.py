"""Reading a face whose place is known, in one frame or through a run of them."""

import math
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import dataclass, replace

import cv2
import numpy as np

from ..arrays import Array
from ..image.crop import Crop
from ..image.cutout import Cutout, shrunk
from ..image.snapshot import Snapshot
from ..io.video import Frame
from .blendshapes import BlendshapeNetwork
from .landmarker import SIZE, Face, Landmarker
from .networks import has_litert
from .occlusion import lopsidedness, mouth_brightness
from .regressor import features, learnt_regressor
from .skin_cues import skin_cues
from .teeth import teeth_gap

# Round guesses:
_STALE_SHARE = 0.06  # of a crop's side; a face this far from its centre is read again in a better crop
_AREA_SHARE = 1.15  # of a crop's side, that is converted to RGB: room for a face that is not stale
_FEATURES_SHARE = 0.55  # of a crop's side, that holds brows, eyes and mouth
_MOVED_SHARE = 0.25  # of the face's contrast; a larger local difference is a movement beyond the network's noise
_THUMBNAIL_PX, _MOVED_PX = 48, (5, 3)  # a thumbnail's side, and the area of such a difference: about an eye
_MOST_READS = 3


@dataclass(frozen=True, eq=False)
class Reading:
    """A face, the regressor's prediction (52,) of its ARKit weights, and a small grey picture of its features.

    teeth: (2,) as `teeth_gap` gives them. mixed: it was not read by the networks, but mixed from the readings round it.
    snapshot: the face, where it is kept for the fit to the pixels.
    """

    face: Face
    prediction: Array
    thumbnail: Array
    teeth: Array
    mixed: bool = False
    snapshot: Snapshot | None = None

    @property
    def crop(self) -> Crop:
        return self.face.crop

    @property
    def contrast(self) -> float:
        """The standard deviation of the thumbnail."""
        return cv2.meanStdDev(self.thumbnail)[1].item()

    @property
    def thumbnail_points(self) -> Array:
        """(478, 2) the landmarks in the thumbnail's pixels."""
        crop = self.crop.scaled(_FEATURES_SHARE).sized(len(self.thumbnail))
        return crop.local(self.face.points[:, :2]) + 0.5

    @property
    def occlusion_cues(self) -> tuple[float, float]:
        points = self.thumbnail_points
        return lopsidedness(self.thumbnail, points), mouth_brightness(self.thumbnail, points)

    def towards(self, other: "Reading", share: float) -> "Reading":
        def mix(mine: Array, theirs: Array) -> Array:
            return mine + np.float32(share) * (theirs - mine)

        face = replace(self.face, points=mix(self.face.points, other.face.points))
        prediction = mix(self.prediction, other.prediction)
        return Reading(face, prediction, mix(self.thumbnail, other.thumbnail), mix(self.teeth, other.teeth), mixed=True)

    def shows_in(self, cutout: Cutout) -> bool:
        seen = _thumbnail(cutout, self.crop)
        return bool(cv2.blur(cv2.absdiff(seen, self.thumbnail), _MOVED_PX).max() < _MOVED_SHARE * self.contrast)


def _thumbnail(cutout: Cutout, crop: Crop) -> Array:
    large = cutout.cut(crop.scaled(_FEATURES_SHARE).sized(2 * _THUMBNAIL_PX))
    grey = cv2.cvtColor(shrunk(large, 2), cv2.COLOR_RGB2GRAY)
    return grey.astype(np.float32)


def _mismatch(a: Crop, b: Crop) -> float:
    turn = abs(math.remainder(a.angle - b.angle, math.tau))
    return max(math.hypot(a.x - b.x, a.y - b.y) / b.side, abs(a.side / b.side - 1) / 2, turn / 3)


@dataclass(frozen=True, eq=False)
class Run:
    """A few consecutive frames, of which the last is read first and handed on to the next runs through `anchor`.

    earlier: the anchors of the last runs, the latest last, unless those have strayed.
    crop: where to look if they have no face.
    thrifty: a frame that looks like a mix of those round it is not read. snapshots: whether readings get one.
    """

    frames: list[Frame]
    earlier: tuple[Future[Reading | None], ...]
    anchor: Future[Reading | None]
    crop: Crop | None
    thrifty: bool
    snapshots: bool


class Readers(threading.local):
    """The networks, a set for each thread."""

    def __init__(self) -> None:
        self.landmarker = Landmarker()
        self._blendshapes = BlendshapeNetwork() if has_litert() else None

    def features(self, face: Face, cutout: Cutout) -> Array:
        """What the regressor reads of a face."""
        upright = face.crop.sized(SIZE).local(face.points[:, :2])
        skin = skin_cues(cutout.pixels, cutout.own(face.points[:, :2]))
        return features(face.points, skin, self._blendshapes(upright) if self._blendshapes else None)

    def describe(self, face: Face, cutout: Cutout) -> Reading:
        prediction = learnt_regressor()(self.features(face, cutout))
        teeth = teeth_gap(cutout.pixels, cutout.own(face.points[:, :2]))
        return Reading(face, prediction, _thumbnail(cutout, face.crop), teeth)

    def read(self, frame: Frame, crop: Crop, cutout: Cutout | None = None) -> tuple[Reading, Cutout] | None:
        """The face in or near a crop, and the frame's pixels round it. `cutout` is that of the crop, if it is made."""
        area, cutout = _area(crop), cutout or frame.cutout(_area(crop))
        for _ in range(_MOST_READS):
            if not (face := self.landmarker.read(cutout.pixels, cutout.own_crop(crop))):
                return None
            face = replace(face, points=cutout.in_frame(face.points))
            if not area.covers(face.crop):
                cutout = frame.cutout(area := _area(face.crop))
            if _mismatch(crop, face.crop) < _STALE_SHARE:
                break
            crop = face.crop
        return (self.describe(face, cutout), cutout) if face else None

    def run(self, run: Run) -> list[Reading | None]:
        """The readings of a run's frames, as far as the face can be followed from the run before."""

        def kept(found: tuple[Reading, Cutout] | None) -> Reading | None:
            if found and run.snapshots:
                return replace(found[0], snapshot=Snapshot.kept(found[1], found[0].face.points[:, :2]))
            return found[0] if found else None

        def crops() -> Iterator[Crop]:
            """The oldest anchor's first, which is ready soonest."""
            yield from (known.crop for anchor in run.earlier if (known := anchor.result()))
            yield from [run.crop] if run.crop else []

        last = None
        try:
            last = kept(next(filter(None, (self.read(run.frames[-1], crop) for crop in crops())), None))
        finally:  # the next runs wait for it
            run.anchor.set_result(last)
        first = run.earlier[-1].result() if run.earlier else None
        readings = [first or last, *[None] * (len(run.frames) - 1), last]
        gaps = [(0, len(run.frames))]
        while gaps:
            start, end = gaps.pop()
            before, after, middle = readings[start], readings[end], (start + end) // 2
            if middle > start and before and after:
                frame, guess = run.frames[middle - 1], before.towards(after, (middle - start) / (end - start))
                cutout = frame.cutout(_area(guess.crop))
                is_mix = run.thrifty and first and guess.shows_in(cutout)
                readings[middle] = kept((guess, cutout) if is_mix else self.read(frame, guess.crop, cutout))
                gaps += [(start, middle), (middle, end)]
        return readings[1:]


def _area(crop: Crop) -> Crop:
    return crop.scaled(_AREA_SHARE)
