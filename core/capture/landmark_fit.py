"""Fitting a track's landmarks: the resting face, then identity and lens, then every frame."""

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face import landmarks as lm
from ..face.gaze import gaze_from_weights
from ..face.motion import Motion, view_angles
from ..geometry.camera import Camera
from ..geometry.sampling import farthest_points
from ..parallel import ordered_map
from ..progress import Progress
from ..solver.expression_prior import ExpressionPrior, arkit_channels, from_arkit
from ..solver.gauss_newton import SolverOptions, solve
from ..solver.posit import pose_from_points
from ..solver.terms import Term
from ..tensor.model import FaceModel
from ..tracking.occlusion import covered
from ..tracking.track import Track
from . import gaze as eyes
from .apertures import Apertures, lid_openness, measure_gaps, rig_gaps, seen_lip_gap
from .clip_fit import ClipFit, FitOptions, FrameFits
from .cues import measure_cues
from .identity import Keyframes, fit_identity, fit_lens, fit_offsets
from .observations import landmark_confidence, landmark_observations
from .outline import sliding_paths
from .rest import Rest, Survey, find_rest
from .subject import Subject

_BATCH = 48  # frames solved at once: more would be quicker still, but leave cores idle on a short clip
# Calm faces from many sides tell the head's shape, and lively ones give the textures of expressions. Round guesses.
_RESTING_KEYFRAMES, _CALM_KEYFRAMES, _LIVELY_KEYFRAMES = 4, 14, 14
_NEAR_VIEW_RAD = np.radians(4)  # a view this far from the wanted one costs as much as one channel at 1
_HINT_RAD = 0.075  # the turn that a unit of weight equals, in spreading the lively ones
_HALF_OPEN = 0.5  # lids that the reference frames lower further tell nothing of their resting gap
_UNCOVERED = 0.3  # the most occlusion in a keyframe


def _batches(frames: Array) -> list[Array]:
    return np.split(frames, range(_BATCH, len(frames), _BATCH))


def _rough_motion(subject: Subject, points: Array, weights: Array) -> Motion:
    points = points[:, : lm.SKIN_COUNT]
    seen = np.isfinite(points).all(axis=-1)
    pose = pose_from_points(subject.camera, subject.landmarks.rest, np.nan_to_num(points), seen)
    return Motion(*pose, weights.astype(float))


def first_look(track: Track, subject: Subject) -> tuple[Motion, Array, Array]:
    """With only the mean face: every frame's pose, its gaps (T, 3), and the best guess of ARKit weights (T, 52)."""
    prior = ExpressionPrior.of(subject.model.expression_names)

    def look(frames: Array) -> tuple[Motion, Array]:
        points = track.points[frames]
        motion = _rough_motion(subject, points, np.zeros((len(frames), len(prior.names))))
        if track.hints is None:
            observations = landmark_observations(subject.camera, subject.outline, motion, points)
            terms: list[Term] = [subject.landmark_term(observations), prior.term(motion.weights)]
            motion = solve(motion, terms, prior.bounds, SolverOptions("first look", 2)).motion
        return motion, measure_gaps(subject.camera, subject.landmarks.rest, motion, points)

    motions, gaps = zip(*ordered_map(look, _batches(np.flatnonzero(track.found))), strict=True)
    motion = Motion.joined(motions)[track.rows]
    fitted = motion.weights @ arkit_channels(prior.names).T
    return motion, np.concatenate(gaps)[track.rows], fitted if track.hints is None else track.hints


