"""The openings of the eyes and the mouth, measured between pairs of landmarks."""

import numpy as np

from ..arrays import Array
from . import landmarks as lm

LIDS = np.array([(lm.LEFT_UPPER_LID, lm.LEFT_LOWER_LID), (lm.RIGHT_UPPER_LID, lm.RIGHT_LOWER_LID)])[..., 1::2]
"""(2 eyes, upper and lower, 3) the landmarks between which an eye's opening is measured."""
LIPS = np.array([lm.INNER_UPPER_LIP, lm.INNER_LOWER_LIP])[:, 2:7:2]
MIDDLES = np.array([
    (lm.LEFT_UPPER_LID[2:5], lm.LEFT_LOWER_LID[2:5]),
    (lm.RIGHT_UPPER_LID[2:5], lm.RIGHT_LOWER_LID[2:5]),
    (lm.INNER_UPPER_LIP[3:6], lm.INNER_LOWER_LIP[3:6]),
])  # fmt: skip
"""(left eye, right eye and mouth; upper and lower; 3) the neighbours at the middle, where each opening is widest."""


def gaps(points: Array, pairs: Array) -> Array:
    """How far the upper landmarks of these pairs lie above the lower, for points or offsets (..., 468, 3)."""
    heights = points[..., 1][..., pairs]
    return heights[..., 0, :] - heights[..., 1, :]
