"""Poisson cloning (Pérez, Gangnet and Blake; Papanek 3.57)."""

import numpy as np
from scipy import sparse

from ..arrays import Array
from ..geometry.surface import factorise


def poisson_clone(source: Array, target: Array, mask: Array, reach: float = np.inf) -> Array:
    """The target (H, W, C) with the source's gradients inside a mask (H, W), as float32.

    reach: over about how many pixels the target's colours fade out inwards, so that lips do not dye teeth.
    """
    mask = np.pad(mask[1:-1, 1:-1], 1)
    result, inside = target.astype(np.float32), np.flatnonzero(mask)
    if len(inside) == 0:
        return result
    number = np.full(mask.size, -1)
    number[inside] = np.arange(len(inside))
    neighbours = inside[:, None] + [-1, 1, -mask.shape[1], mask.shape[1]]
    rows, sides = np.nonzero(number[neighbours] >= 0)
    links = sparse.csr_matrix((np.ones(len(rows)), (rows, number[neighbours[rows, sides]])), (len(inside),) * 2)
    difference = (result - source).reshape(mask.size, -1)
    rim = (difference[neighbours] * (number[neighbours] < 0)[..., None]).sum(axis=1)
    laplacian = (4 + reach**-2) * sparse.identity(len(inside)) - links
    result[mask] = source[mask] + factorise(laplacian).solve(rim.astype(float))
    return result
