"""Detecting occlusion of the mouth, as by a hand, from the picture's asymmetry: the network sees a calm face there."""

from functools import cache

import cv2
import numpy as np

from ..arrays import Array
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.opposites import OPPOSITE

_BELOW_BRIDGE_M, _HALF_WIDTH_M = 0.025, 0.04  # the lower face, within the cheeks; round guesses
_DETAIL_PX = (0.7, 3)  # the band-pass, which takes out noise and light from one side; a round guess
# The asymmetry allowed past a clip's usual, and the ramp from there to a sure occluder. Set on one clip with a hand,
# the sample clip, where the excess is mostly 0.45 to 1.2. With no hand, a very lopsided grimace reaches 0.40, and four
# other clips 0.32 at most. Without the yaw's part, 65 of 300 frames of wide turns would pass 0.31, where 1 does.
_FREE_ASYMMETRY, _FREE_PER_SINE_OF_YAW, _RAMP_ASYMMETRY, _USUAL_QUANTILE = 0.25, 0.6, 0.2, 0.1


@cache
def _pairs() -> Array:
    across, heights, _ = average_face()[0, : lm.SKIN_COUNT].T
    lower = np.flatnonzero((heights < heights[6] - _BELOW_BRIDGE_M) & (np.abs(across) < _HALF_WIDTH_M))
    return np.array([lower, np.array(OPPOSITE)[lower]])


def lopsidedness(grey: Array, points: Array) -> float:
    """The asymmetry of the lower face's detail in a small float32 picture: 0 if mirrored, and 1 if uncorrelated.

    points: (478, 2) the landmarks in the picture.
    """
    logs, places = np.log(grey + 10), (points[_pairs()] - 0.5).astype(np.float32)
    detail = cv2.GaussianBlur(logs, (0, 0), _DETAIL_PX[0]) - cv2.GaussianBlur(logs, (0, 0), _DETAIL_PX[1])
    own, other = cv2.remap(detail, places[..., 0], places[..., 1], cv2.INTER_LINEAR)
    return float((own - other).var() / (2 * own.var() + 1e-9))


def covered(lopsided: Array | None, towards: Array) -> Array:
    """(T,) from 0 to 1, how surely something hides the face.

    lopsided: (T,), NaN with no face. towards: (T, 3) the camera's direction as the head sees it.
    """
    if lopsided is None:
        return np.zeros(len(towards))
    free = np.nanquantile(lopsided, _USUAL_QUANTILE) + _FREE_ASYMMETRY + _FREE_PER_SINE_OF_YAW * np.abs(towards[:, 0])
    return np.nan_to_num((lopsided - free) / _RAMP_ASYMMETRY).clip(0, 1)
