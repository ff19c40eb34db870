"""Bundle adjustment of one identity and one lens on the landmarks of a clip's keyframes."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..face import landmarks as lm
from ..face.motion import Motion
from ..face.template import skull_precision
from ..geometry.camera import Camera
from ..geometry.units import MM
from ..linalg import gram, weighted_sum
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
from ..tensor.model import FaceModel
from .observations import landmark_observations
from .subject import Subject, landmark_tensor

USUAL_FOCAL_MM = 40.0  # between a phone's 26 mm and a portrait lens's 60
_LOG_FOCAL_DEVIATION = 0.3  # puts those two within 1.5 deviations
_MOST_DEVIATIONS = 3.0  # of an identity weight, as in Papanek 3.5.5
# The rest are round guesses, checked by the pose and the shape of the accuracy benchmark.
_SIZE_DEVIATION_SHARE = 0.003
"""One camera cannot tell a small head from a far one, and a small head would make every error look small."""
_DEPTH_DEVIATION_SHARE = 0.02
"""Nor can it easily tell a deep face that turns a little from a flat one that turns a lot."""
_ROUNDS = 3  # a fourth changes no score
_RESTING_FRAMES, _OTHER_FRAMES = 1.0, 2.0
"""The network makes much the same errors in every frame, so all frames together count as only so many."""
_OFFSET_DEPTH_MM = 3.0
_OFFSET_RESTING_FRAMES, _OFFSET_OTHER_FRAMES = 100, 20
_MOST_LOG_ZOOM_STEP = 0.4
_ABSORBING_M = 3 * MM  # how closely each landmark's move must be taken up, beside one deviation of an identity weight


@dataclass(frozen=True, eq=False)
class Keyframes:
    """Frames that are fitted together. The first `resting` of them are the reference, and keep their weights.

    frames: (K,) their numbers. points: (K, 478, 2) landmarks. stand_for: (K,) the share of the clip most like each.
    """

    frames: Array
    resting: int
    points: Array
    stand_for: Array
    motion: Motion

    @property
    def shares(self) -> Array:
        """(K,) how much each frame's landmarks count."""
        others = len(self.frames) - self.resting
        return np.repeat([_RESTING_FRAMES / self.resting, _OTHER_FRAMES / max(others, 1)], [self.resting, others])

    def bounds(self, prior: ExpressionPrior) -> Bounds:
        low, high = (np.tile(side, (len(self.frames), 1)) for side in (prior.bounds.low, prior.bounds.high))
        low[: self.resting] = high[: self.resting] = self.motion.weights[: self.resting, : low.shape[1]]
        return replace(prior.bounds, low=low, high=high)


def prepare_model(model: FaceModel) -> None:
    """Fill the caches of what every fit needs of a model, for a core that would idle."""
    landmark_tensor(model)
    skull_precision(model)


def _proportions(subject: Subject, unknowns: int) -> tuple[Array, Array]:
    """By how many deviations the face is larger and deeper than the mean face (2,), and their slopes (2, S)."""
    moves, mean = subject.landmarks_by_identity, landmark_tensor(subject.model)[0, 0].astype(float)
    mean -= mean.mean(axis=0)
    size, depth = (np.tensordot(part, moves, 2) / (part**2).sum() for part in (mean * [1, 1, 0], mean * [0, 0, 1]))
    slopes = np.array([size / _SIZE_DEVIATION_SHARE, depth / _DEPTH_DEVIATION_SHARE])
    return slopes @ subject.identity, np.pad(slopes, ((0, 0), (0, unknowns - len(size))))


def shared_step(
    subject: Subject, hessian: Array, gradient: Array, prior: ExpressionPrior, lens_known: bool
) -> tuple[Array, Array, float]:
    """Add the priors and solve for shared unknowns that start with identity and end with the lens.

    Gives the new identity, the step of the unknowns in between, and the step of the lens.
    """
    count, focal_mm = len(subject.identity), subject.camera.focal_mm
    precision, mean_error = np.zeros(len(gradient)), np.zeros(len(gradient))
    precision[:count], mean_error[:count] = 1, subject.identity
    precision[-1], mean_error[-1] = _LOG_FOCAL_DEVIATION**-2, np.log(focal_mm / USUAL_FOCAL_MM)
    low, high = np.full(len(gradient), -np.inf), np.full(len(gradient), np.inf)
    if prior.bounded:
        low[:count], high[:count] = -_MOST_DEVIATIONS - subject.identity, _MOST_DEVIATIONS - subject.identity
    zoom = np.clip(np.log(np.array(FOCAL_RANGE_MM) / focal_mm), -_MOST_LOG_ZOOM_STEP, _MOST_LOG_ZOOM_STEP)
    low[-1], high[-1] = (0, 0) if lens_known else zoom
    excess, slopes = _proportions(subject, len(gradient))
    skull = skull_precision(subject.model)
    stiffness = np.diag(precision) + np.pad(skull, (0, len(gradient) - len(skull)))
    problem = (hessian + stiffness + slopes.T @ slopes, gradient + stiffness @ mean_error + excess @ slopes, low, high)
    step = solve_bounded(*(part[None] for part in problem))[0]
    if needs_mixing(subject.model, prior.convex):
        own = slice(subject.model.identity_count)
        mix = mixed_identity(subject.model, problem[0], subject.identity[own] + step[own])
        low[own] = high[own] = mix - subject.identity[own]
        step = solve_bounded(*(part[None] for part in problem))[0]
    return subject.identity + step[:count], step[count:-1], float(step[-1])


