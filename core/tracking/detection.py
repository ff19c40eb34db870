"""Finding faces in a picture, small ones included."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from ..arrays import Array
from ..image.crop import Crop
from ..image.cutout import Cutout
from .networks import DETECTOR, load_network

_SIZE_PX, _LEAST_SCORE, _MARGIN_RATIO = 128, 0.5, 1.5  # the network's input, and MediaPipe's own settings for it
MAX_DEPTH, _SMALLEST_TILE_PX, _TILE_STEP_SHARE, _SAME_FACE_SHARE = 3, 160, 0.75, 0.3  # round guesses


def _anchors() -> Array:
    grids = []
    for cells, per_cell in ((16, 2), (8, 6)):
        y, x = (np.mgrid[:cells, :cells] + 0.5) * _SIZE_PX / cells
        grids.append(np.repeat(np.stack([x.ravel(), y.ravel()], axis=1), per_cell, axis=0))
    return np.concatenate(grids)


def tiles(width: int, height: int, depth: int) -> Iterator[Crop]:
    """The whole picture, then overlapping squares of half the side, `depth` times over.

    The detector sees faces wider than about a tenth of its input, so each level finds faces half as large.
    """
    side = float(max(width, height))
    for level in range(depth + 1):
        if level and side < _SMALLEST_TILE_PX:
            return
        for y in _centres(height, side):
            for x in _centres(width, side):
                yield Crop(x, y, side)
        side /= 2


def close_up_tile(width: int, height: int) -> Crop:
    """A square round the picture, in which the detector sees a face that is too large for the picture itself."""
    return Crop(width / 2, height / 2, 2.0 * max(width, height))


def _centres(length: int, side: float) -> list[float]:
    if side >= length:
        return [length / 2]
    steps = math.ceil((length - side) / (_TILE_STEP_SHARE * side))
    return np.linspace(side / 2, length - side / 2, steps + 1).tolist()


def same_face(a: Crop, b: Crop) -> bool:
    return math.hypot(a.x - b.x, a.y - b.y) < _SAME_FACE_SHARE * max(a.side, b.side)


@dataclass(frozen=True, eq=False)
class Glimpse:
    """A face as the detector sees it, which it does in profile too.

    points: (6, 2) the right eye, the left, the tip of the nose, the mouth, and the right and the left ear's front.
    """

    crop: Crop
    points: Array
    score: float


class Detector:
    """The face detector. It proposes crops, which the landmark network confirms."""

    def __init__(self) -> None:
        self._network = load_network(DETECTOR)
        self._anchors = _anchors()

    def glimpses(self, image: Array, tile: Crop) -> list[Glimpse]:
        """The faces in one tile of an RGB image, with upright crops, the surest first."""
        pixels = Cutout.of(image, tile).cut(tile.sized(_SIZE_PX))
        outputs = self._network(pixels.astype(np.float32) / 127.5 - 1)
        scores = expit(outputs["classificators"])
        boxes = outputs["regressors"].reshape(len(scores), 8, 2)
        found: list[Glimpse] = []
        for index in sorted(np.flatnonzero(scores > _LEAST_SCORE), key=lambda index: -scores[index]):
            places = tile.sized(_SIZE_PX).in_frame(boxes[index] + self._anchors[index] - 0.5)
            side = float(boxes[index, 1].max()) * tile.side / _SIZE_PX * _MARGIN_RATIO
            across = places[3] - places[2]
            crop = Crop(float(places[0, 0]), float(places[0, 1]), side, math.atan2(across[1], across[0]))
            if side > 0 and not any(same_face(crop, other.crop) for other in found):
                found.append(Glimpse(crop, places[2:], float(scores[index])))
        return found
