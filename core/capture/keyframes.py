"""Choosing a clip's keyframes, and among them the reference, with whose skin all other frames are compared.

The reference only has to show the face well. What expression it holds is solved from all keyframes, in `rest`.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.spatial.distance import cdist

from ..arrays import Array
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.motion import Motion, view_angles
from ..face.regions import BLINKS
from ..geometry.camera import Camera
from ..geometry.sampling import farthest_points
from ..geometry.units import MM
from ..solver.expression_prior import from_arkit
from ..tracking.track import Track
from .identity import Keyframes
from .observations import pixels_per_metre
from .options import FitOptions, ReferenceOptions

# Calm faces from many sides tell the head's shape, and lively ones give the textures of expressions. Round guesses.
_RESTING, _CALM, _LIVELY = 4, 14, 14
_NEAR_VIEW_RAD = np.radians(4)  # a view this far from the wanted one costs as much as a millimetre of expression
_WEIGHT_RAD = 0.075  # the turn that a unit of weight equals, in spreading the lively ones
_UNCOVERED = 0.3  # the most occlusion in a keyframe


def _expression_mm(predictions: Array, names: tuple[str, ...]) -> Array:
    """(T,) how far predictions (T, E) move the skin, channel by channel. A blink counts twice, as it hides the iris."""
    sizes = np.linalg.norm(average_face()[1:], axis=2).std(axis=1) / MM
    return predictions.clip(0) @ (from_arkit(sizes, names) + np.isin(names, BLINKS))


def _reference(track: Track, places: Array, cost: Array, options: ReferenceOptions, named: int | None) -> Array:
    """The best frame, and a few that show the same. places: (T, 468, 2) metres. cost: (T,) millimetres."""

    def apart(one: Array, other: Array) -> Array:
        squares = ((one - other) ** 2).sum(axis=-1)
        return np.sqrt(np.nansum(squares, axis=-1) / np.maximum(np.isfinite(squares).sum(axis=-1), 1))

    if named is None:
        speed = apart(places[1:], places[:-1]) / np.diff(track.times) if len(track) > 1 else np.zeros(1)
        blur = options.motion_seconds * maximum_filter1d(np.append(speed, speed[-1]), 3)[: len(track)] / MM
        named = int(np.where(track.found, cost + blur, np.inf).argmin())
    distance = np.where(track.found, apart(places, places[named]), np.inf)
    distance[named] = -1
    nearest = np.argsort(distance, kind="stable")[:_RESTING]
    return nearest[distance[nearest] < options.alike_m]


def choose_keyframes(
    track: Track, camera: Camera, rough: Motion, hidden: Array, names: tuple[str, ...], options: FitOptions
) -> Keyframes:
    """From each frame's pose and predicted weights, `rough`, and how surely (T,) its mouth is hidden."""
    effort, towards, costs = _expression_mm(rough.weights, names), view_angles(rough), options.reference
    cost = effort + costs.turn_mm * (1 - towards[:, 2]) + costs.hidden_mm * hidden
    scale = np.float32(np.median(pixels_per_metre(camera, rough)))
    resting = _reference(track, track.points[:, : lm.SKIN_COUNT] / scale, cost, costs, options.rest_frame)
    clear = np.flatnonzero(track.found & (hidden <= max(hidden[resting[0]], _UNCOVERED)))
    start, angles = int(np.searchsorted(clear, resting[0])), towards[clear, :2]
    views = angles[farthest_points(angles, start, _CALM)]
    calm = (effort[clear] + cdist(views, angles, "sqeuclidean") / _NEAR_VIEW_RAD**2).argmin(axis=1)
    looks = np.column_stack([towards[:, :2], _WEIGHT_RAD * rough.weights])
    others = clear[np.union1d(calm, farthest_points(looks[clear], start, _LIVELY)).astype(int)]
    frames = np.concatenate([resting, others])
    likest = np.bincount(cdist(looks[clear], looks[frames]).argmin(axis=1), minlength=len(frames))
    motion = replace(rough[frames], weights=rough.weights[frames].clip(0, 1))
    return Keyframes(frames, len(resting), track.points[frames], likest / likest.sum(), motion)
