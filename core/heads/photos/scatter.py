"""Scattered-data interpolation (Pighin 5.1.2): a smooth field that moves the head onto all that its views show.

He first triangulates each point. Here each view's equation enters by itself, so one view of a point is enough,
and its uncertainty says how closely it is met. The field is likelier to be symmetric than not. The cameras move
with it, or a pose that is a little off would be paid for by a bent skull.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve
from scipy.spatial.distance import cdist

from ...arrays import Array
from ...face.head import View
from ...face.rig import blended
from ...geometry.units import MM
from ...parallel import ordered_map
from ...solver.losses import Loss
from ...solver.reprojection import linearise
from .evidence import Correspondences

_BROAD_M, _FINE_M = (70 * MM, 4 * MM), (18 * MM, 1.5 * MM)  # each kernel's width and amplitude; set by eye
_SIDES = ((1.0, np.ones(3)), (0.8, np.array([-1.0, 1, 1])))  # a point's pull on its own side and the other; likewise
_BATCH = 128


@dataclass(frozen=True, eq=False)
class ViewEvidence:
    """A view, and what it shows: points, each set with its loss.

    pose_sd: (6,) how far its turn and shift may be off. step: (6,) how far they were moved already.
    """

    view: View
    evidence: Sequence[tuple[Correspondences, Loss]]
    pose_sd: Array
    step: Array


def interpolate(shapes: Array, field: Array, views: Sequence[ViewEvidence], supple: Array) -> tuple[Array, Array]:
    """Solve new offsets (V, 3) and pose steps (n, 6) for a rig (1 + E, V, 3) that has the offsets `field` already.

    supple: (V,) from 0 to 1, how much of the field's fine part each vertex takes.
    """
    rest, pose_sd = np.column_stack([shapes[0] - field, supple]), np.array([each.pose_sd for each in views])
    centres, rows, moves, residuals = [], [], [], []
    for index, seen in enumerate(views):
        view, face = seen.view, blended(shapes, seen.view.motion.weights[0])
        for found, loss in seen.evidence:
            points = found.points.sample(face)
            linear = linearise(view.camera, view.motion, points[None], found.observations(loss))
            slopes, by_pose = linear.by_point[0].astype(float), np.dstack([linear.by_turn[0], linear.by_shift[0]])
            used = slopes.any(axis=2)
            centres.append(np.repeat(found.points.sample(rest), used.sum(axis=1), axis=0))
            rows.append(slopes[used])
            moves.append(np.kron(np.eye(len(views))[index], by_pose[used] * seen.pose_sd))
            made = np.einsum("pkd,pd->pk", slopes, found.points.sample(field)) + by_pose @ seen.step
            residuals.append((made - linear.residuals[0])[used])
    at, slopes, by_poses = np.vstack(centres), np.vstack(rows), np.vstack(moves)
    system = sum(share * _kernel(at, at, flip) * (slopes @ (slopes * flip).T) for share, flip in _SIDES)
    pulls = solve(system + by_poses @ by_poses.T + np.eye(len(at)), np.concatenate(residuals), assume_a="pos")
    forces = [((share * pulls[:, None] * slopes * flip).astype(np.float32), flip) for share, flip in _SIDES]

    def offsets(points: Array) -> Array:
        return np.sum([_kernel(points, at, flip) @ force for force, flip in forces], axis=0, dtype=float)

    parts = ordered_map(offsets, np.array_split(rest, len(rest) // _BATCH + 1))
    return np.vstack(list(parts)), (pulls @ by_poses).reshape(pose_sd.shape) * pose_sd


def _kernel(points: Array, centres: Array, flip: Array) -> Array:
    """Matérn 3/2 covariances. Pighin's plain exponential has a peak, which leaves a dimple at each point.

    points, centres: (n, 4) places, and their suppleness.
    """
    apart = cdist(points[:, :3], centres[:, :3] * flip).astype(np.float32)
    broad, fine = (size**2 * (1 + apart / width) * np.exp(-apart / width) for width, size in (_BROAD_M, _FINE_M))
    return broad + fine * points[:, 3:].astype(np.float32) * centres[:, 3].astype(np.float32)
