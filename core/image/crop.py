"""Turned squares of a picture, which is what the networks look at."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from ..arrays import Array


@dataclass(frozen=True)
class Crop:
    """A square's centre and side in pixels, and the angle of its X axis in radians, clockwise on the screen."""

    x: float
    y: float
    side: float
    angle: float = 0.0

    def matrix(self, size: int) -> Array:
        """(2, 3) from the pixel coordinates of the crop, drawn `size` pixels wide, to the picture's."""
        cos, sin = math.cos(self.angle) * self.side / size, math.sin(self.angle) * self.side / size
        half = size / 2
        return np.array([[cos, -sin, self.x - (cos - sin) * half], [sin, cos, self.y - (sin + cos) * half]])

    def to_picture(self, points: Array, size: int) -> Array:
        matrix = self.matrix(size)
        return points @ matrix[:, :2].T + matrix[:, 2]

    def cut(self, image: Array, size: int) -> Array:
        """The crop as an image (size, size, ...), black outside the picture. A large crop is averaged down."""
        shrink = int(self.side / size / 1.25)
        if shrink < 2:
            return _warp(image, self.matrix(size), size)
        large = _warp(image, self.matrix(size * shrink), size * shrink)
        return cv2.resize(large, (size, size), interpolation=cv2.INTER_AREA)


def _warp(image: Array, matrix: Array, size: int) -> Array:
    centred = matrix.copy()
    centred[:, 2] += matrix[:, :2].sum(axis=1) / 2 - 0.5  # OpenCV puts a pixel's centre at whole numbers
    return cv2.warpAffine(image, centred, (size, size), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
