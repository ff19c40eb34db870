"""The landmarks of each feature, as index arrays."""

import numpy as np

from . import landmarks as lm

LIPS = np.array([
    *lm.INNER_LIP_CORNERS, *lm.INNER_UPPER_LIP, *lm.INNER_LOWER_LIP,
    *lm.OUTER_LIP_CORNERS, *lm.OUTER_UPPER_LIP, *lm.OUTER_LOWER_LIP,
])  # fmt: skip
LIDS = np.array([*lm.RIGHT_UPPER_LID, *lm.RIGHT_LOWER_LID, *lm.LEFT_UPPER_LID, *lm.LEFT_LOWER_LID])
EYE_CORNERS = np.array([*lm.RIGHT_EYE_CORNERS, *lm.LEFT_EYE_CORNERS])
BROWS = np.array([*lm.RIGHT_BROW, *lm.LEFT_BROW])

INNER = np.setdiff1d(np.arange(lm.SKIN_COUNT), lm.OUTLINE)
