"""A face that was found on a character, and the average face that it is measured against."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from ...arrays import Array
from ...face.average import average_face
from ...face.landmark_groups import INNER
from ...geometry.mesh import SurfacePoints
from ...geometry.textured_mesh import affine

_HUMAN = 0.12


@dataclass(frozen=True, eq=False)
class Face:
    """The head's frame is the built-in head's: Y up, facing +Z, life-size in metres, the origin between the ears.

    matrix: (4, 4) a similarity from the figure's space to the head's frame.
    ties: the 478 landmarks on the figure's vertices, and points: (478, 3) where they lie in the head's frame.
    eyeballs: (2,) whether the left and the right iris lie on a piece of their own, and not on the skin.
    outer: the landmarks on whatever is foremost, such as brows and eyes that are pieces of their own.
    clicked: whether the landmarks were guessed from the user's clicks.
    """

    matrix: Array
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
        return self.clicked or self.misfit > _HUMAN


def best_turn(points: Array, onto: Array) -> Array:
    """The rotation (3, 3) that best lays points (P, 3) on others."""
    return Rotation.align_vectors(onto - onto.mean(axis=0), points - points.mean(axis=0))[0].as_matrix()


def laid_on(points: Array, onto: Array, turn: Array | None = None) -> Array:
    """The similarity (4, 4), with this rotation or else the best, that gives points the centre and size of others."""
    turn = best_turn(points, onto) if turn is None else turn
    scale = np.sqrt(onto.var(axis=0).sum() / max(points.var(axis=0).sum(), 1e-30))
    matrix = affine(turn * scale, points.mean(axis=0))
    matrix[:3, 3] += onto.mean(axis=0)
    return matrix
