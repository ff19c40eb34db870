"""One identity and one lens for a clip, from the landmarks of its best-spread frames."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..face import landmarks as lm
from ..face.motion import Motion
from ..face.template import skull_precision
from ..geometry.camera import Camera
from ..geometry.units import MM
from ..settings import FOCAL_RANGE_MM
from ..solver.bounds import Bounds
from ..solver.bundle import SharedTerm, bundle, zoomed
from ..solver.expression_prior import ExpressionPrior
from ..solver.gauss_newton import SolverOptions, solve
from ..solver.losses import Squared
from ..solver.quadratic import solve_bounded
from ..solver.reprojection import Observations, linearise
from ..solver.terms import Term
from ..tensor.mixing import mixed_identity, needs_mixing
from .observations import landmark_observations
from .subject import Subject

USUAL_FOCAL_MM = 40.0
_FOCAL_SPREAD = 0.3
_MOST_DEVIATIONS = 3.0
_SIZE_SPREAD = 0.003
"""One camera cannot tell a small head from a far one, and a small head would make every error look small."""
_DEPTH_SPREAD = 0.02
"""Nor can it easily tell a deep face that turns a little from a flat one that turns a lot."""
_ROUNDS = 4
_REST_SHARE = 1.0
_OTHERS_SHARE = 2.0
"""The network makes much the same errors in every frame, so all frames together count as only so many."""
_OFFSET_DEPTH_MM = 3.0
_OFFSET_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Keyframes:
    """Frames that are fitted together. The first `resting` of them show the resting face, and keep their weights.

    frames: (K,) their numbers. points: (K, 478, 2) landmarks. hints: (K, E) guesses of the weights.
    """

    frames: Array
    resting: int
    points: Array
    hints: Array
    motion: Motion

    @property
    def shares(self) -> Array:
        """(K,) how much each frame's landmarks count."""
        others = len(self.frames) - self.resting
        return np.repeat([_REST_SHARE / self.resting, _OTHERS_SHARE / max(others, 1)], [self.resting, others])

    def bounds(self, guard: ExpressionPrior) -> Bounds:
        low, high = (np.tile(side, (len(self.frames), 1)) for side in (guard.bounds.low, guard.bounds.high))
        low[: self.resting] = high[: self.resting] = self.motion.weights[: self.resting, : low.shape[1]]
        return replace(guard.bounds, low=low, high=high)


def _proportions(performer: Subject, unknowns: int) -> tuple[Array, Array]:
    """By how many spreads the face is larger and deeper than the mean face (2,), and their slopes (2, S)."""
    points = performer.model.landmarks[: lm.SKIN_COUNT]
    moves = performer.by_identity(points)
    mean: Array = performer.rig(points).rest - moves @ performer.identity
    mean -= mean.mean(axis=0)
    size, depth = (np.tensordot(part, moves, 2) / (part**2).sum() for part in (mean * [1, 1, 0], mean * [0, 0, 1]))
    slopes = np.array([size / _SIZE_SPREAD, depth / _DEPTH_SPREAD])
    return slopes @ performer.identity, np.pad(slopes, ((0, 0), (0, unknowns - len(size))))


def shared_step(
    performer: Subject, hessian: Array, gradient: Array, guard: ExpressionPrior, lens_known: bool
) -> tuple[Array, Array, float]:
    """Add the priors and solve for shared unknowns that start with identity and end with the lens.

    Gives the new identity, the step of the unknowns in between, and the step of the lens.
    """
    count, focal_mm = len(performer.identity), performer.camera.focal_mm
    precision, mean_error = np.zeros(len(gradient)), np.zeros(len(gradient))
    precision[:count], mean_error[:count] = 1, performer.identity
    precision[-1], mean_error[-1] = _FOCAL_SPREAD**-2, np.log(focal_mm / USUAL_FOCAL_MM)
    low, high = np.full(len(gradient), -np.inf), np.full(len(gradient), np.inf)
    if guard.bounded:
        low[:count], high[:count] = -_MOST_DEVIATIONS - performer.identity, _MOST_DEVIATIONS - performer.identity
    low[-1], high[-1] = (0, 0) if lens_known else np.clip(np.log(np.array(FOCAL_RANGE_MM) / focal_mm), -0.4, 0.4)
    excess, slopes = _proportions(performer, len(gradient))
    skull = skull_precision(performer.model)
    prior = np.diag(precision) + np.pad(skull, (0, len(gradient) - len(skull)))
    problem = (hessian + prior + slopes.T @ slopes, gradient + prior @ mean_error + excess @ slopes, low, high)
    step = solve_bounded(*(part[None] for part in problem))[0]
    if needs_mixing(performer.model, guard.convex):
        own = slice(performer.model.identity_count)
        mix = mixed_identity(performer.model, problem[0], performer.identity[own] + step[own])
        low[own] = high[own] = mix - performer.identity[own]
        step = solve_bounded(*(part[None] for part in problem))[0]
    return performer.identity + step[:count], step[count:-1], float(step[-1])


