"""The landmarks of one frame after another, by the network or by a trained tracker."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..capture.sparse.from_patches import Completer
from ..geometry.camera import Camera
from ..image.cutout import Cutout
from ..io.video import Frame
from ..tensor.model import FaceModel
from ..tracking.detection import close_up_tile, tiles
from ..tracking.files.tracker_file import load_tracker
from ..tracking.reading import Readers, Reading
from ..tracking.track import Track

_DEEP_SEARCH_FRAMES = 5  # without a face, one frame in so many is searched in tiles and upside down; a round guess

Finder = Callable[[Array, Camera], Track | None]
"""Gives a track of one picture, or None if it shows no face."""


def _one_frame(points: Array) -> Track:
    return Track(np.zeros(1), np.ones(1, bool), points[None])


class NetworkFinder:
    def __init__(self) -> None:
        self._readers, self._misses = Readers(), 0
        self._last: Reading | None = None

    def __call__(self, picture: Array, camera: Camera) -> Track | None:
        found = self._readers.read(Frame.of(0, 0, picture), self._last.crop) if self._last else None
        self._last = found[0] if found else None
        if self._last is None:
            (height, width), deep = picture.shape[:2], self._misses % _DEEP_SEARCH_FRAMES == 0
            areas = list(tiles(width, height, int(deep)))
            areas += [close_up_tile(width, height), replace(areas[0], angle=np.pi)] if deep else []
            faces, self._misses = self._readers.landmarker.search_any_way_up(picture, areas), self._misses + 1
            if faces:
                self._last = self._readers.describe(max(faces, key=lambda face: face.crop.side), Cutout(picture))
        if (last := self._last) is None:
            return None
        track = _one_frame(last.face.points[:, :2])
        return replace(track, predictions=last.prediction[None], teeth=last.teeth[None], sees_irises=True)


class PatchFinder:
    def __init__(self, file: Path, model: FaceModel) -> None:
        self._file, self._tracker, self._model = file, load_tracker(file), model
        self._points: Array | None = None
        self._complete: Completer | None = None

    def __call__(self, picture: Array, camera: Camera) -> Track | None:
        self._points = (
            self._tracker.find(picture) if self._points is None else self._tracker.follow(picture, self._points)
        )
        self._complete = self._complete or Completer.of(self._tracker, self._model, camera, str(self._file))
        return None if self._points is None else self._complete(_one_frame(self._tracker.as_landmarks(self._points)))
