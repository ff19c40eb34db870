"""How much of a face's features lies inside the picture. The network guesses the rest."""

import numpy as np

from ..arrays import Array
from ..face import landmarks as lm

_FEATURES = ([*lm.MOUTH_RING], *([*ring] for ring in lm.EYE_RINGS))
WHOLE_SHARE = 0.9  # a feature with this much inside counts as whole; a round guess


def share_in_picture(points: Array, width: int, height: int) -> Array:
    """(T,) the share inside the picture of the mouth or the eye that is cut off most. points: (T, 478, 2), or NaN."""
    outside = [((points[:, ring] < 0) | (points[:, ring] > [width, height])).any(axis=2) for ring in _FEATURES]
    return 1 - np.max([each.mean(axis=1) for each in outside], axis=0)
