"""The terms that the fitter is handed. Each is a cost on a batch of frames, in units of its own standard deviation."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..geometry.camera import Camera
from .motion import POSE, Motion, Rig


class Term(Protocol):
    def add_to(self, hessian: Array, gradient: Array, motion: Motion) -> None:
        """Add the Gauss-Newton Hessian (B, 6 + W, 6 + W) and the gradient (B, 6 + W) at this motion."""


@dataclass(frozen=True, eq=False)
class Matches:
    """Where P points were seen in B frames. Landmarks, optical flow, pixel cells and pins all take this form.

    pixels: (B, P, 2), finite.
    whitening: (B, P, 2, 2) turns an error in pixels into standard deviations. A point on an edge has
        one row of zeros, and a point that was not seen has two.
    outlier: the error, in standard deviations, at which a point counts half (Cauchy's loss).
    """

    pixels: Array
    whitening: Array
    outlier: float = 2.0

    @classmethod
    def isotropic(cls, pixels: Array, certainty: Array, outlier: float = 2.0) -> "Matches":
        """Matches whose certainty (B, P) is one over their standard deviation in pixels. NaN pixels were not seen."""
        seen = np.isfinite(pixels).all(axis=-1)
        whitening = (certainty * seen)[..., None, None] * np.eye(2)
        return cls(np.where(seen[..., None], pixels, 0), whitening.astype(np.float32), outlier)

    def of_points(self, points: Array) -> "Matches":
        return Matches(self.pixels[:, points], self.whitening[:, points], self.outlier)

    def trusted(self, trust: Array) -> "Matches":
        """The same matches with their certainty scaled by `trust` (B, P)."""
        return Matches(self.pixels, self.whitening * trust[..., None, None].astype(np.float32), self.outlier)


@dataclass(frozen=True, eq=False)
class Linearised:
    """Robustly weighted errors (B, P, 2), and their derivatives (B, P, 2, 3) by a turn, a shift, and a point's move."""

    errors: Array
    by_turn: Array
    by_shift: Array
    by_point: Array


def linearise(camera: Camera, motion: Motion, points: Array, matches: Matches) -> Linearised:
    """Compare points (B, P, 3) of the head's frame with their matches."""
    rotation = motion.rotation.astype(np.float32)
    turned = rotation @ points.astype(np.float32).transpose(0, 2, 1)
    x, y, z = (turned + motion.translation[..., None].astype(np.float32)).transpose(1, 0, 2)
    nearness = 1 / np.maximum(-z, np.float32(1e-3))
    x, y, focal = x * nearness, y * nearness, np.float32(camera.focal_px)
    across = camera.width / 2 + focal * x - matches.pixels[..., 0].astype(np.float32)
    down = camera.height / 2 - focal * y - matches.pixels[..., 1].astype(np.float32)
    per_across, per_down = np.ascontiguousarray(matches.whitening.transpose(3, 2, 0, 1), np.float32)
    errors = per_across * across + per_down * down
    robust = 1 / np.sqrt(1 + (errors**2).sum(axis=0) / np.float32(matches.outlier**2))
    gain = robust * focal * nearness
    dx, dy = per_across * gain, -per_down * gain
    dz = dx * x + dy * y
    tx, ty, tz = turned.transpose(1, 0, 2)
    by_turn = np.stack([ty * dz - tz * dy, tz * dx - tx * dz, tx * dy - ty * dx], axis=-1)
    by_shift = np.stack([dx, dy, dz], axis=-1)
    parts = (by_turn, by_shift, by_shift @ rotation)
    return Linearised((errors * robust).transpose(1, 2, 0), *(part.transpose(1, 2, 0, 3) for part in parts))


def jacobian(linear: Linearised, rig: Rig) -> Array:
    """(B, 2P, 6 + W + 1): the derivatives by a frame's unknowns, with the errors as the last column."""
    frames, points = linear.errors.shape[:2]
    rows = np.empty((points, 2, frames, POSE + len(rig.shapes) + 1), np.float32)
    rows[..., :3] = linear.by_turn.transpose(1, 2, 0, 3)
    rows[..., 3:POSE] = linear.by_shift.transpose(1, 2, 0, 3)
    rows[..., -1] = linear.errors.transpose(1, 2, 0)
    by_point = linear.by_point.transpose(1, 2, 0, 3).reshape(points, 2 * frames, 3)
    np.matmul(by_point, rig.by_point, out=rows.reshape(points, 2 * frames, -1)[..., POSE:-1])
    return rows.reshape(2 * points, frames, -1).transpose(1, 0, 2)


@dataclass(frozen=True, eq=False)
class PointTerm:
    """A rig's points should project onto their matches (Papanek 3.5.4, with a full perspective camera)."""

    camera: Camera
    rig: Rig
    matches: Matches

    def add_to(self, hessian: Array, gradient: Array, motion: Motion) -> None:
        count = len(self.rig.shapes)
        points = self.rig.points(motion.weights)
        rows = jacobian(linearise(self.camera, motion, points, self.matches), self.rig)
        normal = rows.transpose(0, 2, 1) @ rows
        hessian[:, : POSE + count, : POSE + count] += normal[:, :-1, :-1]
        gradient[:, : POSE + count] += normal[:, :-1, -1]


@dataclass(frozen=True, eq=False)
class LinearTerm:
    """G measures that are linear in the first w weights, such as the gap between the lids.

    `matrix` (G, w) times the weights should give `targets` (B, G), with `certainty` (B, G) one over the deviation.
    With `at_least`, only falling short of a target costs.
    """

    matrix: Array
    targets: Array
    certainty: Array
    at_least: bool = False

    def add_to(self, hessian: Array, gradient: Array, motion: Motion) -> None:
        count = self.matrix.shape[1]
        span = slice(POSE, POSE + count)
        errors = motion.weights[:, :count] @ self.matrix.T - self.targets
        certainty = self.certainty * (errors < 0) if self.at_least else self.certainty
        weighted = self.matrix.T * certainty[:, None] ** 2
        hessian[:, span, span] += weighted @ self.matrix
        gradient[:, span] += (weighted @ errors[..., None])[..., 0]


@dataclass(frozen=True, eq=False)
class PriorTerm:
    """Weights are drawn towards `mean` (B, w) with `precision` (w, w) or (B, w, w), and pay `price` (w,) for each unit.

    This is Papanek's regulariser (3.46). With weights that cannot be negative, the price keeps idle channels at zero.
    The term covers the weights from `first` on.
    """

    mean: Array
    precision: Array
    price: Array | float = 0.0
    first: int = 0

    def add_to(self, hessian: Array, gradient: Array, motion: Motion) -> None:
        count = self.precision.shape[-1]
        span = slice(POSE + self.first, POSE + self.first + count)
        hessian[:, span, span] += self.precision
        errors = motion.weights[:, self.first : self.first + count] - self.mean
        gradient[:, span] += (self.precision @ errors[..., None])[..., 0] + self.price


@dataclass(frozen=True, eq=False)
class PosePrior:
    """Draws the pose to that of `start`, with a `precision` (B, 6) for its turn and its shift."""

    start: Motion
    precision: Array

    def add_to(self, hessian: Array, gradient: Array, motion: Motion) -> None:
        turn = Rotation.from_matrix(motion.rotation @ self.start.rotation.transpose(0, 2, 1)).as_rotvec()
        hessian[:, range(POSE), range(POSE)] += self.precision
        gradient[:, :POSE] += self.precision * np.column_stack([turn, motion.translation - self.start.translation])