def by_identity(tensor: Array, weights: Array) -> Array:
    """(B, P, 3, I) how points whose tensor is (1 + I, 1 + E, P, 3) move with identity, at these expressions."""
    mix = np.column_stack([np.ones(len(weights)), weights[:, : tensor.shape[1] - 1]]).astype(np.float32)
    moves = mix @ tensor[1:].reshape(len(tensor) - 1, tensor.shape[1], tensor[0, 0].size)
    return moves.transpose(1, 2, 0).reshape(len(weights), *tensor.shape[2:], len(tensor) - 1)


def fit_identity(
    performer: Subject, keys: Keyframes, guard: ExpressionPrior, lens_known: bool
) -> tuple[Subject, Keyframes]:
    """The likeness, the lens and the landmarks' offsets that explain the keyframes."""
    tensor = performer.model.tensor_at(performer.model.landmarks[: lm.SKIN_COUNT])
    for _ in range(_ROUNDS):
        keys, matches = _refit(performer, keys, guard)
        moves = np.pad(by_identity(tensor, keys.motion.weights), [(0, 0)] * 3 + [(0, 1)])
        shared = [SharedTerm(performer.landmark_term(matches), moves)]
        equations = bundle(keys.motion, shared, [guard.term(keys.hints)], keys.bounds(guard))
        identity, _, zoom = shared_step(performer, *equations.reduced(keys.shares), guard, lens_known)
        camera, motion = zoomed(performer.camera, keys.motion, zoom)
        performer, keys = replace(performer, identity=identity, camera=camera), replace(keys, motion=motion)
    for _ in range(_OFFSET_ROUNDS):
        keys, matches = _refit(performer, keys, guard)
        performer = replace(performer, offsets=fit_offsets(performer, keys, matches))
    return performer, keys


def _refit(performer: Subject, keys: Keyframes, guard: ExpressionPrior) -> tuple[Keyframes, Observations]:
    matches = landmark_observations(performer.camera, performer.outline, keys.motion, keys.points)
    terms: list[Term] = [performer.landmark_term(matches), guard.term(keys.hints)]
    keys = replace(keys, motion=solve(keys.motion, terms, keys.bounds(guard), SolverOptions("keyframes", 2)).motion)
    return keys, landmark_observations(performer.camera, performer.outline, keys.motion, keys.points)


def fit_offsets(performer: Subject, keys: Keyframes, matches: Observations) -> Array:
    """(468, 3) offsets that make the resting frames fit exactly; the other frames tell their depth."""
    camera, motion = performer.camera, keys.motion
    linear = linearise(camera, motion, performer.landmarks.points(motion.weights), replace(matches, loss=Squared()))
    shares = np.where(np.arange(len(motion)) < keys.resting, 100 / keys.resting, 20 / len(motion))
    weighted = linear.by_point.transpose(0, 1, 3, 2) * shares[:, None, None, None]
    precision = (_OFFSET_DEPTH_MM * MM) ** -2
    hessian = (weighted @ linear.by_point).sum(axis=0) + precision * np.eye(3)
    gradient = (weighted @ linear.residuals[..., None]).sum(axis=0) + precision * performer.offsets[..., None]
    return performer.offsets - np.linalg.solve(hessian, gradient)[..., 0]


def usual_camera(width: int, height: int, focal_mm: float | None) -> Camera:
    return Camera.from_focal_mm(width, height, focal_mm or USUAL_FOCAL_MM)
