"""A face that was found on a mesh."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...face.average import average_face
from ...face.gaps import LIPS, gaps
from ...face.landmark_groups import INNER
from ...geometry.mesh import SurfacePoints
from ...geometry.similarity import Similarity
from ...geometry.units import MM

_HUMAN_MISFIT_SHARE = 0.12  # a round guess, tried on the test characters
SHUT_LIPS_M = 4 * MM
"""Lips that are nearer than this count as shut, at a human head's scale. A round guess."""


@dataclass(frozen=True, eq=False)
class MeshFace:
    """The head's frame is the built-in head's: Y up, facing +Z, life-size in metres, the origin between the ears.

    to_head: from the mesh's space to the head's frame.
    ties: the 478 landmarks on the mesh's vertices, and points: (478, 3) where they lie in the head's frame.
    eyeballs: (2,) whether the left and the right iris lie on a piece of their own, and not on the skin.
    outer: the landmarks on whatever is foremost, such as brows and eyes that are pieces of their own.
    clicked: whether the landmarks were guessed from the user's clicks.
    hollow_mouth: whether a cartoon's lips were seen to stand open before a hollow.
    """

    to_head: Similarity
    ties: SurfacePoints
    points: Array
    eyeballs: Array
    outer: SurfacePoints
    clicked: bool = False
    hollow_mouth: bool = False

    @property
    def misfit(self) -> float:
        """How far the inner landmarks lie from the average face's, as a share of its radius."""
        average = average_face()[0, INNER]
        return float(np.linalg.norm(self.points[INNER] - average, axis=1).mean() / np.sqrt(average.var(axis=0).sum()))

    @property
    def is_cartoon(self) -> bool:
        return self.clicked or self.misfit > _HUMAN_MISFIT_SHARE

    @property
    def lips_apart(self) -> float:
        """Metres, for a mouth that is modelled open, and else 0. A cartoon's mouth may be only painted."""
        gap = float(gaps(self.points, LIPS).mean())
        return gap * (gap > SHUT_LIPS_M and (self.hollow_mouth or not self.is_cartoon))
