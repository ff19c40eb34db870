"""Telling skin from hair and clothes by the colour of the face in the same photo."""

import cv2
import numpy as np

from ...arrays import Array
from ...face.template import Template
from .sight import SIZE, Sight

_DARKEST, _BRIGHTEST = -1.1, 0.6
"""The logarithms of how much darker and brighter than the face light and shadow make skin."""
_OTHER_HUE, _LEAST_HUE = 0.6, 0.06
"""How far a colour may lie from the skin's: a share of the way from that to grey, but more than noise."""


def unlike_skin(sight: Sight, template: Template) -> Array:
    """(SIZE, SIZE) true for other colours than the face's; everywhere if the photo shows none of the face."""
    face = sight.showing(template.is_face) & sight.subject
    if not face.any():
        return np.ones((SIZE, SIZE), bool)
    logs = np.log(cv2.blur(sight.picture, (3, 3)) + np.float32(10))
    brightness = logs.mean(axis=2)
    hue = logs - brightness[..., None]
    brighter, usual = brightness - np.median(brightness[face]), np.median(hue[face], axis=0)
    other = np.linalg.norm(hue - usual, axis=2) > max(_OTHER_HUE * float(np.linalg.norm(usual)), _LEAST_HUE)
    return other | (brighter < _DARKEST) | (brighter > _BRIGHTEST)
