"""How far apart the teeth are, from the pixels between the lips. Landmarks cannot tell parted lips from an open jaw."""

import math
import statistics

import cv2
import numpy as np

from ..arrays import Array
from ..face import landmarks as lm
from ..geometry.ramp import ramp
from .skin_cues import EYE_SPAN_MM

_UPPER, _LOWER = np.array(lm.INNER_UPPER_LIP[3:6]), np.array(lm.INNER_LOWER_LIP[3:6])
_UNDER = np.array(lm.OUTER_LOWER_LIP[3:6])
_ROWS, _COLUMNS = 32, 9
# Set by eye on sheets of eleven test clips:
_DARK_LEVELS = 8  # of 255, added so that noise in a shadow has no colour
_TOOTH_WHITENESS, _TOOTH_SHARE_OF_WHITEST = 1.05, 0.45  # a tooth has both: times the lower lip's, and the whitest row's
_TOOTH_EDGE = (0.8, 1.2)  # the ramp round that limit
_LIP_ROWS = slice(_ROWS // 4, -_ROWS // 4)  # the middle of the lower lip
_SEEN_TEETH_MM, _MARGIN_MM = (1.0, 3.0), (1.0, 2.5)  # ramps: teeth are seen; they end too far from a lip to tell
_SHADOW_WHITENESS, _RED_MARGIN_SHARE = (0.6, 0.3), 0.4  # red beside the teeth may be lip or gum, so it counts less
_INCISOR_MM = 9.0  # the crown of an upper incisor: an unbroken band that is no higher may be one row
_DOWN = (np.arange(_ROWS) + 0.5) / _ROWS
_ALONG = np.maximum(1 - np.abs(np.linspace(0, 2, _COLUMNS)[:, None] - range(3)), 0)
_GRID = np.kron(np.column_stack([1 - _DOWN, _DOWN]), _ALONG)
"""Each sample's shares of three points of an upper line, and three of a lower one."""


def teeth_gap(picture: Array, points: Array) -> Array:
    """(2,) the most millimetres that may lie between the rows of teeth, and how surely they are seen, from 0 to 1.

    picture: RGB. points: (478, 2) its landmarks. Teeth are brighter than the lips or less red; tongue and throat are
    neither. The gap is known where two rows reach the lips. Beside one row, the other may be behind a lip.
    """
    pixel_mm = EYE_SPAN_MM / max(math.dist(points[lm.LEFT_EYE_CORNERS[1]], points[lm.RIGHT_EYE_CORNERS[0]]), 1)
    row_mm = pixel_mm * np.linalg.norm((points[_LOWER] - points[_UPPER]).mean(axis=0)) / _ROWS
    if row_mm * _ROWS < _SEEN_TEETH_MM[0]:
        return np.zeros(2, np.float32)
    lip = statistics.median(_whiteness(picture, points[_LOWER], points[_UNDER])[_LIP_ROWS].tolist())
    rows = _whiteness(picture, points[_UPPER], points[_LOWER]) / lip
    least = max(_TOOTH_WHITENESS, _TOOTH_SHARE_OF_WHITEST * rows.max())
    tooth = ramp(rows / least, *_TOOTH_EDGE)
    if not len(seen := np.flatnonzero(tooth > 0.5)):
        return np.zeros(2, np.float32)
    gap = (1 - tooth[seen[0] : seen[-1] + 1]).sum()
    unlike_lip = np.maximum(ramp(rows, *_SHADOW_WHITENESS), _RED_MARGIN_SHARE)
    margin = max(unlike_lip[: seen[0]].sum(), unlike_lip[seen[-1] + 1 :].sum())
    sure = ramp(tooth.sum() * row_mm, *_SEEN_TEETH_MM) * (1 - ramp(margin * row_mm, *_MARGIN_MM))
    is_one_row = tooth[seen[0] : seen[-1] + 1].min() > 0.5
    hidden = is_one_row * (margin * row_mm + max(_INCISOR_MM - tooth.sum() * row_mm, 0) / 2)
    return np.array([np.hypot(gap * row_mm + hidden, pixel_mm / 2), sure], np.float32)


def _whiteness(picture: Array, top: Array, bottom: Array) -> Array:
    """(_ROWS,) the whiteness in rows from one line of three points (3, 2) to another."""
    places = (_GRID @ np.vstack([top, bottom]) - 0.5).astype(np.float32).reshape(_ROWS, _COLUMNS, 2)
    patch = cv2.remap(picture, places[..., 0], places[..., 1], cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)
    return whiteness(patch.mean(axis=1))


def whiteness(colours: Array) -> Array:
    """(n,) of sRGB levels (n, 3): green times the square of green over red."""
    red, green, _ = (colours + _DARK_LEVELS).T
    return green * np.minimum(green / red, 1) ** 2
