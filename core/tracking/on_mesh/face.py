"""A face that was found on a mesh."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...face.average import average_face
from ...face.landmark_groups import INNER
from ...geometry.mesh import SurfacePoints
from ...geometry.similarity import Similarity

_HUMAN_MISFIT_SHARE = 0.12  # a round guess, tried on the test characters


@dataclass(frozen=True, eq=False)
class MeshFace:
    """The head's frame is the built-in head's: Y up, facing +Z, life-size in metres, the origin between the ears.

    to_head: from the mesh's space to the head's frame.
    ties: the 478 landmarks on the mesh's vertices, and points: (478, 3) where they lie in the head's frame.
    eyeballs: (2,) whether the left and the right iris lie on a piece of their own, and not on the skin.
    outer: the landmarks on whatever is foremost, such as brows and eyes that are pieces of their own.
    clicked: whether the landmarks were guessed from the user's clicks.
    """

    to_head: Similarity
    ties: SurfacePoints
    points: Array
    eyeballs: Array
    outer: SurfacePoints
    clicked: bool = False

    @property
    def misfit(self) -> float:
        """How far the inner landmarks lie from the average face's, as a share of its radius."""
        average = average_face()[0, INNER]
        return float(np.linalg.norm(self.points[INNER] - average, axis=1).mean() / np.sqrt(average.var(axis=0).sum()))

    @property
    def is_cartoon(self) -> bool:
        return self.clicked or self.misfit > _HUMAN_MISFIT_SHARE
