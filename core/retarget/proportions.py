"""Scaling a performer's motion to another face's proportions."""

import numpy as np
from scipy.spatial.distance import cdist

from ..arrays import Array
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.gaps import LIDS

_MOUTH = [*lm.OUTER_LIP_CORNERS, *lm.OUTER_UPPER_LIP, *lm.OUTER_LOWER_LIP, *lm.INNER_UPPER_LIP, *lm.INNER_LOWER_LIP]
_EYE_CORNERS = (lm.LEFT_EYE_CORNERS, lm.RIGHT_EYE_CORNERS)
_EYE_REACH, _MOUTH_REACH = 0.006, 0.012
_RANGE = (0.3, 4.0)


def motion_scale(performer: Array, character: Array, lid_ratios: Array) -> Array:
    """(468, 3) factors on the performer's motion: the face's size, the mouth's width, each eye's width and opening.

    performer, character: (468, 3) at rest. lid_ratios: (2, 3) of the travel of `LIDS`, or 0 where it is unknown.
    """
    size = np.sqrt(character[:, :2].var(axis=0).sum() / max(performer[:, :2].var(axis=0).sum(), 1e-12))

    def width(corners: tuple[int, int]) -> float:
        own, theirs = (np.ptp(face[list(corners), 0]) for face in (character, performer))
        return float(np.clip(own / max(theirs, 1e-6), *np.multiply(size, _RANGE)))

    anchors = [(point, _MOUTH_REACH, [width(lm.OUTER_LIP_CORNERS)] * 3) for point in _MOUTH]
    for corners, lids, ratios in zip(_EYE_CORNERS, LIDS, lid_ratios, strict=True):
        across = width(corners)
        for pair, ratio in zip(lids.T, ratios, strict=True):
            up = np.clip(ratio, *np.multiply(size, _RANGE)) if ratio > 0 else across
            anchors += [(point, _EYE_REACH, [across, up, across]) for point in pair]
    points, reaches, factors = map(np.array, zip(*anchors, strict=True))
    rest = average_face()[0, : lm.SKIN_COUNT]
    pull = (reaches / (cdist(rest, rest[points]) + 1e-5)) ** 4
    return (size + pull @ factors) / (1 + pull.sum(axis=1, keepdims=True))
