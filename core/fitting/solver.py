"""The fitter: Gauss-Newton on the pose and weights of a batch of frames, for whatever terms it is handed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..geometry.camera import Camera
from .bounded import solve_bounded, solve_capped, solve_sparse
from .motion import POSE, Motion
from .terms import Term

_POSE_DAMPING = np.array([10.0] * 3 + [100.0] * 3)
"""Keeps a frame with too few points solvable: as if a step were known to within 18 degrees and 10 cm."""


@dataclass(frozen=True, eq=False)
class Bounds:
    """The least and the most of each weight, (W,) or (B, W); infinite where there is no bound.

    mixed: a mask of the first weights. They add up to 1 at most, or only `most` of them are used, if that is given.
    """

    low: Array
    high: Array
    mixed: Array | None = None
    most: int | None = None

    def __getitem__(self, frames: Array | list[int]) -> "Bounds":
        return replace(self, low=self.low[frames], high=self.high[frames])

    def widened(self, count: int) -> "Bounds":
        """The same bounds, followed by unbounded weights."""
        padding = [(0, 0)] * (self.low.ndim - 1) + [(0, count - self.low.shape[-1])]
        low = np.pad(self.low, padding, constant_values=-np.inf)
        high = np.pad(self.high, padding, constant_values=np.inf)
        return replace(self, low=low, high=high)

    def step(self, hessian: Array, gradient: Array, weights: Array) -> Array:
        """The best steps (B, n) that keep the weights (B, W), which are the last unknowns, within bounds."""
        first = gradient.shape[1] - weights.shape[1]
        low, high = np.full(gradient.shape, -np.inf), np.full(gradient.shape, np.inf)
        low[:, first:], high[:, first:] = self.low - weights, self.high - weights
        if self.mixed is None:
            return solve_bounded(hessian, gradient, low, high)
        members = np.pad(self.mixed, (first, weights.shape[1] - len(self.mixed)))
        if self.most:
            return solve_sparse(hessian, gradient, low, high, members, self.most)
        return solve_capped(hessian, gradient, low, high, members, 1 - weights @ members[first:])


def normal_equations(motion: Motion, terms: Sequence[Term]) -> tuple[Array, Array]:
    """The terms' Hessian (B, 6 + W, 6 + W) and gradient (B, 6 + W)."""
    size = POSE + motion.weights.shape[1]
    hessian, gradient = np.zeros((len(motion), size, size)), np.zeros((len(motion), size))
    hessian[:, range(POSE), range(POSE)] = _POSE_DAMPING
    for term in terms:
        term.add_to(hessian, gradient, motion)
    return hessian, gradient


def fit_motion(motion: Motion, terms: Sequence[Term], bounds: Bounds, steps: int) -> Motion:
    """Improve a motion by some steps, each an exact solve of the linearised cost within the bounds."""
    for _ in range(steps):
        motion = motion.stepped(bounds.step(*normal_equations(motion, terms), motion.weights))
    return motion


def pose_from_points(camera: Camera, points: Array, pixels: Array, weights: Array) -> tuple[Array, Array]:
    """A first rotation (B, 3, 3) and translation (B, 3), from a weak-perspective camera aimed at the face.

    points: (P, 3) of the head. pixels: (B, P, 2), finite. weights: (B, P), zero where a point was not seen.
    """
    share = (weights / weights.sum(axis=1, keepdims=True))[..., None]
    rays = camera.rays(pixels)
    back = -(rays * share).sum(axis=1)
    back /= np.linalg.norm(back, axis=1, keepdims=True)
    right = np.cross([0, 1, 0], back)
    right /= np.linalg.norm(right, axis=1, keepdims=True)
    aimed = np.stack([right, np.cross(back, right), back], axis=2)
    seen = rays @ aimed
    seen = seen[..., :2] / -seen[..., 2:]
    centre = (points * share).sum(axis=1)
    spread = points - centre[:, None]
    weighted = (spread * share).transpose(0, 2, 1)
    affine = np.linalg.solve(weighted @ spread + 1e-8 * np.eye(3), weighted @ seen)
    u, sizes, vt = np.linalg.svd(affine, full_matrices=False)
    rows = (u @ vt).transpose(0, 2, 1)
    rotation = aimed @ np.concatenate([rows, np.cross(rows[:, :1], rows[:, 1:])], axis=1)
    distance = 1 / np.maximum(sizes.mean(axis=1), 1e-6)
    return rotation, -back * distance[:, None] - (rotation @ centre[..., None])[..., 0]
