"""Detecting occlusion of the mouth, where the network sees a calm face: a hand by asymmetry, a card by brightness."""

from functools import cache

import cv2
import numpy as np

from ..arrays import Array
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.opposites import OPPOSITE
from ..image.colour import log_brightness

_BRIDGE = 6  # the landmark on the nose, level with the eyes
_BELOW_BRIDGE_M, _HALF_WIDTH_M = 0.025, 0.04  # the lower face, within the cheeks; round guesses
_DETAIL_PX = (0.7, 3)  # the band-pass, which takes out noise and light from one side; a round guess
# The asymmetry allowed past a clip's usual, and the ramp from there to a sure occluder. Set on one clip with a hand,
# the sample clip, where the excess is mostly 0.45 to 1.2. With no hand, a very lopsided grimace reaches 0.40, and four
# other clips 0.32 at most. Without the yaw's part, 65 of 300 frames of wide turns would pass 0.31, where 1 does.
_FREE_ASYMMETRY, _FREE_PER_SINE_OF_YAW, _RAMP_ASYMMETRY, _USUAL_QUANTILE = 0.25, 0.6, 0.2, 0.1
_ABOVE_BRIDGE_M, _ABOVE_MOUTH_M = 0.03, 0.012  # up to the brows, and up to the upper lip; round guesses
_SKIN_QUANTILE = 0.75  # of a region's brightness, which passes over brows, eyes and an open mouth
# The change of `mouth_brightness` allowed, and the ramp from there to a sure occluder. Set on the test clips: nineteen
# stay within 0.11, extreme grimaces in one reach 0.29, and a dark card drawn over a mouth gives 0.41.
_FREE_LOG_BRIGHTNESS, _RAMP_LOG_BRIGHTNESS = 0.22, 0.15


@cache
def lower_face() -> Array:
    """(468,) true for the landmarks below the eyes, which is where an occluder is looked for."""
    heights = average_face()[0, : lm.SKIN_COUNT, 1]
    return heights < heights[_BRIDGE] - _BELOW_BRIDGE_M


@cache
def _pairs() -> Array:
    lower = np.flatnonzero(lower_face() & (np.abs(average_face()[0, : lm.SKIN_COUNT, 0]) < _HALF_WIDTH_M))
    return np.array([lower, np.array(OPPOSITE)[lower]])


def lopsidedness(grey: Array, points: Array) -> float:
    """The asymmetry of the lower face's detail in a small float32 picture: 0 if mirrored, and 1 if uncorrelated.

    points: (478, 2) the landmarks in the picture.
    """
    logs, places = log_brightness(grey), (points[_pairs()] - 0.5).astype(np.float32)
    detail = cv2.GaussianBlur(logs, (0, 0), _DETAIL_PX[0]) - cv2.GaussianBlur(logs, (0, 0), _DETAIL_PX[1])
    own, other = cv2.remap(detail, places[..., 0], places[..., 1], cv2.INTER_LINEAR)
    apart, spread = (cv2.meanStdDev(each)[1].item() ** 2 for each in (own - other, own))
    return apart / (2 * spread + 1e-9)


@cache
def _regions() -> tuple[Array, Array]:
    """The landmarks round the mouth and the chin, and those round the eyes."""
    across, heights, _ = average_face()[0, : lm.SKIN_COUNT].T
    inner, above_bridge = np.abs(across) < _HALF_WIDTH_M, heights - heights[_BRIDGE]
    mouth = heights < heights[[*lm.MOUTH_RING]].mean() + _ABOVE_MOUTH_M
    eyes = (above_bridge > -_BELOW_BRIDGE_M) & (above_bridge < _ABOVE_BRIDGE_M)
    return np.flatnonzero(inner & mouth), np.flatnonzero(inner & eyes)


def mouth_brightness(grey: Array, points: Array) -> float:
    """The log of the skin's brightness round the mouth over that round the eyes. Arguments as for `lopsidedness`."""
    places = (points[None] - 0.5).astype(np.float32)
    values = cv2.remap(grey, places[..., 0], places[..., 1], cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)[0]
    logs = log_brightness(values)
    mouth, eyes = (np.sort(logs[region])[round(_SKIN_QUANTILE * (len(region) - 1))] for region in _regions())
    return float(mouth - eyes)


def covered(cues: Array | None, towards: Array) -> Array:
    """(T,) from 0 to 1, how surely something hides the face.

    cues: (T, 2) `lopsidedness` and `mouth_brightness`, NaN with no face.
    towards: (T, 3) the camera's direction as the head sees it.
    """
    if cues is None:
        return np.zeros(len(towards))
    lopsided, brightness = cues.T
    usual = np.nanmedian(brightness)
    # Where most frames are covered, the bare ones differ from the usual too, but are nearer to an even face.
    change = np.abs(brightness - usual) * (np.abs(brightness) > abs(usual))
    free = np.nanquantile(lopsided, _USUAL_QUANTILE) + _FREE_ASYMMETRY + _FREE_PER_SINE_OF_YAW * np.abs(towards[:, 0])
    sure = np.maximum((lopsided - free) / _RAMP_ASYMMETRY, (change - _FREE_LOG_BRIGHTNESS) / _RAMP_LOG_BRIGHTNESS)
    return np.nan_to_num(sure).clip(0, 1)
