"""The unknowns of a batch of frames: pose and weights."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array

POSE = 6
"""A frame's unknowns are a small turn (3) and a shift (3) in the camera's frame, then the weights."""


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

    @classmethod
    def unposed(cls, weights: Array) -> "Motion":
        """Frames of which only the weights (B, W) matter."""
        return cls(np.tile(np.eye(3), (len(weights), 1, 1)), np.zeros((len(weights), 3)), weights)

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


def view_angles(motion: Motion) -> Array:
    """(B, 3) the direction of the camera as the head sees it: +Z when the face looks into the lens."""
    towards = -motion.translation / np.linalg.norm(motion.translation, axis=1, keepdims=True)
    return Rotation.from_matrix(motion.rotation).inv().apply(towards)
