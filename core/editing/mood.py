"""A mood beneath a take's speech, and the mood that a line holds."""

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face.take import Take
from ..face.valid import faults, valid_weights
from ..solver.expression_prior import from_arkit
from .settings import Mood
from .stretches import shares_of

_FEELING = ("brow", "eyeSquint", "eyeWide", "cheekSquint", "nose", "mouthSmile", "mouthFrown", "mouthDimple")
FEELING = np.array([name.startswith(_FEELING) for name in arkit.NAMES])
"""The channels of a mood. The jaw and the lips are left to the speech."""
_HELD_QUANTILE = 0.4  # of a channel over a line: what it holds, without the stresses; a round guess


def with_mood(take: Take, mood: Mood, fade: float) -> Take:
    """The two add up while they are small, and never pass 1. A blink still shuts the eye."""
    pose = from_arkit(np.clip(arkit.weights_of(dict(mood.weights)), 0, 1) * FEELING, take.names)
    under = np.outer(shares_of(take.times, mood.within, fade), np.minimum(mood.strength * pose, 1))
    weights = take.weights + under * (1 - take.weights)
    return replace(take, weights=valid_weights(weights, take.names, faults(take.weights, take.names)))


def mood_of(weights: Array) -> Array:
    """(52,) what a line's ARKit weights (T, 52) hold."""
    return np.quantile(weights, _HELD_QUANTILE, axis=0) * FEELING
