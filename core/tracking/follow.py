"""Following one face's landmarks through a clip, on all cores.

Frames go in waves. The workers each follow a run of a wave from where the face last was, while the
next wave is decoded. Then the wave is mended in order: where the face was lost it is searched for,
and followed forwards and backwards from where it turns up.
"""

import math
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face.landmarks import COUNT
from ..image.crop import Crop
from ..image.snapshot import Snapshot
from ..io.video import Clip, Frame
from ..parallel import batched, worker_count
from ..progress import Progress, silent
from . import skin_cues
from .detection import MAX_DEPTH, close_up_tile, same_face, tiles
from .landmarker import LIKELY_SCORE, Face
from .networks import has_litert
from .orientation import LEANING_RADIANS
from .people import People
from .reading import Readers, Reading
from .shots import Shots
from .track import Track

# Round guesses:
_RUN_FRAMES, _STRIDE_FRAMES, _DEEP_SEARCH_EVERY_FRAMES, _WAVE_PIXELS = 25, 4, 12, 100_000_000
_NEAR_SIDES = 2.5  # of its last crop: where a lost face is searched first
_QUARTER = math.pi / 2
_Readings = list[Reading | None]


class _Follower:
    def __init__(self, clip: Clip, person: int | None, stride: int) -> None:
        self._stride, self.keeps_snapshots = stride, False
        self.people = People(person)
        self._readers = Readers()
        self._tiles = list(tiles(clip.width, clip.height, MAX_DEPTH))
        self._tiles.insert(1, close_up_tile(clip.width, clip.height))
        self._run = max(1, min(_RUN_FRAMES, _WAVE_PIXELS // (clip.width * clip.height * worker_count())))
        self._last: Reading | None = None

    def follow(self, frames: Iterable[Frame]) -> Iterator[tuple[Frame, Reading | None]]:
        workers = worker_count()
        with ThreadPoolExecutor(workers) as pool:
            wave: list[Frame] = []
            runs: list[Future[_Readings]] = []
            for coming in batched(frames, self._run * workers):
                yield from self._mend(wave, runs)
                wave = coming
                crop = self._last.crop if self._last else self._first_crop(wave[0])
                options = self._stride, self.keeps_snapshots
                runs = [pool.submit(self._readers.run, run, crop, *options) for run in batched(wave, self._run)]
            yield from self._mend(wave, runs)

    def _first_crop(self, frame: Frame) -> Crop | None:
        self._last = self._search(frame) if frame.index == 0 else None
        return self._last.crop if self._last else None

    def _mend(self, wave: list[Frame], runs: list[Future[_Readings]]) -> Iterator[tuple[Frame, Reading | None]]:
        readings = [reading for run in runs for reading in run.result()]
        for index, frame in enumerate(wave):
            reading, last = readings[index], self._last
            if not (reading and last and same_face(reading.crop, last.crop)):
                reading = (self._readers.read(frame.picture(), last.crop) if last else None) or self._search(frame)
            if reading:
                self.people.moved_to(reading.crop)
            self._last = readings[index] = reading
        for index in reversed(range(len(wave) - 1)):
            if readings[index] is None and (after := readings[index + 1]):
                readings[index] = self._readers.read(wave[index].picture(), after.crop)
        return zip(wave, readings, strict=True)

    def _search(self, frame: Frame) -> Reading | None:
        """Look where the face last was and at the whole frame; now and then, and to choose, look closely everywhere."""
        image, landmarker, performer = frame.picture(), self._readers.landmarker, self.people.performer
        deep = frame.index % _DEEP_SEARCH_EVERY_FRAMES == 0
        angle = performer.crop.angle if performer else 0
        turns = round(angle / _QUARTER) if abs(angle) > LEANING_RADIANS else 0
        near = [replace(performer.crop, side=_NEAR_SIDES * performer.crop.side)] if performer else []
        faces = landmarker.search_any_way_up(image, _turned(near + (self._tiles if deep else self._tiles[:2]), turns))
        if not performer and not self.people.most_seen:
            if faces and not deep:
                faces = landmarker.search_any_way_up(image, self._tiles)
            elif deep and not any(self._is_likely(face, image) for face in faces):
                faces = self._search_turned(image) or faces
        face = self.people.pick(faces, image)
        return self._readers.describe(face, image) if face else None

    def _is_likely(self, face: Face, image: Array) -> bool:
        return self._readers.landmarker.upright_score(image, face.crop) > LIKELY_SCORE

    def _search_turned(self, image: Array) -> list[Face]:
        """Faces that are not upright. The detector misses many that are upside down, but few that are sideways."""
        areas = [*_turned(self._tiles, 2), *_turned(self._tiles[:2], 1), *_turned(self._tiles[:2], 3)]
        faces = self._readers.landmarker.search_any_way_up(image, areas)
        return [face for face in faces if abs(face.crop.angle) > LEANING_RADIANS and self._is_likely(face, image)]


def _turned(areas: list[Crop], turns: int) -> list[Crop]:
    return [replace(area, angle=turns * _QUARTER) for area in areas]


def follow_face(
    clip: Clip,
    frames: Iterable[Frame],
    person: int | None = None,
    progress: Progress = silent,
    thrifty: bool = False,
    shots: Shots | None = None,
    snapshot_bytes: int = 0,
) -> Track:
    """The landmarks of one person, counted from 1 at the left, or of the largest face.

    thrifty: spare the networks the frames that show nothing new. shots: is given every frame's reading.
    snapshot_bytes: the memory in which the faces' pixels may be kept, so that the clip need not be decoded again.
    """
    follower = _Follower(clip, person, _STRIDE_FRAMES if thrifty else 1)
    follower.keeps_snapshots, snapshots, teeth = snapshot_bytes > 0, {}, []
    rows, cues, due = [], (np.nan, np.nan), 0.0
    missing, no_hints = np.full((COUNT, 2), np.nan, np.float32), np.zeros(len(arkit.NAMES), np.float32)
    for frame, reading in follower.follow(frames):
        if shots:
            shots.add(frame, reading)
        cues = (np.nan, np.nan) if reading is None else cues if reading.mixed else reading.occlusion_cues
        points = reading.face.points[:, :2].copy() if reading else missing
        hints = no_hints if reading is None or reading.hints is None else reading.hints
        skin = np.full(len(skin_cues.NAMES), np.nan, np.float32)
        if reading and not reading.mixed and frame.time >= due:
            skin, due = skin_cues.skin_cues(frame.picture(reading.crop), points), frame.time + skin_cues.EVERY_SECONDS
        rows.append((frame.time, bool(reading), points, hints, bool(reading and reading.mixed), cues, skin))
        teeth.append(reading.teeth if reading else np.zeros(2, np.float32))
        if reading and follower.keeps_snapshots:
            snapshots[frame.index] = snapshot = reading.snapshot or Snapshot.of(frame.picture(reading.crop), points)
            snapshot_bytes -= snapshot.grey.nbytes
            follower.keeps_snapshots = snapshot_bytes > 0
        progress("Finding the face", frame.index / max(clip.length, frame.index + 1))
    times, found, points, hints, mixed, occlusion, skin = (np.array([row[k] for row in rows]) for k in range(7))
    found, mixed, people = found.astype(bool), mixed.astype(bool), follower.people.most_seen
    guesses = hints if has_litert() else None
    return Track(
        times, found, points, guesses, people, mixed, occlusion, skin=skin, teeth=np.array(teeth), snapshots=snapshots
    )
