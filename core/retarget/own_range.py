"""Acting over a rig's own range: a full human smile is the character's full smile, however large its artist made it."""

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face.average import average_face
from ..face.gaps import LIDS, gaps
from ..face.landmarks import OUTER_LIP_CORNERS
from ..face.regions import FACE, covers
from ..geometry.ramp import ramp
from .control_rig import ControlRig, main_channels
from .limits import CLOSE, JAW

_MOST_GAIN = 4.0  # a key that is larger still is a special effect; a round guess
_DRAWN_EYES = (1.7, 2.3)  # of `eye_size`; by eye on the benchmark `characters`
_FULL_WEIGHTS = {"mouthSmile": 0.6, "mouthFrown": 0.65, "jawOpen": 0.5, "browDown": 0.75, "browInnerUp": 0.85}
"""About the most that the acted lines of the benchmark `emotions` hold."""
_FULL = np.array([_FULL_WEIGHTS.get(arkit.action_of(name), 1.0) for name in arkit.NAMES])
_SCALED = np.array([covers(FACE, name) for name in arkit.NAMES])


def range_gains(rig: ControlRig, own: Array, standard: Array) -> Array:
    """(52,) how many times as large the rig makes each channel as a person of its size does.

    own: (K, n) its controls' motion, and standard: (52, n) the person's, both whitened. A weaker key has 1, as the
    solve then raises it to the person's motion. So has a channel that no measured key is chiefly for.
    A drawn face also reaches each key's end where a performer's expression is full. A realistic one would look
    strained there.
    """
    meant = rig.recipes @ standard
    sizes = np.linalg.norm(own, axis=1) / np.maximum(np.linalg.norm(meant, axis=1), 1e-9)
    says = main_channels(rig.recipes) * (rig.measured & np.isfinite(rig.high))[:, None] * rig.recipes
    says /= np.maximum(rig.recipes.sum(axis=1, keepdims=True), 1e-9) ** 2  # a key for one channel says most
    gains = sizes @ says / np.maximum(says.sum(axis=0), 1e-9)
    gains = gains.clip(min=1) * (1 + ramp(np.array(eye_size(rig)), *_DRAWN_EYES) * (1 / _FULL - 1))
    gains[CLOSE] = gains[JAW]  # lips that are shut over an open jaw stay so
    return np.where(_SCALED, gains.clip(1, _MOST_GAIN), 1)


def eye_size(rig: ControlRig) -> float:
    """The eyes' opening over the mouth's width, as a multiple of the average face's."""
    person = average_face()[0]
    own, usual = (max(float(np.ptp(face[list(OUTER_LIP_CORNERS), 0])), 1e-6) for face in (rig.rest, person))
    return float(rig.openings.mean() / own / (gaps(person, LIDS).mean() / usual))
