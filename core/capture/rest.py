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
from ..face.gaze import gaze_channels, gaze_from_weights, weights_from_gaze
from ..face.motion import Motion
from ..linalg import solve_systems
from ..solver.bundle import Bundle
from ..solver.gauss_newton import SolverOptions, hold_constant, linearised, marginalised, solve
from ..solver.quadratic import solve_bounded
from ..solver.terms import QuadraticTerm, Term
from . import gaze as eyes
from .apertures import rig_gaps
from .clip_fit import ClipFit
from .frame_fits import FrameFits
from .identity import absorbing, fit_offsets
from .observations import landmark_observations
from .options import RestOptions
from .predictions import prediction_errors

_ROUNDS = 6  # later ones move the shift by under 0.01
_HALF_OPEN = 0.5  # lids that the reference frames lower further tell nothing of their resting gap


def with_rest(fit: ClipFit, keys: FrameFits, evidence: list[Term]) -> ClipFit:
    """The fit with its rest and bias solved, from its fitted keyframes and the terms of their landmarks and pixels."""
    names, frames = fit.prior.names, fit.keys.frames
    measured = marginalised(keys.motion, [*evidence, fit.lid_term(keys.openness)], len(names))[0]
    is_free = not fit.options.rest_is_given and fit.options.rest.frames > 0
    turn = _gaze_shift(fit, keys) * is_free
    looking = weights_from_gaze(gaze_from_weights(fit.reference_weights, names) + turn, names)
    shift = (looking - fit.reference_weights) * gaze_channels(names)
    terms = fit.absolute_terms(frames, keys.gaze + turn, keys.openness)
    weights, bias = _solve(fit, _loosened(measured, fit.options.rest), terms, shift, ~gaze_channels(names) & is_free)
    if not is_free:
        return replace(fit, bias=bias)
    weights[: fit.keys.resting] = np.where(gaze_channels(names), looking, weights[0])
    motion = replace(fit.keys.motion, weights=np.hstack([weights, fit.keys.motion.weights[:, len(names) :]]))
    subject = absorbing(fit.subject, weights[0] - fit.reference_weights)
    return with_features_placed(replace(fit, subject=subject, keys=replace(fit.keys, motion=motion), bias=bias))


def _gaze_shift(fit: ClipFit, keys: FrameFits) -> Array:
    """(2, 2) by how much the predictions' gaze differs from the measured one, as far as the irises show."""
    predicted = gaze_from_weights(fit.survey.predictions[fit.keys.frames], fit.prior.names).mean(axis=1, keepdims=True)
    trust = (fit.keys.stand_for[:, None] * eyes.iris_trust(keys.openness))[..., None]
    return (trust * (fit.options.rest.gaze * predicted - keys.gaze)).sum(axis=0) / (trust.sum(axis=0) + 1e-9)


def _loosened(measured: QuadraticTerm, options: RestOptions) -> QuadraticTerm:
    """Measured changes with the error added that comes from a face which does not move as the model's does."""
    change = np.abs(measured.weights - measured.weights[0])
    deviation = options.least_error + options.error_share * (change + change.mean(axis=1, keepdims=True))
    widening = np.eye(change.shape[1]) + measured.precision * deviation[:, None] ** 2
    both = solve_systems(widening, np.concatenate([measured.precision, measured.slope[..., None]], axis=2))
    return replace(measured, precision=both[..., :-1], slope=both[..., -1])


def _solve(fit: ClipFit, measured: QuadraticTerm, terms: list[Term], shift: Array, free: Array) -> tuple[Array, Array]:
    """The keyframes' weights (K, E) and the bias (E,), by bundle adjustment. Only the `free` part of the shift moves."""
    count, bounds, options = len(shift), fit.prior.bounds, fit.options.rest
    frames = np.clip(fit.track.found.sum(), 1, max(options.frames, 1))
    terms = [*terms, fit.prior.term(options.prior / frames)]
    stiffness = block_diag(np.eye(count), prediction_errors(fit.prior.names).bias_precision)
    reach = np.concatenate([np.where(free, 1.0, 0), np.ones(count)])[None]
    weights = measured.weights
    for _ in range(_ROUNDS if free.any() else 2):
        shifted = replace(measured, weights=measured.weights + shift)
        predicted = linearised(weights, [fit.prediction_term(fit.keys.frames)])
        own = [shifted, predicted, *terms]
        weights = solve(Motion.unposed(weights), own, bounds, SolverOptions("rest", 2)).motion.weights
        total, held = linearised(weights, own), bounds.active(weights)
        hold_constant(total.precision, total.slope, held)
        coupling = np.concatenate([-shifted.precision, predicted.precision], axis=2) * ~held[..., None]
        shared = np.array([block_diag(*each) for each in zip(shifted.precision, predicted.precision, strict=True)])
        slope = np.hstack([-shifted.gradient(weights), predicted.gradient(weights)])
        equations = Bundle(total.precision, coupling, shared, total.slope, slope)
        hessian, gradient = equations.reduced(frames * fit.keys.stand_for)
        gradient += stiffness @ np.concatenate([0 * shift, fit.bias])
        step = solve_bounded((hessian + stiffness)[None], gradient[None], -reach, reach)[0]
        shift, fit = shift + step[:count], replace(fit, bias=fit.bias + step[count:])
    return weights, fit.bias


def with_features_placed(fit: ClipFit) -> ClipFit:
    """The fit with the landmarks' offsets, the eyeballs and the resting lids that its reference frames show."""
    subject, keys, weights = fit.subject, fit.keys, fit.reference_weights
    observations = landmark_observations(subject.camera, subject.outline, keys.motion, keys.points)
    subject, resting = subject.with_offsets(fit_offsets(subject, keys, observations)), keys.motion[: keys.resting]
    irises = eyes.iris_pixels(subject, resting, keys.points[: keys.resting])
    shift = eyes.centre_shift(subject, resting, irises, gaze_from_weights(weights, fit.prior.names))
    neutral, change = (part[:2] for part in rig_gaps(subject.on_mesh))
    left_open = 1 + change[:, : len(weights)] @ weights / np.maximum(neutral, 1e-4)
    seen = fit.survey.lids[keys.frames[: keys.resting]].mean(axis=0)
    lids = np.where(left_open > _HALF_OPEN, seen / left_open.clip(_HALF_OPEN), neutral)
    known = fit.options.known
    return replace(fit, subject=subject, eye_shift=np.nan_to_num(shift), lids=known.lids if known else lids)


def with_reference(fit: ClipFit, motion: Motion) -> ClipFit:
    """The fit with this motion in its reference frames, whose weights are then held at their mean."""
    weights, others = motion.weights.mean(axis=0, keepdims=True), fit.keys.motion[len(motion) :]
    held = replace(motion, weights=weights.repeat(len(motion), axis=0))
    return replace(fit, keys=replace(fit.keys, motion=Motion.joined([held, others.widened(weights.shape[1])])))
