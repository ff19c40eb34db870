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
_WITH_A_SMILE = ("eye", "brow", "cheekSquint", "jawOpen", "mouthClose", "mouthLowerDown", "mouthUpperUp")
_COMPANIONS = np.array([name.startswith(_WITH_A_SMILE) for name in arkit.NAMES])
"""Channels that an iPhone gives beside a smile. Whatever else a fit uses for one belongs in the key."""


def _smile_motion(take: Take) -> Array:
    """(468, 3) the metres that the skin moves in a take's last frame, less what the companions make."""
    return take.skin_motion()[-1] - np.tensordot(take.weights[-1] * _COMPANIONS, take.skin.shapes, 1)


def mean_smile(takes: Sequence[Take]) -> Array:
    """(468, 3) the millimetres that both smile keys at 1 should move the skin, from takes that end in a smile."""
    smile = np.mean([_smile_motion(take) for take in takes], axis=0)
    return (smile + mirrored_motion(smile)) / 2 / _POSED_WEIGHT / MM


def smile_weights(take: Take) -> Array:
    """(52,) a take's last frame, with the smile keys making all that they can of the motion across the picture."""
    weights, sides = take.weights[-1] * _COMPANIONS, arkit.sides_of("mouthSmile")
    keys = take.skin.shapes[sides, :, :2].reshape(len(sides), -1)
    weights[sides] = np.linalg.lstsq(keys.T, _smile_motion(take)[:, :2].ravel(), rcond=None)[0].clip(0, 1)
    return weights
