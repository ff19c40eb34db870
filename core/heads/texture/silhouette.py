"""Telling the person from the background, by GrabCut from where the head is."""

import cv2
import numpy as np
from scipy.ndimage import binary_fill_holes

from ...arrays import Array
from ...geometry.units import MM
from .sight import SIZE, Sight

_SIDE = 256
_SURELY_IN, _SURELY_OUT = 28 * MM, 32 * MM
_SCALP, _UNLIKE_WALL = 12 * MM, 60.0
"""Hair is often as dark as a jacket, or reaches far out. So what lies this deep in the crown is the person, unless its
colour is near that of an upper corner of the window."""


def find_subject(sight: Sight) -> Array:
    """(H, W) of the view's picture, true for the person."""
    small = cv2.resize(sight.picture, (_SIDE, _SIDE), interpolation=cv2.INTER_AREA)
    labels = _seeds(sight, small)
    if not (labels == cv2.GC_FGD).any() or not (labels == cv2.GC_BGD).any():
        return np.ones(sight.view.picture.shape[:2], bool)
    on_head = np.bitwise_and(labels, 1) > 0
    cv2.setRNGSeed(0)
    cv2.grabCut(small, labels, (0, 0, 0, 0), np.zeros((1, 65)), np.zeros((1, 65)), 2, cv2.GC_INIT_WITH_MASK)
    person = np.bitwise_and(labels, 1) > 0
    person |= binary_fill_holes(person) & on_head  # the white of an eye can look like a wall
    return sight.from_window(cv2.resize(cv2.GaussianBlur(person * np.uint8(255), (3, 3), 0), (SIZE, SIZE))) > 127


def _seeds(sight: Sight, small: Array) -> Array:
    head = sight.raster.mask.astype(np.uint8)
    inner, outer = (
        cv2.resize(cv2.distanceTransform(mask, cv2.DIST_L2, 3), small.shape[:2], interpolation=cv2.INTER_NEAREST)
        / sight.per_metre
        for mask in (head, 1 - head)
    )
    walls = np.median([small[:16, :16], small[:16, -16:]], axis=(1, 2))
    scalp = (inner > _SCALP) & (np.linalg.norm(small[:, :, None] - walls, axis=3).min(axis=2) > _UNLIKE_WALL)
    scalp[_SIDE // 3 :] = False
    kinds = [(inner > _SURELY_IN) | scalp, inner > 0, outer < _SURELY_OUT]
    return np.select(kinds, [cv2.GC_FGD, cv2.GC_PR_FGD, cv2.GC_PR_BGD], cv2.GC_BGD).astype(np.uint8)
