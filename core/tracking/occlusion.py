"""Telling when a hand is before the mouth. The network guesses a calm face behind it, but a hand is not symmetric."""

from functools import cache

import cv2
import numpy as np

from ..arrays import Array
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.opposites import OPPOSITE

_BELOW_EYES, _INNER = 0.025, 0.04
_FREE, _FREE_TURNED, _RAMP = 0.25, 0.6, 0.2
"""How far past a clip's usual lopsidedness a face may go, also by the sine of its yaw, and how much more is a hand."""


@cache
def _pairs() -> Array:
    across, heights, _ = average_face()[0, : lm.SKIN_COUNT].T
    lower = np.flatnonzero((heights < heights[6] - _BELOW_EYES) & (np.abs(across) < _INNER))
    return np.array([lower, np.array(OPPOSITE)[lower]])


def lopsidedness(grey: Array, points: Array) -> float:
    """From 0, where the lower face's detail in a small float32 picture is its own mirror image, to 1 for no likeness.

    points: (478, 2) the landmarks in the picture.
    """
    logs, places = np.log(grey + 10), (points[_pairs()] - 0.5).astype(np.float32)
    detail = cv2.GaussianBlur(logs, (0, 0), 0.7) - cv2.GaussianBlur(logs, (0, 0), 3)
    own, other = cv2.remap(detail, places[..., 0], places[..., 1], cv2.INTER_LINEAR)
    return float((own - other).var() / (2 * own.var() + 1e-9))


def covered(lopsided: Array | None, towards: Array) -> Array:
    """(T,) from 0 to 1, how surely something hides the face.

    lopsided: (T,), NaN with no face. towards: (T, 3) the camera's direction as the head sees it.
    """
    if lopsided is None:
        return np.zeros(len(towards))
    excess = lopsided - np.nanquantile(lopsided, 0.1) - _FREE - _FREE_TURNED * np.abs(towards[:, 0])
    return np.nan_to_num(excess / _RAMP).clip(0, 1)
