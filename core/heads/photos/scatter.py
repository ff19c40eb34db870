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
from .evidence import Sighted

_BROAD, _FINE = (70 * MM, 4 * MM), (18 * MM, 1.5 * MM)
"""The width and the usual size of each of the field's parts."""
_SIDES = ((1.0, np.ones(3)), (0.8, np.array([-1.0, 1, 1])))
"""How strongly a point moves its own side of the head, and the other."""
_BATCH = 128


@dataclass(frozen=True, eq=False)
class Witness:
    """A view, and what it shows: points, each set with its loss.

    freedom: (6,) how far its turn and shift may be off. step: (6,) how far they were moved already.
    """

    view: View
    evidence: Sequence[tuple[Sighted, Loss]]
    freedom: Array
    step: Array


def interpolate(shapes: Array, field: Array, witnesses: Sequence[Witness], supple: Array) -> tuple[Array, Array]:
    """For a rig (1 + E, V, 3) that has the offsets `field`: new offsets (V, 3) and steps (n, 6), in place of the old.

    supple: (V,) from 0 to 1, how much of the field's fine part each vertex takes.
    """
    rest, freedom = np.column_stack([shapes[0] - field, supple]), np.array([each.freedom for each in witnesses])
    centres, rows, moves, wanted = [], [], [], []
    for index, witness in enumerate(witnesses):
        view, face = witness.view, blended(shapes, witness.view.motion.weights[0])
        for sighted, loss in witness.evidence:
            points = sighted.points.sample(face)
            linear = linearise(view.camera, view.motion, points[None], sighted.matches(loss))
            slopes, by_pose = linear.by_point[0].astype(float), np.dstack([linear.by_turn[0], linear.by_shift[0]])
            used = slopes.any(axis=2)
            centres.append(np.repeat(sighted.points.sample(rest), used.sum(axis=1), axis=0))
            rows.append(slopes[used])
            moves.append(np.kron(np.eye(len(witnesses))[index], by_pose[used] * witness.freedom))
            made = np.einsum("pkd,pd->pk", slopes, sighted.points.sample(field)) + by_pose @ witness.step
            wanted.append((made - linear.residuals[0])[used])
    at, slopes, by_poses = np.vstack(centres), np.vstack(rows), np.vstack(moves)
    system = sum(share * _kernel(at, at, flip) * (slopes @ (slopes * flip).T) for share, flip in _SIDES)
    pulls = solve(system + by_poses @ by_poses.T + np.eye(len(at)), np.concatenate(wanted), assume_a="pos")
    forces = [((share * pulls[:, None] * slopes * flip).astype(np.float32), flip) for share, flip in _SIDES]

    def offsets(points: Array) -> Array:
        return np.sum([_kernel(points, at, flip) @ force for force, flip in forces], axis=0, dtype=float)

    parts = ordered_map(offsets, np.array_split(rest, len(rest) // _BATCH + 1))
    return np.vstack(list(parts)), (pulls @ by_poses).reshape(freedom.shape) * freedom


def _kernel(points: Array, centres: Array, flip: Array) -> Array:
    """His exponential, times a factor that rounds its peak, which would leave a dimple at each point.

    points, centres: (n, 4) places, and their suppleness.
    """
    distances = cdist(points[:, :3], centres[:, :3] * flip).astype(np.float32)
    broad, fine = (size**2 * (1 + distances / width) * np.exp(-distances / width) for width, size in (_BROAD, _FINE))
    return broad + fine * points[:, 3:].astype(np.float32) * centres[:, 3].astype(np.float32)
