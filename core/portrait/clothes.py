"""Telling a collar from the neck under it."""

import cv2
import numpy as np

from .. import landmarks as lm
from ..arrays import Array
from ..fitting.motion import MM
from ..scan.template import Template
from .sight import Sight

_RISE = 0.33
"""Collars stand higher at the nape: the neck is what lies under a plane that rises so steeply from the chin."""
_DARKEST, _BRIGHTEST = -1.1, 0.6
_OTHER_HUE, _LEAST_HUE = 0.6, 0.06
"""How far a colour may lie from the skin's: a share of the way from that to grey, but more than noise."""
_SPECK, _BEYOND, _MARGIN = 2 * MM, 5 * MM, 4 * MM


def neck_of(template: Template) -> Array:
    """(V,) true where clothes may be."""
    _, up, ahead = (template.mean - template.marks[lm.CHIN]).T
    return (up < -_RISE * ahead) & (template.near_face == 0)


def find_clothes(sight: Sight, template: Template) -> Array:
    """(SIZE, SIZE) true on the neck for what is unlike skin and goes on beyond it, which a shadow or a tattoo does not."""
    raster, triangles = sight.raster, sight.topology.solid_triangles
    face, neck = (
        raster.image(part[triangles].all(axis=1)[raster.triangles]) for part in (template.is_face, neck_of(template))
    )
    if not (face := face & sight.subject).any():
        return neck

    def disc(radius: float) -> Array:
        return cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * round(radius * sight.per_metre) + 1,) * 2)

    unlike = _unlike(np.log(cv2.blur(sight.picture, (3, 3)) + np.float32(10)), face) & (neck | ~raster.mask)
    pieces = cv2.connectedComponents(cv2.morphologyEx(unlike.astype(np.uint8), cv2.MORPH_OPEN, disc(_SPECK)))[1]
    beyond = pieces[cv2.dilate(raster.mask.astype(np.uint8), disc(_BEYOND)) == 0]
    clothes = np.isin(pieces, np.unique(beyond[beyond > 0])) & neck
    return cv2.dilate(clothes.astype(np.uint8), disc(_MARGIN)) > 0


def _unlike(logs: Array, face: Array) -> Array:
    """(H, W) where the logarithms of a picture (H, W, 3) differ from the face's by more than light makes them."""
    brightness = logs.mean(axis=2)
    hue = logs - brightness[..., None]
    brighter, usual = brightness - np.median(brightness[face]), np.median(hue[face], axis=0)
    other = np.linalg.norm(hue - usual, axis=2) > max(_OTHER_HUE * float(np.linalg.norm(usual)), _LEAST_HUE)
    return other | (brighter < _DARKEST) | (brighter > _BRIGHTEST)
