"""Points that come from outside: clicks, tracks of the clip editor, or another tracker's file."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..face import landmarks as lm


@dataclass(frozen=True, eq=False)
class Points:
    """Q points in N frames of the footage.

    source: the file or object to name in a message.
    frames: (N,) rising, from 0. landmarks: (Q,) which landmark each point is, all different.
    pixels: (N, Q, 2) from the picture's top left corner; NaN where a point was not seen.
    """

    source: str
    frames: Array
    landmarks: Array
    pixels: Array

    def as_landmarks(self, rows: Array | int) -> Array:
        """(..., 478, 2) for some of the N rows."""
        given = self.pixels[rows]
        points = np.full((*given.shape[:-2], lm.COUNT, 2), np.nan, np.float32)
        points[..., self.landmarks, :] = given
        return points
