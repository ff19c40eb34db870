"""Choosing a clip's keyframes, and among them the reference, with whose skin all other frames are compared.

The reference only has to show the face well. What expression it holds is solved from all keyframes, in `rest`.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from ..arrays import Array
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.motion import Motion, view_angles
from ..geometry.camera import Camera
from ..geometry.sampling import farthest_points
from ..geometry.units import MM
from ..tracking.track import Track
from .clip_fit import Survey
from .identity import Keyframes
from .observations import pixels_per_metre
from .options import FitOptions

_RESTING = 4  # a round guess
_OF_EACH_KIND = (7, 14)
"""The fewest and the most calm faces, which tell the head's shape from many sides, and lively ones, for textures."""
_NEAR_VIEW_RAD = np.radians(4)  # a view this far from the wanted one costs as much as a millimetre of expression
_WEIGHT_RAD = 0.075  # the turn that a unit of weight equals, in spreading the lively ones
_UNCOVERED = 0.3  # the most occlusion in a keyframe


def _expression_mm(predictions: Array) -> Array:
    """(T,) how far predictions (T, 52) move the skin, channel by channel."""
    sizes = np.linalg.norm(average_face()[1:], axis=2).std(axis=1) / MM
    return predictions.clip(0) @ sizes


def _reference(track: Track, best: int, alike_px: float) -> Array:
    """The best frame, and a few whose landmarks lie near to its own."""
    squares = ((track.points[:, : lm.SKIN_COUNT] - track.points[best, : lm.SKIN_COUNT]) ** 2).sum(axis=-1)
    distance = np.sqrt(np.nansum(squares, axis=-1) / np.maximum(np.isfinite(squares).sum(axis=-1), 1))
    distance[~track.found] = np.inf
    distance[best] = -1
    nearest = np.argsort(distance, kind="stable")[:_RESTING]
    return nearest[distance[nearest] < alike_px]


def choose_keyframes(track: Track, survey: Survey, camera: Camera, rough: Motion, options: FitOptions) -> Keyframes:
    """rough: each frame's pose and predicted weights."""
    effort, towards, hidden = _expression_mm(survey.predictions), view_angles(rough), survey.hidden
    costs, best = options.reference, options.rest_frame
    if best is None:
        cost = effort + costs.turn_mm * (1 - towards[:, 2]) + costs.hidden_mm * hidden
        best = int(np.where(track.found, cost, np.inf).argmin())
    resting = _reference(track, best, costs.alike_m * float(np.median(pixels_per_metre(camera, rough))))
    clear = np.flatnonzero(track.found & (hidden <= max(hidden[resting[0]], _UNCOVERED)))
    start, angles = int(np.searchsorted(clear, resting[0])), towards[clear, :2]
    count = int(np.clip(len(clear) // options.frames_to_a_key, *_OF_EACH_KIND))
    views = angles[farthest_points(angles, start, count)]
    calm = (effort[clear] + cdist(views, angles, "sqeuclidean") / _NEAR_VIEW_RAD**2).argmin(axis=1)
    looks = np.column_stack([towards[:, :2], _WEIGHT_RAD * rough.weights])
    others = clear[np.union1d(calm, farthest_points(looks[clear], start, count)).astype(int)]
    frames = np.concatenate([resting, others])
    likest = np.bincount(cdist(looks[clear], looks[frames]).argmin(axis=1), minlength=len(frames))
    motion = replace(rough[frames], weights=rough.weights[frames].clip(0, 1))
    return Keyframes(frames, len(resting), track.points[frames], likest / likest.sum(), motion)
