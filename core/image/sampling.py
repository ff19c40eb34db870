"""Bilinear sampling of a picture, at places in OpenCV's coordinates: a pixel's centre is a whole number."""

import cv2
import numpy as np

from ..arrays import Array

_ROW = 1024  # OpenCV's remap takes no row of 32,767 places or more


def resample(picture: Array, places: Array, border: int = cv2.BORDER_REPLICATE) -> Array:
    """A picture's values at places (H, W, 2) or (P, 2). By default its edge is repeated beyond it."""
    if places.ndim == 3:
        return cv2.remap(picture, np.asarray(places, np.float32), None, cv2.INTER_LINEAR, borderMode=border)  # type: ignore
    rows = np.pad(places, ((0, _ROW - len(places) % _ROW), (0, 0))).reshape(-1, _ROW, 2)
    return resample(picture, rows, border).reshape(-1, *picture.shape[2:])[: len(places)]
