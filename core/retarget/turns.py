"""How a take turns the head and the eyes, in the head's frame."""

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..face.take import Take

_NECK_M = np.array([0.0, -0.08, -0.05])  # where a head pivots, in its own frame; by eye on the built-in head
_CHEST_TO_NECK_M, _MOST_LEAN_RAD = 0.3, 0.35  # round guesses


def head_turns(take: Take) -> Rotation:
    """The head's rotation in each frame from the performer's average pose, which is taken as upright."""
    return _upright(take).inv() * Rotation.from_quat(take.rotation)


def head_travel(take: Take) -> Array:
    """(T, 3) metres that the top of the neck is from its usual place, in the upright head's frame."""
    necks = take.translation + Rotation.from_quat(take.rotation).apply(_NECK_M)
    return _upright(take).inv().apply(necks - np.median(necks[take.tracked] if take.tracked.any() else necks, axis=0))


def chest_leans(travel: Array) -> Array:
    """(T, 3) rotation vectors of the chest that carry the neck sideways and forwards by `travel`, within a limit."""
    leans = np.cross([0.0, 1.0, 0.0], travel) / _CHEST_TO_NECK_M
    angles = np.maximum(np.linalg.norm(leans, axis=1, keepdims=True), 1e-12)
    return leans * _MOST_LEAN_RAD * np.tanh(angles / _MOST_LEAN_RAD) / angles


def _upright(take: Take) -> Rotation:
    return Rotation.from_quat(take.rotation).mean(take.tracked.astype(float) if take.tracked.any() else None)


def eye_turns(take: Take, eye: int) -> Array:
    """(T, 3) rotation vectors of the left eye (0) or the right (1)."""
    return gaze_turns(take.gaze[:, eye])


def gaze_turns(gaze: Array) -> Array:
    """(T, 3) the rotation vectors of an eye's angles (T, 2)."""
    aside, up = gaze.T
    return Rotation.from_euler("xy", np.column_stack([-up, aside])).as_rotvec()
