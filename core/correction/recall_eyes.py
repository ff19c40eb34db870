"""Lids and irises, which move too fast for optical flow, by their likeness to those of the clicked frame."""

import cv2
import numpy as np

from .. import landmarks as lm
from ..arrays import Array
from .recall import Memory, likeness
from .skin_mesh import PUPILS

_EYE = np.array([44, 28])
_IRIS, _SEARCH = np.array([23, 11]), np.array([26, 14])
"""Widths and heights, in the pixels of a follower's window."""
_BETTER = 0.05
_IRIS_ALIKE = 0.4


def _patch(picture: Array, size: Array, centre: Array) -> Array:
    return cv2.getRectSubPix(picture, size.tolist(), centre.tolist())


def best_lids(memory: Memory, picture: Array, trials: Array) -> list[int]:
    """For the left eye and the right, which of some placed fits (n, P, 3) looks most like it. The first is favoured."""
    winners = []
    for ring in lm.EYE_RINGS:
        centre = trials[1, list(ring), :2].mean(axis=0)
        corner = np.append(centre - (_EYE - 1) / 2, 0)
        posed = np.array([memory.posed(placed - corner, (_EYE[1], _EYE[0]))[0].ravel() for placed in trials])
        scores = likeness(posed, _patch(picture, _EYE, centre).ravel())
        scores[0] += _BETTER
        winners.append(int(scores.argmax()))
    return winners


def find_pupils(memory: Memory, picture: Array, placed: Array) -> Array:
    """(2, 2) where the right iris and the left are in a window; NaN where nothing between the corners is like it."""
    pupils = np.full((2, 2), np.nan)
    for eye, corners in enumerate(map(list, (lm.RIGHT_EYE_CORNERS, lm.LEFT_EYE_CORNERS))):
        first = memory.points[PUPILS[eye]]
        centre = first + (placed[corners, :2] - memory.points[corners]).mean(axis=0)
        around, iris = _patch(picture, _IRIS + _SEARCH, centre), _patch(memory.picture, _IRIS, first)
        _, best, _, place = cv2.minMaxLoc(cv2.matchTemplate(around, iris, cv2.TM_CCOEFF_NORMED))
        if best > _IRIS_ALIKE:
            pupils[eye] = centre + place - _SEARCH / 2
    return pupils
