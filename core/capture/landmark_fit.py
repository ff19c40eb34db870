"""Fitting a track's landmarks: identity, lens and rest, and then every frame."""

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face import landmarks as lm
from ..face.gaze import gaze_from_weights
from ..face.motion import Motion, view_angles
from ..geometry.camera import Camera
from ..parallel import even_size, ordered_map
from ..progress import Progress
from ..solver.expression_prior import ExpressionPrior, arkit_channels, from_arkit
from ..solver.gauss_newton import SolverOptions, solve
from ..solver.posit import pose_from_points
from ..solver.terms import Term
from ..tensor.model import FaceModel
from ..tracking.occlusion import covered
from ..tracking.track import Track
from .apertures import measure_gaps, rig_gaps, seen_lip_gap
from .clip_fit import ClipFit, Survey
from .frame_fits import FrameFits
from .identity import adjust, fit_identity
from .keyframes import choose_keyframes
from .observations import landmark_confidence, landmark_observations
from .options import FitOptions
from .outline import sliding_paths
from .rest import with_features_placed, with_reference, with_rest
from .subject import Subject

_BATCH = 128  # the most frames that are solved at once; more are no quicker


def _batches(frames: Array) -> list[Array]:
    size = even_size(len(frames), _BATCH)
    return np.split(frames, range(size, len(frames), size))


def _rough_motion(subject: Subject, points: Array, weights: Array) -> Motion:
    points = points[:, : lm.SKIN_COUNT]
    seen = np.isfinite(points).all(axis=-1)
    pose = pose_from_points(subject.camera, subject.landmarks.rest, np.nan_to_num(points), seen)
    return Motion(*pose, weights.astype(float))


def first_look(track: Track, subject: Subject) -> tuple[Motion, Array]:
    """With only the mean face: every frame's pose and predicted weights, and its gaps (T, 3)."""
    prior = ExpressionPrior.of(subject.model.expression_names)

    def look(frames: Array) -> tuple[Motion, Array]:
        points = track.points[frames]
        motion = _rough_motion(subject, points, np.zeros((len(frames), len(prior.names))))
        if track.predictions is None:
            observations = landmark_observations(subject.camera, subject.outline, motion, points)
            terms: list[Term] = [subject.landmark_term(observations), prior.term()]
            motion = solve(motion, terms, prior.bounds, SolverOptions("first look", 2)).motion
        else:
            motion = replace(motion, weights=from_arkit(track.predictions[frames].astype(float), prior.names))
        return motion, measure_gaps(subject.camera, subject.landmarks.rest, motion, points)

    motions, gaps = zip(*ordered_map(look, _batches(np.flatnonzero(track.found))), strict=True)
    return Motion.joined(motions)[track.rows], np.concatenate(gaps)[track.rows]


def fit_clip(track: Track, model: FaceModel, camera: Camera, options: FitOptions) -> ClipFit:
    """What holds for the whole of a track that has at least one face. `camera` has the first guess of the lens."""
    names, known = model.expression_names, options.known
    offsets = known.offsets if known else np.zeros((lm.SKIN_COUNT, 3))
    subject = Subject(model, camera, np.zeros(model.identity_count), offsets, sliding_paths(model))
    rough, gaps = first_look(track, subject)
    hidden = covered(track.occlusion_cues, view_angles(rough)) * options.terms.occlusion
    teeth = np.zeros((len(track), 2)) if track.teeth is None else track.teeth
    predictions = rough.weights @ arkit_channels(names).T
    if track.predictions is not None:  # they tell a calm frame even where the model has other channels
        predictions = track.predictions[track.found][track.rows].astype(float)
    survey = Survey(predictions, gaps[:, :2], seen_lip_gap(gaps, track.found), teeth, hidden)
    keys = choose_keyframes(track, survey, camera, rough, options)
    prior, lids = ExpressionPrior.of(names, options.guard, model.kind), rig_gaps(subject.on_mesh)[0][:2]
    fit = ClipFit(track, survey, subject, prior, keys, options, np.zeros(len(arkit.NAMES)), lids)
    fit = _with_lens(replace(fit, lids=known.lids, eye_shift=known.eye_shift)) if known else _with_identity(fit)
    solved = fit_frames(fit, keys.frames)
    return with_rest(fit, solved, [fit.landmark_term(keys.frames, solved.motion)])


def _with_identity(fit: ClipFit) -> ClipFit:
    """The reference frames start from their own predictions. Those of a named rest are calm, but for parted lips."""
    frames, is_named = fit.keys.frames[: fit.keys.resting], fit.options.rest_frame is not None
    start = fit.keys.motion[: len(frames)]
    start = replace(start, weights=start.weights * (not is_named))
    gaze, open_eyes = gaze_from_weights(start.weights, fit.prior.names), np.ones((len(frames), 2))
    predicted = fit.prediction_term(frames, float(not is_named))
    terms: list[Term] = [fit.prior.term(fit.options.rest.prior), predicted]
    terms += fit.absolute_terms(frames, gaze, open_eyes)
    fit = with_reference(fit, solve(start, terms, fit.prior.bounds, SolverOptions("reference", 3)).motion)
    terms = fit.prior_terms(fit.keys.frames)
    subject, keys = fit_identity(fit.subject, fit.keys, fit.prior, terms, fit.options.lens_known)
    return with_features_placed(replace(fit, subject=subject, keys=keys))


def _with_lens(fit: ClipFit) -> ClipFit:
    """The fit of a known performer, of whom only the lens and the keyframes are left to solve."""
    frames = fit.keys.frames
    if not fit.options.lens_known:
        keys = replace(fit.keys, motion=fit_frames(fit, frames).motion)
        terms = fit.prior_terms(frames)
        fit = replace(fit, subject=adjust(fit.subject, keys, fit.prior, terms, lens_known=False)[0])
    motion = fit_frames(fit, frames).motion
    return with_reference(replace(fit, keys=replace(fit.keys, motion=motion)), motion[: fit.keys.resting])


def fit_frames(fit: ClipFit, frames: Array) -> FrameFits:
    """Fit some frames that have a face to their landmarks."""
    predicted = from_arkit(fit.survey.predictions[frames], fit.prior.names).clip(0, 1)
    motion, openness = _rough_motion(fit.subject, fit.track.points[frames], predicted), fit.openness(frames)
    terms = [fit.landmark_term(frames, motion), *fit.weight_terms(frames, fit.gaze(frames, motion), openness)]
    motion = solve(motion, terms, fit.prior.bounds, SolverOptions("frames to landmarks", 1)).motion
    seen = fit.landmark_term(frames, motion)
    solved = FrameFits(motion, fit.gaze(frames, motion), openness, np.ones(len(frames)))
    solved = fit.concluded(frames, solved, [seen], fit.prior.bounds)
    return replace(solved, gaze=fit.gaze(frames, solved.motion), confidence=landmark_confidence(seen, solved.motion))


def fit_all_frames(fit: ClipFit, progress: Progress) -> FrameFits:
    """Fit the frames that were read, and mix the others from them."""
    read = fit.track.measured_frames()
    parts, batches = [], _batches(read)
    for part in ordered_map(lambda frames: fit_frames(fit, frames), batches):
        parts.append(part)
        progress("Fitting the performance", len(parts) / len(batches))
    return FrameFits.joined(parts).spread(read, fit.track.times)
