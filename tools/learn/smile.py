"""Measuring how a real smile moves the skin, for the built-in head's smile keys."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Array
from ...core.editing.sides import mirrored_motion
from ...core.face import arkit
from ...core.face.take import Take
from ...core.geometry.units import MM

_POSED_WEIGHT = 0.55
"""The weight that a smile for a photographer stands for: the 99th percentile of an iPhone take, on average."""
_COMPANIONS = ("eye", "brow", "cheekSquint", "jawOpen", "mouthClose", "mouthLowerDown", "mouthUpperUp")
"""Channels that an iPhone gives beside a smile. Whatever else a fit uses for one belongs in the key."""


def mean_smile(takes: Sequence[Take]) -> Array:
    """(468, 3) the millimetres that both smile keys at 1 should move the skin, from takes that end in a smile."""
    companions = np.array([name.startswith(_COMPANIONS) for name in arkit.NAMES])
    beside = [np.tensordot(take.weights[-1] * companions, take.skin.shapes, 1) for take in takes]
    smile = np.mean([take.skin_motion()[-1] for take in takes], axis=0) - np.mean(beside, axis=0)
    return (smile + mirrored_motion(smile)) / 2 / _POSED_WEIGHT / MM
