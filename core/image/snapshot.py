"""The face's crop of a frame, in grey and no finer than the fit can use."""

from dataclasses import dataclass

import cv2
import numpy as np

from ..arrays import Array
from .crop import Crop
from .optical_flow import grey_of

_MARGIN_SHARE = 0.2  # of the face's size; this and the next line are round guesses
_SIDE_PX, _LEAST_SHRINK = 420, 1.2  # a crop is shrunk to this side, if it is so many times as large


@dataclass(frozen=True, eq=False)
class Snapshot:
    """grey: (h, w) float32 from 0 to 255, on the grid of `crop`."""

    grey: Array
    crop: Crop

    @classmethod
    def of(cls, image: Array, points: Array) -> "Snapshot":
        """Cut an RGB frame round some points (P, 2)."""
        crop = Crop.around(points, image, _MARGIN_SHARE)
        grey, shrink = grey_of(crop.view(image)), max(crop.size) / _SIDE_PX
        if shrink > _LEAST_SHRINK:
            crop = crop.sized(*(max(int(side / shrink), 1) for side in crop.size))
            grey = cv2.resize(grey, crop.size, interpolation=cv2.INTER_AREA)
        return cls(grey.astype(np.float32), crop)

    def contains(self, pixels: Array) -> Array:
        """Whether the frame's pixels (..., 2) lie more than a pixel inside."""
        local = self.crop.local(pixels)
        return ((local > 1) & (local < np.array(self.crop.size) - 2)).all(axis=-1)
