"""A performer's texture from the best frames of a take's footage."""

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...face.head import Head, View
from ...face.intensity import take_intensity
from ...face.motion import Motion, view_angles
from ...face.regions import BLINKS
from ...face.take import Take
from ...face.take_footage import footage_of
from ...geometry.sampling import farthest_points
from ...io.seek import frames_numbered
from ...progress import Progress, silent
from ...settings import TextureSettings
from ...tensor.model import FaceModel
from ...tracking.landmarker import Face, Landmarker
from .blend import paint
from .segmentation import find_subject
from .sight import Sight

_VIEWS, _NEAR_VIEW_RAD = 5, np.radians(6)  # these and the costs are set by eye
_DOUBT_COST, _TURNING_COST_S, _UNTRACKED_COST = 4.0, 0.5, 100.0


def best_frames(take: Take, motion: Motion) -> Array:
    """The rising numbers of calm, steady, well-fitted frames with open eyes, from views as different as there are."""
    angles = view_angles(motion)[:, :2]
    speed = np.linalg.norm(np.gradient(angles, axis=0), axis=1) * take.rate if len(take) > 1 else 0
    acting = take_intensity(take) + take.weights_of(BLINKS).sum(axis=1)
    cost = acting + _DOUBT_COST * (1 - take.confidence) + _TURNING_COST_S * speed + _UNTRACKED_COST * ~take.tracked
    good = np.flatnonzero(cost <= np.quantile(cost[take.tracked], 0.5))
    start = int(np.abs(good - take.rest_frame).argmin())
    views = good[[start, *farthest_points(angles[good], start, _VIEWS - 1)]]
    apart = np.linalg.norm(angles - angles[views, None], axis=2) / _NEAR_VIEW_RAD
    return np.unique((cost + apart**2).argmin(axis=1))


def head_from_footage(take: Take, model: FaceModel, settings: TextureSettings, progress: Progress = silent) -> Head:
    """The performer, textured. `model` is the one that the take was fitted with."""
    if not take.source or not take.was_fitted_with(model):
        raise InputError(take.source or "The take", f"was not captured from footage with the model {model.name}")
    shapes, motion, landmarker = take.head_shapes(model), take.motion(model.expression_names), Landmarker()
    views: list[View] = []
    for frame, picture in frames_numbered(footage_of(take), take.times, best_frames(take, motion)):
        progress("Reading the best frames", 0.6 * len(views) / _VIEWS)
        view = View(f"frame {frame + 1}", picture, take.camera, motion[[frame]])
        sight = Sight(view, shapes, model.topology)
        expected = model.landmarks.sample(sight.pixels)
        face = landmarker.read(picture, Face(np.pad(expected, ((0, 0), (0, 1))), 1.0).crop)
        views.append(replace(view, points=face.points[:, :2] if face else expected, subject=find_subject(sight)))
    if not views:
        raise InputError(take.source, "is no longer the footage that the take was captured from")
    progress("Blending the texture", 0.6)
    sculpt = take.sculpt if len(take.sculpt) else np.zeros((model.vertex_count, 3))
    return Head(take.identity_in(model), sculpt, paint(model, shapes, views, replace(settings, mapping="uv")))
