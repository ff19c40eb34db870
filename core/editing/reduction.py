"""Key reduction: fewer keys that stay within a tolerance of a curve."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array

_CAREFUL_ROUNDS = 24  # before stretches are also halved; a round guess


def needed_keys(frames: Array, values: Array, tolerance: float, fixed: Array | Sequence[int] = ()) -> Array:
    """The rows of a curve (T, D) between which straight lines stay within `tolerance` of all its rows.

    This is Douglas and Peucker's method, with all stretches split at once. A regular wave would take a round
    for each of its peaks, so late rounds also halve each stretch. fixed: rows that are kept anyway.
    """
    kept = np.zeros(len(frames), bool)
    kept[[0, -1, *fixed]] = True
    for done in range(len(frames)):
        keys = np.flatnonzero(kept)
        lines = np.column_stack([np.interp(frames, frames[keys], column[keys]) for column in values.T])
        errors = np.linalg.norm(values - lines, axis=1)
        worst = np.maximum.reduceat(errors, keys)
        if worst.max() <= tolerance:
            break
        split = np.flatnonzero((errors > tolerance) & (errors == np.repeat(worst, np.diff(keys, append=len(frames)))))
        kept[split[np.unique(np.searchsorted(keys, split), return_index=True)[1]]] = True
        if done >= _CAREFUL_ROUNDS:
            kept[((keys[:-1] + keys[1:]) // 2)[worst[:-1] > tolerance]] = True
    return np.flatnonzero(kept)
