"""What makes weights a valid face. Every rule is written here alone.

1. Each weight is from 0 to 1.
2. Of each pair in `arkit.OPPOSED` only one acts: the stronger, less the weaker. A shut eye overrules eyeWide.
3. mouthClose is no more than jawOpen, which it undoes for the lips. More pushes them through each other.

A take from another program may break rules 2 and 3. Its `faults` say how far, and an edit may leave that much.
"""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from .arkit import opposed_pairs
from .regions import BLINKS

JAW_OPEN, MOUTH_CLOSE = "jawOpen", "mouthClose"
_SHUT_BLINK_WEIGHTS = (0.6, 0.85)  # over these a half blink becomes a shut eye; by eye on the benchmark `characters`


def valid_weights(weights: Array, names: Sequence[str], allowed: Array | float = 0.0) -> Array:
    """The valid face for weights (..., E). It is continuous in them, and valid weights keep every bit.

    allowed: (..., E) the `faults` that may stay.
    """
    weights = np.clip(weights, 0.0, 1.0)
    allowed = np.broadcast_to(allowed, weights.shape)
    for pair in opposed_pairs(names):
        weights[..., pair] = unopposed(weights[..., pair], names[pair[0]] in BLINKS, allowed[..., pair[:1]])
    if JAW_OPEN in names and MOUTH_CLOSE in names:
        close = names.index(MOUTH_CLOSE)
        jaw, lips, excess = weights[..., names.index(JAW_OPEN)], weights[..., close], allowed[..., close]
        weights[..., close] = np.where(lips - jaw > excess, jaw + excess, lips)
    return weights


def faults(weights: Array, names: Sequence[str]) -> Array:
    """(..., E) for each opposed channel, what it shares with its opposite; for mouthClose, its excess over jawOpen."""
    found = np.zeros(weights.shape)
    for pair in opposed_pairs(names):
        found[..., pair] = weights[..., pair].min(axis=-1, keepdims=True)
    if JAW_OPEN in names and MOUTH_CLOSE in names:
        found[..., names.index(MOUTH_CLOSE)] = -weights @ closing_room(names)
    return np.maximum(found, 0)


def unopposed(pair: Array, is_lid: bool, allowed: Array | float = 0.0) -> Array:
    """Two opposed amounts (..., 2) that have no more in common than is `allowed` (..., 1).

    is_lid: they are a blink and eyeWide, which first gives way as far as the eye is shut.
    """
    over = pair - allowed
    fighting = (over > 0).all(axis=-1, keepdims=True)
    if is_lid:
        over[..., 1:] *= 1 - shut_share(over[..., :1] / np.maximum(1 - allowed, np.finfo(float).eps))
    return np.where(fighting, over - over.min(axis=-1, keepdims=True) + allowed, pair)


def shut_share(blinks: Array) -> Array:
    """How far eyes count as shut: 0 up to a half blink, and 1 in a full one."""
    return np.interp(blinks, _SHUT_BLINK_WEIGHTS, (0, 1))


def closing_room(names: Sequence[str]) -> Array:
    """(E,) rule 3 for a solver: its product with valid weights is at least 0."""
    return np.array([float(name == JAW_OPEN) - float(name == MOUTH_CLOSE) for name in names])
