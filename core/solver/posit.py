"""A first pose of known points from one picture of them, in closed form."""

import numpy as np

from ..arrays import Array
from ..geometry.camera import Camera

_POSIT_ROUNDS = 6  # enough for exact pixels to give the pose, at the distances of the tests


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


def posit(camera: Camera, points: Array, pixels: Array, weights: Array) -> tuple[Array, Array]:
    """As `pose_from_points`, corrected for perspective by POSIT (DeMenthon and Davis; Wang 4.1)."""
    rotation, translation = pose_from_points(camera, points, pixels, weights)
    share, rays = (weights / weights.sum(axis=1, keepdims=True))[..., None], camera.rays(pixels)
    centre = (points * share).sum(axis=1)
    spread = points - centre[:, None]
    weighted = (spread * share).transpose(0, 2, 1)
    inverse = np.linalg.solve(weighted @ spread + 1e-10 * np.eye(3), weighted)
    depth = -(translation[:, 2] + (rotation[:, 2] * centre).sum(axis=1))
    for _ in range(_POSIT_ROUNDS):
        flat = rays[..., :2] * (1 - spread @ rotation[:, 2, :, None] / depth[:, None, None])
        left, sizes, right = np.linalg.svd(inverse @ flat, full_matrices=False)
        rows, depth = (left @ right).transpose(0, 2, 1), 1 / np.maximum(sizes.mean(axis=1), 1e-6)
        rotation = np.concatenate([rows, np.cross(rows[:, :1], rows[:, 1:])], axis=1)
    place = np.column_stack([(flat * share).sum(axis=1), -np.ones(len(depth))]) * depth[:, None]
    return rotation, place - (rotation @ centre[..., None])[..., 0]