def _keyframes(track: Track, rough: Motion, rest: Rest, hints: Array, names: tuple[str, ...]) -> Keyframes:
    found = np.flatnonzero(track.found)
    start, angles = int(np.searchsorted(found, rest.frame)), view_angles(rough)[found, :2]
    effort = hints[found].sum(axis=1)
    calm = [
        int((effort + (np.linalg.norm(angles - angles[view], axis=1) / _NEAR_VIEW_RAD) ** 2).argmin())
        for view in farthest_points(angles, start, _CALM_KEYFRAMES)
    ]
    lively = farthest_points(np.column_stack([angles, _HINT_RAD * hints[found]]), start, _LIVELY_KEYFRAMES)
    others = found[np.union1d(calm, lively).astype(int)]
    resting = rest.alike[:: -(-len(rest.alike) // _RESTING_KEYFRAMES)]
    frames = np.concatenate([resting, others])
    weights = hints[frames].astype(float)
    weights[: len(resting)] = from_arkit(rest.weights, names)
    return Keyframes(frames, len(resting), track.points[frames], hints[frames], replace(rough[frames], weights=weights))


def resting_lids(rest: Rest, subject: Subject) -> Array:
    """(2,) metres between the lids at rest, as the network sees them, allowing for what the reference frames hold."""
    neutral, change = (part[:2] for part in rig_gaps(subject.on_mesh))
    left_open = 1 + change @ from_arkit(rest.weights, subject.model.expression_names) / np.maximum(neutral, 1e-4)
    return np.where(left_open > _HALF_OPEN, rest.lids / left_open.clip(_HALF_OPEN), neutral)


def with_eyes_placed(fit: ClipFit) -> ClipFit:
    """The fit with the eyeballs put where the resting frames show the resting gaze."""
    resting = fit.keys.motion[: fit.keys.resting]
    irises = eyes.iris_pixels(fit.subject, resting, fit.keys.points[: fit.keys.resting])
    gaze = gaze_from_weights(fit.rest.weights, arkit.NAMES)
    return replace(fit, eye_shift=np.nan_to_num(eyes.centre_shift(fit.subject, resting, irises, gaze)))


def with_landmarks_placed(fit: ClipFit) -> ClipFit:
    """The fit with the landmarks' offsets and the eyeballs that its keyframes show."""
    subject, keys = fit.subject, fit.keys
    observations = landmark_observations(subject.camera, subject.outline, keys.motion, keys.points)
    return with_eyes_placed(replace(fit, subject=subject.with_offsets(fit_offsets(subject, keys, observations))))


def with_reference(fit: ClipFit, motion: Motion) -> ClipFit:
    """The fit with this motion in its resting keyframes, whose weights are then held at their mean."""
    weights, others = motion.weights.mean(axis=0, keepdims=True), fit.keys.motion[len(motion) :]
    held = replace(motion, weights=weights.repeat(len(motion), axis=0))
    keys = replace(fit.keys, motion=Motion.joined([held, others.widened(weights.shape[1])]))
    channels = arkit_channels(fit.prior.names)
    rest = replace(fit.rest, weights=channels @ weights[0, : channels.shape[1]].clip(0, 1))
    return replace(fit, keys=keys, rest=rest)


def fit_clip(track: Track, model: FaceModel, camera: Camera, options: FitOptions) -> ClipFit:
    """What holds for the whole of a track that has at least one face. `camera` has the first guess of the lens."""
    names, known = model.expression_names, options.known
    offsets = known.offsets if known else np.zeros((lm.SKIN_COUNT, 3))
    subject = Subject(model, camera, np.zeros(model.identity_count), offsets, sliding_paths(model))
    rough, gaps, guesses = first_look(track, subject)
    lips, towards = seen_lip_gap(gaps, track.found), view_angles(rough)
    hidden, cues = covered(track.occlusion_cues, towards), measure_cues(track, camera, subject.on_mesh.rest, rough)
    survey = Survey(guesses, towards, gaps[:, :2], lips, track.found, track.rate, cues, hidden)
    rest = find_rest(survey, options.rest_frame)
    if known:
        calm = np.zeros(len(arkit.NAMES))
        rest = Rest(rest.frame, rest.alike, calm, np.diag(calm), calm, calm, known.lids, measured=True)
    channels = arkit_channels(names)
    prior = replace(ExpressionPrior.of(names, options.guard, model.kind), held=rest.emotion @ channels)
    clear, hints = track.found & (hidden <= max(hidden[rest.frame], _UNCOVERED)), rest.relative(guesses) @ channels
    keys = _keyframes(replace(track, found=clear), rough, rest, hints, names)
    fit = ClipFit(track, subject, prior, rest, keys, hints, Apertures(lid_openness(gaps, rest.lids), lips), options)
    if known:
        return _fit_lens(replace(fit, eye_shift=known.eye_shift))
    doubt, parted = channels.T @ rest.covariance @ channels, float(np.nan_to_num(lips[rest.alike]).mean())
    subject, keys = fit_identity(subject, keys, prior, doubt, parted, options.lens_known)
    fit = with_reference(replace(fit, subject=subject, keys=keys), keys.motion[: keys.resting])
    apertures = Apertures(lid_openness(gaps, resting_lids(fit.rest, subject)), lips)
    return with_eyes_placed(replace(fit, hints=fit.rest.relative(guesses) @ channels, apertures=apertures))


def _fit_lens(fit: ClipFit) -> ClipFit:
    """The fit of a known performer, of whom only the lens and the keyframes are left to solve."""
    if not fit.options.lens_known:
        keys = replace(fit.keys, motion=fit_frames(fit, fit.keys.frames).motion)
        fit = replace(fit, subject=fit_lens(fit.subject, keys, fit.prior))
    motion = fit_frames(fit, fit.keys.frames).motion
    return with_reference(replace(fit, keys=replace(fit.keys, motion=motion)), motion[: fit.keys.resting])


def fit_frames(fit: ClipFit, frames: Array, roughly: bool = False) -> FrameFits:
    """Fit some frames that have a face to their landmarks. roughly: near enough for the pixels to take over."""
    motion = _rough_motion(fit.subject, fit.track.points[frames], fit.hints[frames])
    openness = fit.apertures.openness[frames]
    for steps in (1, 1 if roughly else 2):
        seen = fit.landmark_term(frames, motion)
        terms = [seen, *fit.feature_terms(frames, fit.gaze(frames, motion), openness)]
        motion = solve(motion, terms, fit.prior.bounds, SolverOptions("frames to landmarks", steps)).motion
    return FrameFits(motion, fit.gaze(frames, motion), openness, landmark_confidence(seen, motion))


def fit_all_frames(fit: ClipFit, progress: Progress) -> FrameFits:
    """Fit the frames that were read, and mix the others from them."""
    read = fit.track.telling()
    parts, batches = [], _batches(read)
    for part in ordered_map(lambda frames: fit_frames(fit, frames), batches):
        parts.append(part)
        progress("Fitting the performance", len(parts) / len(batches))
    return FrameFits.joined(parts).spread(read, fit.track.times)
