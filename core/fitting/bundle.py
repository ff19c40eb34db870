"""One step on what all frames share, such as identity and lens, with each frame's own unknowns eliminated.

Papanek (3.5.6) alternates between the two. That creeps where they can stand in for each other, as
depth and turn can; the Schur complement takes the joint step at about the same cost.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..geometry.camera import Camera
from .motion import POSE, Motion, Rig
from .solver import Bounds, normal_equations
from .terms import Matches, Term, jacobian, linearise

_HELD = 1e9


@dataclass(frozen=True, eq=False)
class Evidence:
    """Points whose places depend on the shared unknowns.

    by_shared: (B or 1, P, 3, S) how each point moves with each of them.
    The last shared unknown is the logarithm of the focal length, which also moves the head away so as to keep its size.
    """

    rig: Rig
    matches: Matches
    by_shared: Array


@dataclass(frozen=True, eq=False)
class Bundle:
    """The normal equations of B frames, each over its own 6 + W unknowns and the S shared ones."""

    own: Array
    coupling: Array
    shared: Array
    own_gradient: Array
    shared_gradient: Array

    def reduced(self, weights: Array) -> tuple[Array, Array]:
        """The Hessian (S, S) and gradient (S,) of the shared unknowns, each frame counted `weights` (B,) times."""
        solved = np.linalg.solve(self.own, self.coupling).transpose(0, 2, 1)
        hessian = self.shared - solved @ self.coupling
        gradient = self.shared_gradient - (solved @ self.own_gradient[..., None])[..., 0]
        return np.tensordot(weights, hessian, 1), weights @ gradient

    def own_steps(self, shared_step: Array) -> Array:
        """(B, 6 + W) each frame's best step, given the shared one."""
        return -np.linalg.solve(self.own, (self.own_gradient + self.coupling @ shared_step)[..., None])[..., 0]


def bundle(
    camera: Camera, motion: Motion, evidence: Sequence[Evidence], terms: Sequence[Term], bounds: Bounds
) -> Bundle:
    """Linearise about a fitted motion. Weights that rest on a bound stay there."""
    own, own_gradient = normal_equations(motion, terms)
    count = evidence[0].by_shared.shape[-1]
    coupling = np.zeros((len(motion), own.shape[1], count))
    shared, shared_gradient = np.zeros((len(motion), count, count)), np.zeros((len(motion), count))
    for points in evidence:
        size = POSE + len(points.rig.shapes)
        rows = _rows(camera, motion, points)
        normal = rows.transpose(0, 2, 1) @ rows
        own[:, :size, :size] += normal[:, :size, :size]
        own_gradient[:, :size] += normal[:, :size, size]
        coupling[:, :size] += normal[:, :size, size + 1 :]
        shared += normal[:, size + 1 :, size + 1 :]
        shared_gradient += normal[:, size + 1 :, size]
    frames, weights = np.nonzero((motion.weights <= bounds.low + 1e-9) | (motion.weights >= bounds.high - 1e-9))
    own[frames, POSE + weights, POSE + weights] += _HELD
    return Bundle(own, coupling, shared, own_gradient, shared_gradient)


def _rows(camera: Camera, motion: Motion, evidence: Evidence) -> Array:
    points = evidence.rig.points(motion.weights)
    linear = linearise(camera, motion, points, evidence.matches)
    by_shared = linear.by_point @ evidence.by_shared.astype(np.float32)
    by_shared[..., -1] += (linear.by_shift * zoom_shift(motion, points)[:, :, None]).sum(axis=-1)
    return np.concatenate([jacobian(linear, evidence.rig), by_shared.reshape(len(motion), -1, by_shared.shape[-1])], 2)


def zoom_shift(motion: Motion, points: Array) -> Array:
    """(B, P, 3) the move in the camera's frame that looks like a unit step of the focal unknown."""
    shift = motion.to_camera(points)
    shift[..., 2] = motion.translation[:, None, 2]
    return shift


def zoomed(camera: Camera, motion: Motion, step: float) -> tuple[Camera, Motion]:
    """Camera and motion after a step of the focal unknown."""
    factor = float(np.exp(step))
    farther = Motion(motion.rotation, motion.translation * [1, 1, factor], motion.weights)
    return Camera(camera.width, camera.height, camera.focal_px * factor), farther
