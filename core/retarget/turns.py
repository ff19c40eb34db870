"""How a take turns the head and the eyes, in the head's frame."""

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..face.take import Take


def head_turns(take: Take) -> Rotation:
    """The head's rotation in each frame from the performer's average pose, which is taken as upright."""
    poses = Rotation.from_quat(take.rotation)
    return poses.mean(take.tracked.astype(float) if take.tracked.any() else None).inv() * poses


def eye_turns(take: Take, eye: int) -> Array:
    """(T, 3) rotation vectors of the left eye (0) or the right (1)."""
    return gaze_turns(take.gaze[:, eye])


def gaze_turns(gaze: Array) -> Array:
    """(T, 3) the rotation vectors of an eye's angles (T, 2)."""
    aside, up = gaze.T
    return Rotation.from_euler("xy", np.column_stack([-up, aside])).as_rotvec()
