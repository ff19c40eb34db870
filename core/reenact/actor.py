"""A take with its whole head, as reenactment needs it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..face import landmarks as lm
from ..face.rig import blended
from ..face.take import Take
from ..tensor.model import FaceModel

MOUTH = list(lm.MOUTH_RING)


@dataclass(frozen=True, eq=False)
class Actor:
    take: Take
    model: FaceModel

    @cached_property
    def shapes(self) -> Array:
        return self.take.head_shapes(self.model).astype(np.float32)

    @cached_property
    def weights(self) -> Array:
        return self.take.weights_of(self.model.expression_names).astype(np.float32)

    def face(self, weights: Array) -> Array:
        """(V, 3) in the head's frame."""
        return blended(self.shapes, weights)

    def placed(self, points: Array, frame: int) -> Array:
        """Points of the head's frame in the camera's."""
        return points @ Rotation.from_quat(self.take.rotation[frame]).as_matrix().T + self.take.translation[frame]

    def mouth(self, frame: int) -> Array:
        """(20, 2) the pixels round the inside of the lips, with the motion that no channel makes."""
        points = self.take.skin.rest[MOUTH] + self.take.skin_motion(np.array([frame]))[0, MOUTH]
        return self.take.camera.project(self.placed(points, frame))
