"""Following one face's landmarks through a clip, on all cores.

The workers each follow a short run of frames from where an earlier run ends, so few decoded frames are held. Their
readings are mended in order: where the face was lost it is searched for, and followed forwards and backwards from
where it turns up.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from dataclasses import replace
from itertools import islice

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face.landmarks import COUNT
from ..image.crop import Crop
from ..image.cutout import Cutout
from ..image.snapshot import Snapshot
from ..io.video import Clip, Frame
from ..parallel import batched, ordered_map, worker_count
from ..progress import Progress, silent
from .detection import MAX_DEPTH, close_up_tile, same_face, tiles
from .landmarker import LIKELY_SCORE, Face
from .orientation import LEANING_RADIANS
from .people import People
from .reading import Readers, Reading, Run
from .shots import Shots
from .track import Track

# Round guesses:
_RUN_FRAMES, _DEEP_SEARCH_EVERY_FRAMES, _BACKWARDS_FRAMES = 4, 12, 36
_ANCHORS = 2  # so many runs can start at once
_HELD_PIXELS = 150_000_000  # of the decoded frames that wait for a worker, and again of those that wait for a face
_NEAR_SIDES = 2.5  # of its last crop: where a lost face is searched first
_RIVALS_TILE_SIDES = 0.8  # of a face's crop: smaller tiles add only faces of under a quarter of its size
_QUARTER = math.pi / 2


class _Follower:
    def __init__(self, clip: Clip, person: int | None, thrifty: bool) -> None:
        self._thrifty, self.keeps_snapshots = thrifty, False
        self._person, self.people = person, People(person)
        self._readers = Readers()
        self._tiles = list(tiles(clip.width, clip.height, MAX_DEPTH))
        self._tiles.insert(1, close_up_tile(clip.width, clip.height))
        self._most_held = _HELD_PIXELS // (clip.width * clip.height)
        self._last: Reading | None = None
        self._strayed = False
        self._unsearched: tuple[Array, list[Crop]] | None = None

    def follow(self, frames: Iterable[Frame]) -> Iterator[tuple[Frame, Reading | None]]:
        lost: deque[Frame] = deque()
        for frame, reading in self._forwards(iter(frames)):
            if reading:
                yield from self._backwards(lost, reading)
                yield frame, reading
                lost.clear()
                continue
            lost.append(frame)
            if len(lost) > min(_BACKWARDS_FRAMES, self._most_held):
                yield lost.popleft(), None
        yield from ((frame, None) for frame in lost)

    def _forwards(self, frames: Iterator[Frame]) -> Iterator[tuple[Frame, Reading | None]]:
        for frame in islice(frames, 1):
            yield frame, self._mended(frame, None)
        ahead = min(max(self._most_held // _RUN_FRAMES, 2), 2 * worker_count())
        for run, readings in ordered_map(lambda run: (run, self._readers.run(run)), self._runs(frames), ahead):
            yield from zip(run.frames, map(self._mended, run.frames, readings), strict=True)

    def _runs(self, frames: Iterable[Frame]) -> Iterator[Run]:
        anchors: deque[Future[Reading | None]] = deque([Future()], _ANCHORS)
        anchors[0].set_result(self._last)
        for batch in batched(frames, _RUN_FRAMES):
            if self._strayed:
                anchors.clear()
            crop = self._last.crop if self._last else None
            run = Run(batch, tuple(anchors), Future(), crop, self._thrifty, self.keeps_snapshots)
            anchors.append(run.anchor)
            yield run

    def _mended(self, frame: Frame, offered: Reading | None) -> Reading | None:
        """A worker's reading if it goes on from the last frame's, or else what a new look finds."""
        reading, last = offered, self._last
        if not (reading and last and same_face(reading.crop, last.crop)):
            reading = self._read(frame, last) or self._search(frame)
        if reading:
            self.people.moved_to(reading.crop)
        self._last, self._strayed = reading, bool(offered and not (reading and same_face(offered.crop, reading.crop)))
        return reading

    def _backwards(self, lost: deque[Frame], after: Reading) -> Iterator[tuple[Frame, Reading | None]]:
        readings: list[Reading | None] = [after]
        for frame in reversed(lost):
            readings.append(self._read(frame, readings[-1]))
        return zip(lost, readings[:0:-1], strict=True)

    def _read(self, frame: Frame, neighbour: Reading | None) -> Reading | None:
        found = self._readers.read(frame, neighbour.crop) if neighbour else None
        return found[0] if found else None

    def _search(self, frame: Frame) -> Reading | None:
        """Look where the face last was and at the whole frame; now and then, and to choose, look closely everywhere."""
        image, landmarker, performer = frame.picture(), self._readers.landmarker, self.people.performer
        deep = frame.index % _DEEP_SEARCH_EVERY_FRAMES == 0
        angle = performer.crop.angle if performer else 0
        turns = round(angle / _QUARTER) if abs(angle) > LEANING_RADIANS else 0
        near = [performer.crop.scaled(_NEAR_SIDES)] if performer else []
        is_first = not performer and not self.people.most_seen
        self._meet_bystanders()
        areas = self._tiles if deep and not is_first else self._tiles[:2]
        faces = landmarker.search_any_way_up(image, _turned(near + areas, turns))
        if is_first and (faces or deep):
            faces = landmarker.search_any_way_up(image, self._tiles_for_rivals(image, faces))
        if is_first and deep and not any(self._is_likely(face, image) for face in faces):
            faces = self._search_turned(image) or faces
        face = self.people.pick(faces, image)
        return self._readers.describe(face, Cutout(image)) if face else None

    def _tiles_for_rivals(self, image: Array, faces: list[Face]) -> list[Crop]:
        """The tiles that may hold a face like the largest of these in size. The others can wait until it is lost."""
        least = 0.0 if self._person else _RIVALS_TILE_SIDES * max((face.crop.side for face in faces), default=0)
        self._unsearched = image, [tile for tile in self._tiles[2:] if tile.side < least]
        return [*self._tiles[:2], *(tile for tile in self._tiles[2:] if tile.side >= least)]

    def _meet_bystanders(self) -> None:
        if self._unsearched:
            (image, areas), self._unsearched = self._unsearched, None
            self.people.meet(self._readers.landmarker.search_any_way_up(image, areas), image)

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
    follower = _Follower(clip, person, thrifty)
    follower.keeps_snapshots, snapshots = snapshot_bytes > 0, {}
    rows, cues = [], (np.nan, np.nan)
    no_face = np.full((COUNT, 2), np.nan, np.float32), np.zeros(len(arkit.NAMES), np.float32), np.zeros(2, np.float32)
    for frame, reading in follower.follow(frames):
        if shots:
            shots.add(frame, reading)
        cues = (np.nan, np.nan) if reading is None else cues if reading.mixed else reading.occlusion_cues
        seen = (reading.face.points[:, :2].copy(), reading.prediction, reading.teeth) if reading else no_face
        rows.append((frame.time, bool(reading), bool(reading and reading.mixed), cues, *seen))
        if reading and follower.keeps_snapshots:
            snapshots[frame.index] = snapshot = reading.snapshot or Snapshot.kept(frame.cutout(reading.crop), seen[0])
            snapshot_bytes -= snapshot.grey.nbytes
            follower.keeps_snapshots = snapshot_bytes > 0
        progress("Finding the face", frame.index / max(clip.length, frame.index + 1))
    times, found, mixed, occlusion, points, predictions, teeth = (np.array([row[k] for row in rows]) for k in range(7))
    found, mixed, people = found.astype(bool), mixed.astype(bool), follower.people.most_seen
    track = Track(times, found, points, predictions, people, mixed, occlusion)
    return replace(track, teeth=teeth, snapshots=snapshots, sees_irises=True)
