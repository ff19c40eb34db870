"""Pose by POSIT (DeMenthon and Davis; Wang 4.1): a scaled orthographic pose, corrected for perspective in turn."""

import numpy as np

from ..arrays import Array
from ..geometry.camera import Camera
from .solver import pose_from_points

_ROUNDS = 6


def posit(camera: Camera, points: Array, pixels: Array, weights: Array) -> tuple[Array, Array]:
    """As `pose_from_points`, but exact for exact pixels."""
    rotation, translation = pose_from_points(camera, points, pixels, weights)
    share, rays = (weights / weights.sum(axis=1, keepdims=True))[..., None], camera.rays(pixels)
    centre = (points * share).sum(axis=1)
    spread = points - centre[:, None]
    weighted = (spread * share).transpose(0, 2, 1)
    inverse = np.linalg.solve(weighted @ spread + 1e-10 * np.eye(3), weighted)
    depth = -(translation[:, 2] + (rotation[:, 2] * centre).sum(axis=1))
    for _ in range(_ROUNDS):
        flat = rays[..., :2] * (1 - spread @ rotation[:, 2, :, None] / depth[:, None, None])
        left, sizes, right = np.linalg.svd(inverse @ flat, full_matrices=False)
        rows, depth = (left @ right).transpose(0, 2, 1), 1 / np.maximum(sizes.mean(axis=1), 1e-6)
        rotation = np.concatenate([rows, np.cross(rows[:, :1], rows[:, 1:])], axis=1)
    place = np.column_stack([(flat * share).sum(axis=1), -np.ones(len(depth))]) * depth[:, None]
    return rotation, place - (rotation @ centre[..., None])[..., 0]
