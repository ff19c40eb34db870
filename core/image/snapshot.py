"""The part of a frame that shows the face, in grey and no finer than the fit can use."""

from dataclasses import dataclass

import cv2
import numpy as np

from ..arrays import Array

_MARGIN = 0.2
_LARGEST = 420


@dataclass(frozen=True, eq=False)
class Snapshot:
    """grey: (h, w) float32 from 0 to 255. A frame's pixel p is at (p - corner) * scale here."""

    grey: Array
    corner: Array
    scale: Array

    @classmethod
    def of(cls, image: Array, points: Array) -> "Snapshot":
        """Cut an RGB frame round some points (P, 2)."""
        low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
        margin, size = _MARGIN * (high - low).max(), np.array(image.shape[1::-1])
        low = np.clip(low - margin, 0, size - 1).astype(int)
        high = np.clip(high + margin, low + 1, size).astype(int)
        grey = cv2.cvtColor(image[low[1] : high[1], low[0] : high[0]], cv2.COLOR_RGB2GRAY)
        shrink = (high - low).max() / _LARGEST
        if shrink > 1.2:
            width, height = np.maximum((high - low) / shrink, 1).astype(int).tolist()
            grey = cv2.resize(grey, (width, height), interpolation=cv2.INTER_AREA)
        return cls(grey.astype(np.float32), low, np.array(grey.shape[::-1]) / (high - low))

    def local(self, pixels: Array) -> Array:
        """The frame's pixels (..., 2) in OpenCV's coordinates of `grey`."""
        return ((pixels - self.corner) * self.scale - 0.5).astype(np.float32)

    def in_frame(self, local: Array) -> Array:
        return (local + 0.5) / self.scale + self.corner

    def contains(self, pixels: Array) -> Array:
        local = self.local(pixels)
        return ((local > 1) & (local < np.array(self.grey.shape[::-1]) - 2)).all(axis=-1)

    def sample(self, local: Array) -> Array:
        """The grey values at a picture (H, W, 2) of local coordinates."""
        return resample(self.grey, local)


def resample(picture: Array, places: Array) -> Array:
    """A picture read at float32 places (H, W, 2) in OpenCV's coordinates; its edge goes on for ever."""
    return cv2.remap(picture, places, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)  # type: ignore
