"""A character's solved weights under the ARKit names."""

import numpy as np

from .. import arkit
from ..arrays import Array
from ..take import Take
from .puppet import GAZE, Puppet


def arkit_weights(take: Take, puppet: Puppet, weights: Array, eye_bones: bool) -> Array:
    """(T, 52) from the controls' weights (T, K). A key counts as its recipe, and bones as the take's own channels."""
    own = take.weights_of(arkit.NAMES)
    if np.isinf(puppet.high).any():
        return own
    solved = np.clip(weights @ puppet.recipes, 0, 1)
    return np.where(GAZE & eye_bones, own, solved)
