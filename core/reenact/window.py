"""Warping the part of a frame round the face."""

import cv2
import numpy as np

from ..arrays import Array
from ..geometry.camera import Camera
from ..render.raster import Raster, rasterise

_LARGEST = 420
_MARGIN = 0.3


class Window:
    """The part of a frame round the face. Fields are worked out `scale` times as large, and pictures at full size."""

    def __init__(self, pixels: Array, shape: tuple[int, ...]) -> None:
        low, high = pixels.min(axis=0), pixels.max(axis=0)
        margin, size = _MARGIN * (high - low).max(), np.array(shape[1::-1])
        self.corner = np.clip(low - margin, 0, size).astype(int)
        self.size = np.clip(high + margin, self.corner, size).astype(int) - self.corner
        self.scale = min(_LARGEST / max(self.size.max(), 1), 1)

    def rasterise(self, pixels: Array, depth: Array, triangles: Array) -> Raster:
        small = np.maximum(np.rint(self.size * self.scale).astype(int), 1)
        rays = ((pixels - self.corner) / self.size - 0.5) * small * [1, -1] * depth[:, None]
        return rasterise(np.column_stack([rays, -depth]), triangles, Camera(int(small[0]), int(small[1]), 1.0))

    def enlarged(self, field: Array) -> Array:
        return cv2.resize(field.astype(np.float32), self.size.tolist())

    def places(self, offsets: Array) -> Array:
        """Where in the frame each pixel of the window is read."""
        columns, rows = (
            np.arange(start, start + side, dtype=np.float32) for start, side in zip(self.corner, self.size, strict=True)
        )
        return self.enlarged(offsets) + np.dstack(np.meshgrid(columns, rows))

    def pasted(self, picture: Array, part: Array) -> Array:
        (x, y), (width, height), picture = self.corner, self.size, picture.copy()
        picture[y : y + height, x : x + width] = (part + 0.5).clip(0, 255)
        return picture


def continued(field: Array, known: Array) -> Array:
    """A field (H, W, 2) carried on smoothly from where it is known, down to nothing at the picture's edge."""
    known, field = known.astype(np.uint8), np.ascontiguousarray(field, np.float32)
    held = known.astype(np.float32)
    held[[0, -1]] = held[:, [0, -1]] = 1
    smooth = _from_coarser(cv2.merge([cv2.copyTo(field, known), held]))
    smooth[[0, -1]] = smooth[:, [0, -1]] = 0
    return cv2.copyTo(field, known, smooth)


def filled(picture: Array, known: Array) -> Array:
    """A float picture (H, W, 3) carried on smoothly from where it is known."""
    weights = known.astype(np.float32)[..., None]
    return _pushed_and_pulled(np.dstack([picture * weights, weights]))


def _pushed_and_pulled(sums: Array) -> Array:
    """Fill a picture of weighted values, with the weight last, from its coarser levels (Gortler et al.)."""
    weights = sums[..., -1:]
    if min(sums.shape[:2]) <= 3:
        return sums[..., :-1] / (weights + 1e-9)
    return sums[..., :-1] + (1 - weights) * _from_coarser(sums)


def _from_coarser(sums: Array) -> Array:
    coarse: Array = cv2.pyrDown(sums)
    coarse *= np.minimum(3, 1 / (coarse[..., -1:] + 1e-9))
    return cv2.pyrUp(_pushed_and_pulled(coarse), dstsize=sums.shape[1::-1])
