"""Keys that are all or nothing, and keys that hold others back, as VRM's isBinary and overrides define them."""

import numpy as np

from ..arrays import Array
from .control_rig import GAZE, ControlRig, is_blink, is_viseme

BLEND, BLOCK = 1, 2
"""In `ControlRig.overrides`: a key fades the others out as it rises, or stops them as soon as it acts."""

_FAINT_WEIGHT = 0.2  # a blocking emotion below it is dropped, as it would stop speech without showing; a round guess


def stepped(weights: Array, rig: ControlRig) -> Array:
    """The weights (T, K) with the binary keys at 0 or 1, and without the emotions that block and hardly show."""
    if rig.binary is not None:
        weights = np.where(rig.binary, (weights > 0.5) * np.minimum(rig.high, 1), weights)
    if rig.overrides is not None and rig.emotions is not None:
        blocking = (rig.overrides == BLOCK).any(axis=1) & rig.emotions.any(axis=1)
        weights = weights * ~(blocking & (weights < _FAINT_WEIGHT))
    return weights


def overridden(weights: Array, rig: ControlRig) -> Array:
    """The weights (T, K) with the blinks, visemes and looks held back. No key overrides its own kind."""
    if rig.overrides is None:
        return weights
    kinds = np.column_stack([is_blink(rig.recipes), is_viseme(rig.recipes), rig.recipes[:, GAZE].any(axis=1)])
    if rig.emotions is not None:
        kinds &= ~rig.emotions.any(axis=1, keepdims=True)
    ways = rig.overrides * ~kinds
    effects = weights @ (ways == BLEND) + (weights > 0) @ (ways == BLOCK)
    held = np.minimum(effects @ kinds.T, 1)
    return weights * (1 - (held if rig.binary is None else np.where(rig.binary, held > 0, held)))
