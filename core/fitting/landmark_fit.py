"""Fitting a whole track's landmarks: the resting face, then identity and lens, then every frame."""

from dataclasses import dataclass, replace

import numpy as np

from .. import arkit
from .. import landmarks as lm
from ..arrays import Array
from ..geometry.camera import Camera
from ..parallel import ordered_map
from ..progress import Progress
from ..settings import CaptureSettings
from ..tensor.model import FaceModel
from ..tracking.track import Track
from . import gaze as eyes
from .identity import Keyframes, fit_identity, spread_frames, view_angles
from .landmark_matches import landmark_matches
from .motion import Motion
from .outline import sliding_paths
from .performer import Performer
from .prior import Guard, from_arkit
from .rest import Rest, find_rest
from .solver import fit_motion, pose_from_points
from .terms import PointTerm, Term

BATCH = 32
_KEYFRAMES = 24
_RESTING_KEYFRAMES = 8


@dataclass(frozen=True, eq=False)
class Fit:
    """A track as far as it is fitted. Arrays have a row for every frame; rows where no face was found mean nothing."""

    track: Track
    performer: Performer
    guard: Guard
    rest: Rest
    keys: Keyframes
    hints: Array
    motion: Motion
    gaze: Array
    confidence: Array


def batches(track: Track) -> list[Array]:
    frames = np.flatnonzero(track.found)
    return [frames[start : start + BATCH] for start in range(0, len(frames), BATCH)]


def gathered(track: Track, parts: list[Array]) -> Array:
    """The batches' rows as a row for every frame. A frame without a face repeats the last one with a face."""
    return np.concatenate(parts)[np.maximum(np.cumsum(track.found) - 1, 0)]


def gathered_motion(track: Track, parts: list[Motion]) -> Motion:
    return Motion.joined(parts)[np.maximum(np.cumsum(track.found) - 1, 0)]


def _rough_motion(performer: Performer, points: Array, weights: Array) -> Motion:
    points = points[:, : lm.SKIN_COUNT]
    seen = np.isfinite(points).all(axis=-1)
    pose = pose_from_points(performer.camera, performer.landmarks.rest, np.nan_to_num(points), seen)
    return Motion(*pose, weights)


def _fit_alone(performer: Performer, guard: Guard, points: Array) -> Motion:
    """Frames fitted with nothing known of the person but the model's mean."""
    motion = _rough_motion(performer, points, np.zeros((len(points), len(guard.names))))
    matches = landmark_matches(performer.camera, performer.outline, motion, points)
    terms: list[Term] = [PointTerm(performer.camera, performer.landmarks, matches), guard.term(motion.weights)]
    return fit_motion(motion, terms, guard.bounds, 2)


def _survey(track: Track, performer: Performer) -> tuple[Motion, Array]:
    """Every frame's rough pose, and a guess (T, 52) of its expression: the tracker's own if it has one."""
    names = performer.model.expression_names
    guard = Guard.of(names, "bounded")

    def look(frames: Array) -> Motion:
        if track.hints is None:
            return _fit_alone(performer, guard, track.points[frames])
        return _rough_motion(performer, track.points[frames], np.zeros((len(frames), len(names))))

    motion = gathered_motion(track, list(ordered_map(look, batches(track))))
    to_model = from_arkit(np.eye(len(arkit.NAMES)), names)
    return motion, motion.weights @ to_model.T if track.hints is None else track.hints


def _keyframes(track: Track, rough: Motion, rest: Rest, hints: Array, names: tuple[str, ...]) -> Keyframes:
    found = np.flatnonzero(track.found)
    features = np.column_stack([4 * view_angles(rough)[:, :2], 0.3 * hints])[found]
    others = found[spread_frames(features, int(np.searchsorted(found, rest.frame)), _KEYFRAMES)]
    resting = rest.alike[:: -(-len(rest.alike) // _RESTING_KEYFRAMES)]
    frames = np.concatenate([resting, others])
    weights = hints[frames].astype(float)
    weights[: len(resting)] = from_arkit(rest.weights, names)
    return Keyframes(frames, len(resting), track.points[frames], hints[frames], replace(rough[frames], weights=weights))


def fit_landmarks(track: Track, model: FaceModel, camera: Camera, settings: CaptureSettings, progress: Progress) -> Fit:
    """Fit a track that has at least one face. `camera` has the first guess of the lens."""
    progress("Fitting the head", 0)
    names = model.expression_names
    guard = Guard.of(names, settings.guard)
    offsets = np.zeros((lm.SKIN_COUNT, 3))
    performer = Performer(model, camera, np.zeros(model.identity_count), offsets, sliding_paths(model))
    rough, guesses = _survey(track, performer)
    turn = np.arccos(np.clip(view_angles(rough)[:, 2], -1, 1))
    rest = find_rest(guesses, turn, track.found, track.rate, settings.rest_frame)
    hints = from_arkit(rest.relative(guesses), names)
    keys = _keyframes(track, rough, rest, hints, names)
    performer, keys = fit_identity(performer, keys, guard, settings.focal_mm is not None)
    resting = keys.motion[: keys.resting]
    irises = eyes.iris_pixels(performer, resting, keys.points[: keys.resting])
    shift = eyes.centre_shift(performer, resting, irises, eyes.gaze_from_weights(rest.weights, arkit.NAMES))

    def fit(frames: Array) -> tuple[Motion, Array, Array]:
        points = track.points[frames]
        motion = _rough_motion(performer, points, hints[frames].astype(float))
        terms: list[Term] = [guard.term(hints[frames])]
        for steps in (2, 2):
            matches = landmark_matches(performer.camera, performer.outline, motion, points)
            seen = PointTerm(performer.camera, performer.landmarks, matches)
            motion = fit_motion(motion, [seen, *terms], guard.bounds, steps)
            gaze = eyes.to_angles(
                eyes.directions(performer, motion, eyes.iris_pixels(performer, motion, points), shift)
            )
            gaze = np.nan_to_num(gaze)
            terms = [terms[0], eyes.gaze_term(gaze, names)]
        progress("Fitting the performance", frames[-1] / len(track))
        return motion, gaze, np.ones(len(frames))

    motions, gazes, confidences = zip(*ordered_map(fit, batches(track)), strict=True)
    motion = gathered_motion(track, list(motions))
    return Fit(
        track,
        performer,
        guard,
        rest,
        keys,
        hints,
        motion,
        gathered(track, list(gazes)),
        gathered(track, list(confidences)),
    )
