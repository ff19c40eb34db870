"""One cost over a run of frames: each frame's own quadratic, springs between neighbours, and further terms.

A frame touches only its neighbours, so the Hessian is banded and the time is linear in the frames. The bounds and the
one-sided terms are met by the primal-dual active set method, which starts from the frames' own solutions.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import solveh_banded

from ..arrays import Array
from .gauss_newton import hold_constant, linearised
from .terms import QuadraticTerm, Term

_ROUNDS, _SETTLED_WEIGHT = 10, 0.004  # it ends once no weight moves further, which is under a tenth of a millimetre


def solve_chain(own: QuadraticTerm, springs: Array, terms: Sequence[Term], low: Array, high: Array) -> Array:
    """(T, W) the weights between `low` and `high` (T, W) that have the least cost.

    springs: (T - 1, W) the precision of each weight's change from one frame to the next.
    """
    weights = own.weights.clip(low, high)
    side = np.where(weights <= low, -1, np.where(weights >= high, 1, 0))
    for turn in range(_ROUNDS):
        start = np.choose(side + 1, [low, weights, high])
        total = linearised(start, [own, *terms])
        step = _step(total.precision.copy(), total.slope + _pull(springs, start), springs, side != 0)
        before, weights = weights, start + step
        pushed_out = side * (total.gradient(weights) + _pull(springs, weights)) <= 0
        side = np.where(side == 0, (weights > high) * 1 - (weights < low), side * (pushed_out | (low >= high)))
        if turn and np.abs(weights - before).max() < _SETTLED_WEIGHT:
            break
    return weights.clip(low, high)


def _pull(springs: Array, weights: Array) -> Array:
    """(T, W) the gradient of the springs' cost."""
    return -np.diff(springs * np.diff(weights, axis=0), axis=0, prepend=0, append=0)


def _step(hessian: Array, gradient: Array, springs: Array, held: Array) -> Array:
    """The Newton step of the weights that are not `held` (T, W). Channels that are never free leave the system."""
    hold_constant(hessian, gradient, held)
    step, used = np.zeros(held.shape), np.flatnonzero(~held.all(axis=0))
    rows, columns = np.tril_indices(len(used))
    bands = np.zeros((len(held), len(used), len(used) + 1))
    bands[:, columns, rows - columns] = hessian[:, used[rows], used[columns]]
    bands[..., 0] += (np.pad(springs, ((1, 0), (0, 0))) + np.pad(springs, ((0, 1), (0, 0))))[:, used]
    bands[:-1, :, -1] = -(springs * ~(held[1:] | held[:-1]))[:, used]
    if len(used):
        flat = bands.reshape(-1, len(used) + 1).T[: bands[..., 0].size]
        step[:, used] = solveh_banded(flat, -gradient[:, used].ravel(), lower=True).reshape(len(held), -1)
    return step
