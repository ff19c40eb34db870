"""What is solved for in each frame, and the points that it moves."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array

POSE = 6
"""A frame's unknowns are a small turn (3) and a shift (3) in the camera's frame, then the weights."""
MM = 1e-3


def blended(shapes: Array, weights: Array) -> Array:
    """(V, 3) a rig (1 + E, V, 3), the neutral face and each channel's offsets, at weights (E,)."""
    return shapes[0] + np.tensordot(weights, shapes[1:], 1)


@dataclass(frozen=True, eq=False)
class Motion:
    """B frames: rotation (B, 3, 3) and translation (B, 3) from the head's frame to the camera's, weights (B, W)."""

    rotation: Array
    translation: Array
    weights: Array

    def __len__(self) -> int:
        return len(self.weights)

    def __getitem__(self, frames: Array | slice | list[int]) -> "Motion":
        return Motion(self.rotation[frames], self.translation[frames], self.weights[frames])

    @classmethod
    def joined(cls, parts: Sequence["Motion"]) -> "Motion":
        return cls(
            np.concatenate([part.rotation for part in parts]),
            np.concatenate([part.translation for part in parts]),
            np.concatenate([part.weights for part in parts]),
        )

    def stepped(self, step: Array) -> "Motion":
        """The motion after a step (B, 6 + W) of its unknowns."""
        turn = Rotation.from_rotvec(step[:, :3]).as_matrix()
        return Motion(turn @ self.rotation, self.translation + step[:, 3:POSE], self.weights + step[:, POSE:])

    def widened(self, count: int) -> "Motion":
        """The same motion for a rig with more shapes, which are at zero."""
        weights = np.pad(self.weights, ((0, 0), (0, count - self.weights.shape[1])))
        return Motion(self.rotation, self.translation, weights)

    def to_camera(self, points: Array) -> Array:
        """Points (P, 3) or (B, P, 3) of the head, as (B, P, 3) in the camera's frame."""
        return points @ self.rotation.transpose(0, 2, 1) + self.translation[:, None]


@dataclass(frozen=True, eq=False)
class Rig:
    """Points of one person's head: rest (P, 3), and shapes (W, P, 3) that the weights mix in."""

    rest: Array
    shapes: Array

    def __len__(self) -> int:
        return len(self.rest)

    def __getitem__(self, points: Array | slice | list[int]) -> "Rig":
        return Rig(self.rest[points], self.shapes[:, points])

    @cached_property
    def by_point(self) -> Array:
        """(P, 3, W) the shapes in single precision, laid out for the Jacobian."""
        return np.ascontiguousarray(self.shapes.transpose(1, 2, 0), np.float32)

    def points(self, weights: Array) -> Array:
        """(B, P, 3) in the head's frame, for weights (B, W); weights beyond the rig's shapes are ignored."""
        offsets = (
            weights[:, : len(self.shapes)].astype(np.float32) @ self.by_point.reshape(3 * len(self), len(self.shapes)).T
        )
        return self.rest + offsets.reshape(len(weights), -1, 3)

    def placed(self, motion: Motion) -> Array:
        """(B, P, 3) in the camera's frame."""
        return motion.to_camera(self.points(motion.weights))
