"""Solving a person's resting face from a whole clip, together with the identity.

Landmarks and pixels measure each frame's change from the reference frame precisely, but not what that frame holds.
The predictions, the gaps of lips and teeth, and the bounds of the weights say that roughly, in every frame. So the
keyframes share two unknowns: a shift of all their weights, and the bias of this person's predictions. The identity
then gives way by the shift. Where the rest is given, only the bias is solved.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from ..arrays import Array
from ..face.gaze import gaze_channels, weights_from_gaze
from ..face.motion import Motion
from ..face.valid import valid_weights
from ..linalg import matmul
from ..solver.bundle import Bundle
from ..solver.gauss_newton import SolverOptions, hold_constant, linearised, marginalised, solve
from ..solver.losses import Cauchy
from ..solver.quadratic import solve_bounded
from ..solver.terms import QuadraticTerm, Term
from . import gaze as eyes
from .apertures import rig_gaps
from .clip_fit import ClipFit
from .frame_fits import FrameFits
from .identity import absorbing, fit_offsets
from .observations import landmark_observations
from .predictions import prediction_model

_ROUNDS = 4  # later ones move the shift by under 0.01
_HALF_OPEN = 0.5  # lids that the reference frames lower further tell nothing of their resting gap


def with_rest(fit: ClipFit, keys: FrameFits, evidence: list[Term]) -> ClipFit:
    """The fit with its rest and bias solved, from its fitted keyframes and the terms of their landmarks and pixels."""
    names, frames = fit.prior.names, fit.keys.frames
    measured = marginalised(keys.motion, [*evidence, fit.lid_term(keys.openness)], len(names))[0]
    measured = replace(measured, slope=0 * measured.slope)  # what the model cannot make is no sign of another rest
    is_free = not fit.options.rest_is_given and fit.options.rest.frames > 0
    looking = weights_from_gaze(keys.gaze[0], names)
    terms = fit.absolute_terms(frames, keys.gaze, keys.openness)
    start = np.where(gaze_channels(names) & is_free, looking, fit.reference_weights)
    reference, weights, bias = _solve(fit, measured, terms, start, is_free)
    if not is_free:
        return replace(fit, bias=bias)
    weights[: fit.keys.resting] = reference
    motion = replace(fit.keys.motion, weights=np.hstack([weights, fit.keys.motion.weights[:, len(names) :]]))
    subject = absorbing(fit.subject, reference - fit.reference_weights)
    return with_features_placed(replace(fit, subject=subject, keys=replace(fit.keys, motion=motion), bias=bias))


def _solve(
    fit: ClipFit, measured: QuadraticTerm, terms: list[Term], reference: Array, is_free: bool
) -> tuple[Array, Array, Array]:
    """The reference's weights (E,), the keyframes' (K, E), and the bias (52,), by bundle adjustment."""
    count, bounds, options = len(reference), fit.prior.bounds, fit.options.rest
    frames = np.clip(fit.track.found.sum(), 1, max(options.frames, 1))
    terms = [*terms, fit.prior.term(options.prior / frames)]
    by_bias, weights = prediction_model(fit.prior.names).by_bias, measured.weights
    moved = np.tensordot(weights - fit.reference_weights, fit.subject.on_mesh.shapes[:count], 1)
    shares = fit.keys.stand_for * Cauchy(options.near_m).weight((moved**2).sum(axis=2).mean(axis=1))
    free, unbounded = ~gaze_channels(fit.prior.names) & is_free, np.full(len(by_bias), np.inf)
    for _ in range(_ROUNDS if is_free else 2):
        shifted = replace(measured, weights=measured.weights + reference - fit.reference_weights)
        predicted = fit.prediction_term(fit.keys.frames, 1.0)
        own: list[Term] = [shifted, predicted, *terms]
        weights = solve(Motion.unposed(weights), own, bounds, SolverOptions("rest", 2)).motion.weights
        total, active = linearised(weights, own), bounds.active(weights)
        hold_constant(total.precision, total.slope, active)
        trusted = predicted.certainty[..., None] ** 2 * by_bias
        coupling = (
            np.concatenate([-shifted.precision, matmul(predicted.matrix.T, trusted)], axis=2) * ~active[..., None]
        )
        shared = np.array(list(map(block_diag, shifted.precision, matmul(by_bias.T, trusted))))
        missed = (weights @ predicted.matrix.T - predicted.targets) * predicted.certainty**2
        slope = np.hstack([-shifted.gradient(weights), missed @ by_bias])
        equations = Bundle(total.precision, coupling, shared, total.slope, slope)
        hessian, gradient = equations.reduced(frames * shares / shares.sum())
        hessian += np.eye(len(hessian))
        to_calm = options.calm * fit.prior.rarity * Cauchy(options.faint).weight(reference**2 @ free)
        gradient += np.concatenate([to_calm, fit.bias])
        low = np.concatenate([np.where(free, bounds.low - reference, 0), -unbounded])
        high = np.concatenate([np.where(free, bounds.high - reference, 0), unbounded])
        step = solve_bounded(*(part[None] for part in (hessian, gradient, low, high)))[0]
        reference, fit = reference + step[:count], replace(fit, bias=fit.bias + step[count:])
    return valid_weights(reference, fit.prior.names), weights, fit.bias


def with_features_placed(fit: ClipFit) -> ClipFit:
    """The fit with the landmarks' offsets, the eyeballs and the resting lids that its reference frames show."""
    subject, keys, weights = fit.subject, fit.keys, fit.reference_weights
    observations = landmark_observations(subject.camera, subject.outline, keys.motion, keys.points)
    subject, resting = subject.with_offsets(fit_offsets(subject, keys, observations)), keys.motion[: keys.resting]
    fit = replace(fit, subject=subject)
    shift = fit.eyeballs(eyes.iris_pixels(subject, resting, keys.points[: keys.resting]))
    neutral, change = (part[:2] for part in rig_gaps(subject.on_mesh))
    left_open = 1 + change[:, : len(weights)] @ weights / np.maximum(neutral, 1e-4)
    seen = fit.survey.lids[keys.frames[: keys.resting]].mean(axis=0)
    lids = np.where(left_open > _HALF_OPEN, seen / left_open.clip(_HALF_OPEN), neutral)
    known = fit.options.known
    return replace(fit, eye_shift=shift, lids=known.lids if known else lids)


def with_reference(fit: ClipFit, motion: Motion) -> ClipFit:
    """The fit with this motion in its reference frames, whose weights are then held at their mean."""
    weights, others = motion.weights.mean(axis=0, keepdims=True), fit.keys.motion[len(motion) :]
    held = replace(motion, weights=weights.repeat(len(motion), axis=0))
    return replace(fit, keys=replace(fit.keys, motion=Motion.joined([held, others.widened(weights.shape[1])])))
