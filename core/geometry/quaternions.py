"""Series of quaternions."""

import numpy as np

from ..arrays import Array


def without_flips(quaternions: Array) -> Array:
    """Choose between q and -q so that each is on the side of the one before it."""
    flipped = np.einsum("ij,ij->i", quaternions[1:], quaternions[:-1]) < 0
    return quaternions * np.cumprod(np.where([False, *flipped], -1, 1))[:, None]
