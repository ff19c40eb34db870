"""Scattered-data interpolation (Pighin 5.1.2): a smooth field that moves the head onto all that its views show.

He first triangulates each point. Here each view's equation enters by itself, so one view of a point is enough,
and its uncertainty says how closely it is met. The field is likelier to be symmetric than not.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import solve
from scipy.spatial.distance import cdist

from ..arrays import Array
from ..fitting.motion import MM
from ..fitting.terms import linearise
from .evidence import Sighted
from .portrait import View

_SCALES = ((70 * MM, 4 * MM), (18 * MM, 1.5 * MM))
"""The width and the usual size of each of the field's parts."""
_SYMMETRY = 0.8
_MIRROR = np.array([-1.0, 1, 1])


def interpolate(shapes: Array, field: Array, evidence: Sequence[tuple[View, Sighted, float]]) -> Array:
    """(V, 3) offsets of a rig (1 + E, V, 3) that already has the offsets `field`, in place of those.

    evidence: what views show, each with the error, in deviations, at which a point counts half.
    """
    centres, rows, wanted = [], [], []
    for view, sighted, outlier in evidence:
        points = sighted.points.sample(shapes[0] + np.tensordot(view.motion.weights[0], shapes[1:], 1))
        linear = linearise(view.camera, view.motion, points[None], sighted.matches(outlier))
        slopes, errors = linear.by_point[0].astype(float), linear.errors[0]
        used = slopes.any(axis=2)
        centres.append(np.repeat(sighted.points.sample(shapes[0] - field), used.sum(axis=1), axis=0))
        rows.append(slopes[used])
        wanted.append((np.einsum("pkd,pd->pk", slopes, sighted.points.sample(field)) - errors)[used])
    at, slopes = np.vstack(centres), np.vstack(rows)
    sides = ((1.0, np.ones(3)), (_SYMMETRY, _MIRROR))
    system = sum(share * _kernel(at, at * flip) * (slopes @ (slopes * flip).T) for share, flip in sides)
    forces = solve(system + np.eye(len(at)), np.concatenate(wanted), assume_a="sym")[:, None] * slopes
    return sum((share * _kernel(shapes[0] - field, at * flip) @ (forces * flip) for share, flip in sides), 0 * field)


def _kernel(points: Array, centres: Array) -> Array:
    """His exponential, times a factor that rounds its peak, which would leave a dimple at each point."""
    distances = cdist(points, centres).astype(np.float32)
    return sum(
        (size**2 * (1 + distances / width) * np.exp(-distances / width) for width, size in _SCALES), 0 * distances
    )
