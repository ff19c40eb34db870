"""Following one face's landmarks through a clip, on all cores.

Frames go in waves. The workers each follow a run of a wave from where the face last was, while the
next wave is decoded. Then the wave is mended in order: where the face was lost it is searched for,
and followed forwards and backwards from where it turns up.
"""

import math
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from .. import arkit
from ..arrays import Array
from ..landmarks import COUNT
from ..parallel import batched, worker_count
from ..progress import Progress, silent
from .blendshapes import BlendshapeNetwork
from .crop import Crop
from .detection import MAX_DEPTH, same_face, tiles
from .landmarker import Face, Landmarker
from .networks import has_litert
from .people import Cast
from .track import Track
from .video import Clip, Frame

_RUN = 16
_WAVE_PIXELS = 100_000_000
_DEEP_SEARCH_EVERY = 12
_STALE = 0.06
"""A face this far from its crop's centre, as a share of the side, is read again in a better crop."""


@dataclass(frozen=True, eq=False)
class _Reading:
    points: Array
    crop: Crop
    hints: Array | None


class _Readers(threading.local):
    """The networks, a set for each thread."""

    def __init__(self) -> None:
        self.landmarker = Landmarker()
        self._blendshapes = BlendshapeNetwork() if has_litert() else None

    def describe(self, face: Face) -> _Reading:
        return _Reading(face.points[:, :2], face.crop, self._blendshapes(face.points) if self._blendshapes else None)

    def read(self, frame: Frame, crop: Crop) -> _Reading | None:
        image = frame.picture()
        for _ in range(3):
            face = self.landmarker.read(image, crop)
            if face is None:
                return None
            if _mismatch(crop, face.crop) < _STALE:
                break
            crop = face.crop
        return self.describe(face) if face else None

    def run(self, frames: list[Frame], crop: Crop | None) -> list[_Reading | None]:
        """Follow the face through these frames until it is lost."""
        readings = []
        for frame in frames:
            readings.append(self.read(frame, crop) if crop else None)
            crop = readings[-1].crop if readings[-1] else None
        return readings


def _mismatch(a: Crop, b: Crop) -> float:
    turn = abs(math.remainder(a.angle - b.angle, math.tau))
    return max(math.hypot(a.x - b.x, a.y - b.y) / b.side, abs(a.side / b.side - 1) / 2, turn / 3)


class _Follower:
    def __init__(self, clip: Clip, person: int | None) -> None:
        self.cast = Cast(person)
        self._readers = _Readers()
        self._tiles = list(tiles(clip.width, clip.height, MAX_DEPTH))
        self._run = max(1, min(_RUN, _WAVE_PIXELS // (clip.width * clip.height * worker_count())))
        self._last: _Reading | None = None

    def follow(self, frames: Iterable[Frame]) -> Iterator[tuple[Frame, _Reading | None]]:
        workers = worker_count()
        with ThreadPoolExecutor(workers) as pool:
            wave: list[Frame] = []
            runs: list[Future[list[_Reading | None]]] = []
            for coming in batched(frames, self._run * workers):
                yield from self._mend(wave, runs)
                wave = coming
                crop = self._last.crop if self._last else self._first_crop(wave[0])
                runs = [pool.submit(self._readers.run, run, crop) for run in batched(wave, self._run)]
            yield from self._mend(wave, runs)

    def _first_crop(self, frame: Frame) -> Crop | None:
        self._last = self._search(frame) if frame.index == 0 else None
        return self._last.crop if self._last else None

    def _mend(
        self, wave: list[Frame], runs: list[Future[list[_Reading | None]]]
    ) -> Iterator[tuple[Frame, _Reading | None]]:
        readings = [reading for run in runs for reading in run.result()]
        for index, frame in enumerate(wave):
            reading, last = readings[index], self._last
            if not (reading and last and same_face(reading.crop, last.crop)):
                reading = (self._readers.read(frame, last.crop) if last else None) or self._search(frame)
            if reading:
                self.cast.moved_to(reading.crop)
            self._last = readings[index] = reading
        for index in reversed(range(len(wave) - 1)):
            if readings[index] is None and (after := readings[index + 1]):
                readings[index] = self._readers.read(wave[index], after.crop)
        return zip(wave, readings, strict=True)

    def _search(self, frame: Frame) -> _Reading | None:
        """Look where the face last was and at the whole frame; now and then, and to choose, look closely everywhere."""
        image, landmarker, performer = frame.picture(), self._readers.landmarker, self.cast.performer
        deep = frame.index % _DEEP_SEARCH_EVERY == 0
        near = [Crop(performer.crop.x, performer.crop.y, 2.5 * performer.crop.side)] if performer else []
        faces = landmarker.search(image, near + (self._tiles if deep else self._tiles[:1]))
        if faces and not deep and not performer and not self.cast.most_seen:
            faces = landmarker.search(image, self._tiles)
        face = self.cast.pick(faces, image)
        return self._readers.describe(face) if face else None


def follow_face(clip: Clip, frames: Iterable[Frame], person: int | None = None, progress: Progress = silent) -> Track:
    """The landmarks of one person, counted from 1 at the left, or of the largest face."""
    follower = _Follower(clip, person)
    missing, no_hints = np.full((COUNT, 2), np.nan, np.float32), np.zeros(len(arkit.NAMES), np.float32)
    times, found, points, hints = [], [], [], []
    for frame, reading in follower.follow(frames):
        times.append(frame.time)
        found.append(reading is not None)
        points.append(reading.points.copy() if reading else missing)
        hints.append(no_hints if reading is None or reading.hints is None else reading.hints)
        progress("Finding the face", frame.index / max(clip.length, frame.index + 1))
    return Track(
        np.array(times),
        np.array(found, bool),
        np.array(points),
        np.array(hints) if has_litert() else None,
        follower.cast.most_seen,
    )
