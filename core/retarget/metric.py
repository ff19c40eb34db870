"""How much a difference between two movements of the skin counts."""

from functools import cache

import numpy as np
from scipy.spatial.distance import cdist

from ..arrays import Array
from ..face import landmarks as lm
from ..face.average import average_face

MM = 1e-3
DEPTH = 0.15
"""Video shows motion in depth this well, beside motion across the picture."""

_AREA_POWER = 0.7
_OUTLINE_SHARE, _OUTLINE_REACH = 0.15, 0.02
_SHARED_ERROR, _SHARED_REACH = 20.0, 0.03


def weighed(motion: Array, depth: float = DEPTH) -> Array:
    """Offsets (n, 468, 3) as rows (n, 1404) whose dot products are about mean squares in millimetres."""
    return np.tensordot(motion * [1, 1, depth], _whitening(), (1, 1)).reshape(len(motion), 3 * lm.SKIN_COUNT)


@cache
def _whitening() -> Array:
    """Points count by their area, and less at the outline. Neighbours share errors, so a patch counts for less."""
    rest = average_face()[0, : lm.SKIN_COUNT]
    distances = cdist(rest, rest)
    area = np.sort(distances, axis=1)[:, 1:7].mean(axis=1) ** 2
    inside = np.clip(distances[:, list(lm.OUTLINE)].min(axis=1) / _OUTLINE_REACH, 0, 1)
    share = area**_AREA_POWER * (_OUTLINE_SHARE + (1 - _OUTLINE_SHARE) * inside)
    noise = np.diag(share.sum() / share) + _SHARED_ERROR * np.exp(-distances / _SHARED_REACH)
    return np.linalg.inv(np.linalg.cholesky(noise)) / MM
