"""Solving a rig for poses that are given as ARKit weights, with no take."""

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.gaze import gaze_from_weights
from ..face.take import Skin, Take
from ..geometry.camera import Camera
from .control_rig import ControlRig
from .solve import solve_weights


def solve_poses(poses: Array, rig: ControlRig) -> Array:
    """(T, K) the controls' weights for ARKit weights (T, 52), as the average face makes them."""
    face, count = average_face()[:, : lm.SKIN_COUNT], len(poses)
    take = Take(
        source="", rate=1.0, camera=Camera(1, 1, 1.0), model_name="", identity=np.zeros(0), names=arkit.NAMES,
        times=np.arange(count), tracked=np.ones(count, bool), confidence=np.ones(count),
        rotation=np.tile([0.0, 0, 0, 1], (count, 1)), translation=np.zeros((count, 3)), weights=poses,
        gaze=gaze_from_weights(poses, arkit.NAMES), skin=Skin(face[0], face[1:], face[:0], np.zeros((count, 0))),
    )  # fmt: skip
    return solve_weights(take, rig)