def by_identity(tensor: Array, weights: Array, spare: int) -> Array:
    """(B, P, 3, I + spare) how points whose tensor is (1 + I, 1 + E, P, 3) move with identity, at these expressions.

    spare: columns of zeros, for further unknowns.
    """
    mix = np.column_stack([np.ones(len(weights)), weights[:, : tensor.shape[1] - 1]]).astype(np.float32)
    moves = np.zeros((len(tensor) - 1 + spare, len(weights), *tensor.shape[2:]), np.float32)
    for own, layer in zip(moves, tensor[1:], strict=False):
        own[:] = weighted_sum(mix, layer)
    return np.moveaxis(moves, 0, -1)


def fit_identity(
    subject: Subject, keys: Keyframes, prior: ExpressionPrior, terms: list[Term], lens_known: bool
) -> tuple[Subject, Keyframes]:
    """The identity, the lens and the landmarks' offsets that explain the keyframes, given terms on their weights."""
    subject, keys = adjust(subject, keys, prior, terms, lens_known)
    keys, observations = _refit(subject, keys, terms, keys.bounds(prior))
    return subject.with_offsets(fit_offsets(subject, keys, observations)), keys


def absorbing(subject: Subject, change: Array) -> Subject:
    """The subject whose neutral face gives way, so that it looks the same with its weights changed by these (E,)."""
    moves = subject.landmarks_by_identity.reshape(3 * lm.SKIN_COUNT, len(subject.identity)) / _ABSORBING_M
    wanted = -weighted_sum(change, subject.landmarks.shapes[: len(change)]).ravel() / _ABSORBING_M
    step = np.linalg.solve(gram(moves) + np.eye(len(subject.identity)), wanted @ moves)
    return replace(subject, identity=subject.identity + step)


def adjust(
    subject: Subject, keys: Keyframes, prior: ExpressionPrior, terms: list[Term], lens_known: bool
) -> tuple[Subject, Keyframes]:
    """The identity and the lens. A known performer's model has no identity, so there it is the lens alone."""
    bounds = keys.bounds(prior)
    for _ in range(_ROUNDS):
        keys, observations = _refit(subject, keys, terms, bounds)
        moves = by_identity(landmark_tensor(subject.model), keys.motion.weights, spare=1)
        equations = bundle(keys.motion, [SharedTerm(subject.landmark_term(observations), moves)], terms, bounds)
        identity, _, zoom = shared_step(subject, *equations.reduced(keys.shares), prior, lens_known)
        camera, motion = zoomed(subject.camera, keys.motion, zoom)
        subject, keys = replace(subject, identity=identity, camera=camera), replace(keys, motion=motion)
    return subject, keys


def _refit(subject: Subject, keys: Keyframes, priors: list[Term], bounds: Bounds) -> tuple[Keyframes, Observations]:
    observations = landmark_observations(subject.camera, subject.outline, keys.motion, keys.points)
    terms = [subject.landmark_term(observations), *priors]
    keys = replace(keys, motion=solve(keys.motion, terms, bounds, SolverOptions("keyframes", 2)).motion)
    return keys, landmark_observations(subject.camera, subject.outline, keys.motion, keys.points)


def fit_offsets(subject: Subject, keys: Keyframes, observations: Observations) -> Array:
    """(468, 3) offsets that make the resting frames fit exactly; the other frames tell their depth."""
    camera, motion = subject.camera, keys.motion
    linear = linearise(camera, motion, subject.landmarks.points(motion.weights), replace(observations, loss=Squared()))
    shares = np.where(
        np.arange(len(motion)) < keys.resting, _OFFSET_RESTING_FRAMES / keys.resting, _OFFSET_OTHER_FRAMES / len(motion)
    )
    weighted = linear.by_point.transpose(0, 1, 3, 2) * shares[:, None, None, None]
    precision = (_OFFSET_DEPTH_MM * MM) ** -2
    hessian = (weighted @ linear.by_point).sum(axis=0) + precision * np.eye(3)
    gradient = (weighted @ linear.residuals[..., None]).sum(axis=0) + precision * subject.offsets[..., None]
    return subject.offsets - np.linalg.solve(hessian, gradient)[..., 0]


def usual_camera(width: int, height: int, focal_mm: float | None) -> Camera:
    return Camera.from_focal_mm(width, height, focal_mm or USUAL_FOCAL_MM)
