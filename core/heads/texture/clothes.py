"""Telling a collar from the neck under it."""

import cv2
import numpy as np

from ...arrays import Array
from ...face import landmarks as lm
from ...face.template import Template
from ...geometry.units import MM
from .complexion import unlike_skin
from .sight import Sight

_RISE = 0.33
"""Collars stand higher at the nape: the neck is what lies under a plane that rises so steeply from the chin."""
_SPECK, _BEYOND, _MARGIN = 2 * MM, 5 * MM, 4 * MM


def _neck(template: Template) -> Array:
    """(V,) true where clothes may be."""
    _, up, ahead = (template.mean - template.marks[lm.CHIN]).T
    return (up < -_RISE * ahead) & (template.near_face == 0)


def find_clothes(sight: Sight, template: Template) -> Array:
    """(SIZE, SIZE) true for what is unlike skin on the neck and, other than a tattoo, goes on beyond it."""
    raster, neck = sight.raster, sight.showing(_neck(template))

    def disc(radius: float) -> Array:
        return cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * round(radius * sight.per_metre) + 1,) * 2)

    unlike = unlike_skin(sight, template) & (neck | ~raster.mask)
    pieces = cv2.connectedComponents(cv2.morphologyEx(unlike.astype(np.uint8), cv2.MORPH_OPEN, disc(_SPECK)))[1]
    beyond = pieces[cv2.dilate(raster.mask.astype(np.uint8), disc(_BEYOND)) == 0]
    clothes = np.isin(pieces, np.unique(beyond[beyond > 0])) & neck
    return cv2.dilate(clothes.astype(np.uint8), disc(_MARGIN)) > 0
