"""Bundle adjustment: a step on what all frames share, such as identity and lens, with their own unknowns eliminated.

Papanek (3.5.6) alternates between the two. That creeps where they can stand in for each other, as
depth and turn can; the Schur complement takes the joint step at about the same cost.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..face.motion import POSE, Motion
from ..geometry.camera import Camera
from ..linalg import gram, matmul, solve_systems
from ..parallel import batched, ordered_map
from .bounds import Bounds
from .gauss_newton import hold_constant, normal_equations
from .reprojection import ReprojectionTerm, jacobian, linearise
from .terms import Term

_BATCH = 4  # frames whose Jacobian fits the cache


@dataclass(frozen=True, eq=False)
class SharedTerm:
    """A reprojection term whose points also depend on the S shared unknowns.

    by_shared: (B or 1, P, 3, S) how each point moves with each of them.
    The last shared unknown is the logarithm of the focal length, which also moves the head away so as to keep its size.
    """

    term: ReprojectionTerm
    by_shared: Array

    def normal_equations(self, motion: Motion) -> Array:
        """(B, n, n) the Gram matrices of `rows`, a few frames at a time on all cores."""
        parts = ordered_map(lambda frames: gram(self.rows(motion, frames)), list(batched(range(len(motion)), _BATCH)))
        return np.concatenate(list(parts))

    def rows(self, motion: Motion, frames: list[int]) -> Array:
        """(B, 2P, 6 + W + 1 + S) consecutive frames' Jacobian and residuals, then the shared unknowns' columns."""
        motion = motion[frames]
        moves = self.by_shared[frames[0] : frames[-1] + 1] if len(self.by_shared) > 1 else self.by_shared
        points = self.term.rig.points(motion.weights)
        linear = linearise(self.term.camera, motion, points, self.term.observations[frames])
        by_shared = linear.by_point @ moves.astype(np.float32, copy=False)
        by_shared[..., -1] += (linear.by_shift * zoom_shift(motion, points)[:, :, None]).sum(axis=-1)
        by_shared = by_shared.reshape(len(motion), -1, by_shared.shape[-1])
        return np.concatenate([jacobian(linear, self.term.rig), by_shared], axis=2)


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
        solved = solve_systems(self.own, self.coupling).transpose(0, 2, 1)
        hessian = self.shared - matmul(solved, self.coupling)
        gradient = self.shared_gradient - (solved @ self.own_gradient[..., None])[..., 0]
        return np.tensordot(weights, hessian, 1), weights @ gradient

    def own_steps(self, shared_step: Array) -> Array:
        """(B, 6 + W) each frame's best step, given the shared one."""
        return -solve_systems(self.own, (self.own_gradient + self.coupling @ shared_step)[..., None])[..., 0]


def bundle(
    motion: Motion, shared_terms: Sequence[SharedTerm], terms: Sequence[Term], bounds: Bounds, posed: Sequence[int] = ()
) -> Bundle:
    """Linearise about a fitted motion. Weights on a bound are held constant, as are the `posed` frames' poses."""
    own, own_gradient = normal_equations(motion, terms)
    count = shared_terms[0].by_shared.shape[-1]
    coupling = np.zeros((len(motion), own.shape[1], count))
    shared, shared_gradient = np.zeros((len(motion), count, count)), np.zeros((len(motion), count))
    for each in shared_terms:
        size, normal = POSE + len(each.term.rig.shapes), each.normal_equations(motion)
        own[:, :size, :size] += normal[:, :size, :size]
        own_gradient[:, :size] += normal[:, :size, size]
        coupling[:, :size] += normal[:, :size, size + 1 :]
        shared += normal[:, size + 1 :, size + 1 :]
        shared_gradient += normal[:, size + 1 :, size]
    constant = np.pad(bounds.active(motion.weights), ((0, 0), (POSE, 0)))
    constant[list(posed), :POSE] = True
    hold_constant(own, own_gradient, constant)
    coupling[constant] = 0
    return Bundle(own, coupling, shared, own_gradient, shared_gradient)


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
