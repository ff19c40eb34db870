"""A take with its whole head, as reenactment needs it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..face import landmarks as lm
from ..face.motion import Motion
from ..face.revisions import motion_on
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
    def motion(self) -> Motion:
        return motion_on(self.take, self.model)

    def face(self, weights: Array) -> Array:
        """(V, 3) in the head's frame."""
        return blended(self.shapes, weights.astype(np.float32))

    def placed(self, points: Array, frame: int) -> Array:
        """Points of the head's frame in the camera's."""
        return self.motion[[frame]].to_camera(points)[0]

    def mouth(self, frame: int) -> Array:
        """(20, 2) the pixels round the inside of the lips, with the motion that no channel makes."""
        points = self.take.skin.rest[MOUTH] + self.take.skin_motion(np.array([frame]))[0, MOUTH]
        return self.take.camera.project(self.placed(points, frame))
