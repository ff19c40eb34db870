"""Acting over a rig's own range: a full human smile is the character's full smile, however large its artist made it."""

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face.regions import FACE, covers
from .control_rig import ControlRig, main_channels
from .limits import CLOSE, JAW

_MOST_GAIN = 4.0  # a key that is larger still is a special effect; a round guess
_SCALED = np.array([covers(FACE, name) for name in arkit.NAMES])


def range_gains(rig: ControlRig, own: Array, standard: Array) -> Array:
    """(52,) how many times as large the rig makes each channel as a person of its size does.

    own: (K, n) its controls' motion, and standard: (52, n) the person's, both whitened. A weaker key has 1, as the
    solve then raises it to the person's motion. So has a channel that no measured key is chiefly for.
    """
    meant = rig.recipes @ standard
    sizes = np.linalg.norm(own, axis=1) / np.maximum(np.linalg.norm(meant, axis=1), 1e-9)
    says = main_channels(rig.recipes) * (rig.measured & np.isfinite(rig.high))[:, None] * rig.recipes
    says /= np.maximum(rig.recipes.sum(axis=1, keepdims=True), 1e-9) ** 2  # a key for one channel says most
    gains = sizes @ says / np.maximum(says.sum(axis=0), 1e-9)
    gains[CLOSE] = gains[JAW]  # lips that are shut over an open jaw stay so
    return np.where(_SCALED, gains.clip(1, _MOST_GAIN), 1)
