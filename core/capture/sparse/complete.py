"""Filling in the landmarks that a sparse track lacks, so that lids, lips and irises can be measured as usual."""

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...face import landmarks as lm
from ...face.motion import Motion
from ...face.rig import BlendshapeRig
from ...face.skin_mesh import spread
from ...geometry.camera import Camera
from ...geometry.units import MM
from ...progress import Progress
from ...solver.expression_prior import ExpressionPrior, arkit_channels
from ...solver.gauss_newton import SolverOptions, solve
from ...solver.losses import Cauchy
from ...solver.posit import posit
from ...solver.reprojection import Observations, ReprojectionTerm
from ...tracking.track import Track
from ..observations import pixels_per_metre

_POINT_MM, _OUTLINE_MM = 1.0, 6.0  # the deviation of a tracker's point, a round guess
_REACH_M = 0.015  # how far a residual carries to its neighbours; by eye
_SOLVER = SolverOptions("sparse points", 4)
_BATCH = 64


def as_predictions(weights: Array, prior: ExpressionPrior) -> Array:
    """A fit's weights (T, E) as a track's predictions. Without them an unusual build reads as an expression."""
    return weights @ arkit_channels(prior.names).T


def completed(track: Track, camera: Camera, rig: BlendshapeRig, prior: ExpressionPrior, progress: Progress) -> Track:
    """The track with each missing landmark where the rig's fit puts it, moved as its seen neighbours are.

    The outline stays as it is given: its landmarks mark the silhouette, which no other point tells.
    """
    points, found = track.points.copy(), np.flatnonzero(track.found)
    given = np.flatnonzero(np.isfinite(points[..., 0]).any(axis=0))
    inner = given[~np.isin(given, lm.OUTLINE)]
    weights = np.zeros((len(track), len(rig.shapes)))
    for start in range(0, len(found), _BATCH):
        progress("Fitting the points", start / len(found))
        frames = found[start : start + _BATCH]
        seen = points[frames]
        motion = _fit(camera, rig, prior, given, seen[:, given])
        fitted, weights[frames] = camera.project(rig.placed(motion)), motion.weights
        if len(inner):
            fitted += spread(rig, inner, (seen - fitted)[:, inner], _REACH_M)
        fitted[:, list(lm.OUTLINE)] = np.nan
        for pupil, *rim in (lm.LEFT_IRIS, lm.RIGHT_IRIS):
            fitted[:, rim] += np.nan_to_num(seen[:, pupil] - fitted[:, pupil])[:, None]
        points[frames] = np.where(np.isfinite(seen), seen, fitted)
    return replace(track, points=points, predictions=as_predictions(weights, prior))


def _fit(camera: Camera, rig: BlendshapeRig, prior: ExpressionPrior, given: Array, pixels: Array) -> Motion:
    rig, rest = rig[given], np.zeros((len(pixels), len(rig.shapes)))
    motion = Motion(*posit(camera, rig.rest, np.nan_to_num(pixels), np.isfinite(pixels[..., 0])), rest)
    deviation = np.where(np.isin(given, lm.OUTLINE), _OUTLINE_MM, _POINT_MM) * MM
    certainty = 1 / (deviation * pixels_per_metre(camera, motion)[:, None])
    points = ReprojectionTerm("points", camera, rig, Observations.isotropic(pixels, certainty, Cauchy(4.0)))
    return solve(motion, [points, prior.term()], prior.bounds, _SOLVER).motion
