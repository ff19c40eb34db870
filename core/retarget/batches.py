"""Trying out several local controls at once, as each trial costs an evaluation of the whole rig."""

import numpy as np

from ..arrays import Array

_APART_M = 0.09  # controls this far apart move different points; a round guess


def far_apart(places: Array) -> list[list[int]]:
    """The controls at these places (K, 3) in batches that can be tried together. One whose place is NaN is alone."""
    batches: list[list[int]] = []
    for control, place in enumerate(places):
        fitting = (batch for batch in batches if (np.linalg.norm(places[batch] - place, axis=1) > _APART_M).all())
        if (batch := next(fitting, None)) is None:
            batches.append([control])
        else:
            batch.append(control)
    return batches


def shared_out(offsets: Array, points: Array, places: Array) -> Array:
    """(n, P, 3) the offsets (P, 3) of points (P, 3), each given to the nearest of a batch's controls (n, 3)."""
    nearest = np.nan_to_num(np.linalg.norm(points - places[:, None], axis=2)).argmin(axis=0)
    return offsets * (nearest == np.arange(len(places))[:, None])[..., None]
