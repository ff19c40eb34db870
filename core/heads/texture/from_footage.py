"""A performer's textures from the best frames of footage: the calm skin, and that of key expressions (Pighin 6.1.1)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...face import arkit
from ...face.head import Head, Looks, View
from ...face.intensity import take_intensity
from ...face.motion import view_angles
from ...face.regions import BLINKS
from ...face.revisions import MEASURED, KeySet, motion_on, revision_of_take
from ...face.take import Take
from ...face.take_footage import footage_of
from ...geometry.sampling import farthest_points
from ...io.seek import frames_numbered
from ...progress import Progress, silent
from ...settings import TextureSettings
from ...tensor.model import FaceModel
from ...tracking.landmarker import Face, Landmarker
from ..double.painting import paint_double
from .frames import clear_frames, teeth_frames
from .segmentation import find_subject
from .sight import Sight
from .teeth import with_teeth
from .wrinkles import WRINKLING, ironed

# All are set by eye.
_VIEWS, _NEAR_VIEW_RAD, _OTHER_VIEW_RAD = 5, np.radians(6), np.radians(4)
_DOUBT_COST, _TURNING_COST_S, _UNTRACKED_COST = 4.0, 0.5, 100.0
_KEY_ACTIONS = (
    {"browInnerUp": 0.5, "browOuterUp": 0.25},
    {"browDown": 0.5},
    {"mouthSmile": 0.4},
    {"noseSneer": 0.35, "mouthFrown": 0.35},
)
"""Each gets a texture of the frame that shows it most, if that is `_KEY_WEIGHT` beyond the calmest frame."""
_KEY_WEIGHT, _KEY_FACING_COSINE = 0.25, 0.93
_TEXELS_PER_FACE_PIXEL = 3.0  # the face spans a third of the built-in head's texture
_LEAST_TEXTURE_PX = 1024


def _costs(take: Take) -> Array:
    """(T,) how badly each frame shows the skin: blurred by a turn, ill fitted, or with shut eyes."""
    angles = view_angles(take.motion(()))[:, :2]
    speed = np.linalg.norm(np.gradient(angles, axis=0), axis=1) * take.rate if len(take) > 1 else 0
    doubt = _DOUBT_COST * (1 - take.confidence) + _UNTRACKED_COST * ~take.tracked
    return doubt + take.weights_of(BLINKS).sum(axis=1) + _TURNING_COST_S * speed


def _channels(take: Take) -> Array:
    """(T, 52) the weights as the built-in model's keys have them."""
    return KeySet(MEASURED).from_revision(take.weights_of(arkit.NAMES), arkit.NAMES, revision_of_take(take))


def best_frames(take: Take) -> Array:
    """Calm, steady, well-fitted frames with open eyes: one near the rest, then views that differ from it."""
    angles, cost = view_angles(take.motion(()))[:, :2], _costs(take) + take_intensity(take)
    clear = clear_frames(take)
    good = np.flatnonzero(clear & (cost <= np.median(cost[clear])))
    start = int(np.abs(good - take.rest_frame).argmin())
    views = good[[start, *farthest_points(angles[good], start, _VIEWS - 1)]]
    apart = np.linalg.norm(angles - angles[views, None], axis=2) / _NEAR_VIEW_RAD
    frames: list[int] = []
    for frame in np.where(clear, cost + apart**2, np.inf).argmin(axis=1):
        if (np.linalg.norm(angles[frames] - angles[frame], axis=1) > _OTHER_VIEW_RAD).all():
            frames.append(frame)
    return np.array(frames)


def key_frames(takes: Sequence[Take], calm: Array) -> list[tuple[int, int]]:
    """The take and the frame of each key expression that is shown plainly beyond the `calm` weights (52,)."""
    keys = []
    for action in np.array([arkit.weights_of(each) for each in _KEY_ACTIONS]):
        shown = []
        for take in takes:
            facing = view_angles(take.motion(()))[:, 2] > _KEY_FACING_COSINE
            shown.append((_channels(take) - calm) @ action * (clear_frames(take) & facing))
        if shown[best := int(np.argmax([each.max() for each in shown]))].max() > _KEY_WEIGHT:
            score = shown[best] / shown[best].max() - _costs(takes[best]) / (2 * _DOUBT_COST)
            keys.append((best, int(np.where(shown[best] > _KEY_WEIGHT, score, -np.inf).argmax())))
    return list(dict.fromkeys(keys))


def _views(
    take: Take, model: FaceModel, shapes: Array, frames: Sequence[int], mouths: Sequence[int] = ()
) -> Iterator[tuple[int, View]]:
    """mouths: further frames, of which only the landmarks are needed."""
    motion, landmarker = motion_on(take, model), Landmarker()
    for frame, picture in frames_numbered(footage_of(take), take.times, np.union1d(frames, mouths).astype(int)):
        view = View(f"frame {frame + 1}", picture, take.camera, motion[[frame]])
        sight = Sight(view, shapes, model.topology)
        expected = model.landmarks.sample(sight.pixels)
        face = landmarker.read(picture, Face(np.pad(expected, ((0, 0), (0, 1))), 1.0).crop)
        subject = find_subject(sight) if frame in frames else None
        yield frame, replace(view, points=face.points[:, :2] if face else expected, subject=subject)


def looks_from_footage(
    takes: Sequence[Take], model: FaceModel, settings: TextureSettings, progress: Progress = silent
) -> Looks:
    """Textures from takes of one identity in this model. The first gives the calm skin, and all give expressions.

    Where the first take never rests, its wrinkles are ironed out of the calm skin and become an expression's.
    """
    first, names = takes[0], model.expression_names
    if not first.source or not first.was_fitted_with(model):
        raise InputError(first.source or "The take", f"was not captured from footage with the model {model.name}")
    shapes, frames = first.head_shapes(model), best_frames(first).tolist()
    calm = [(0, frame) for frame in frames]
    keys = [key for key in key_frames(takes, _channels(first)[frames[0]]) if key not in calm]
    views: dict[tuple[int, int], View] = {}
    for index, take in enumerate(takes):
        if wanted := [frame for owner, frame in calm + keys if owner == index]:
            for frame, view in _views(take, model, shapes, wanted, teeth_frames(take)):
                views[index, frame] = view
                progress("Reading the best frames", 0.5 * min(len(views) / len(calm + keys), 1))
            if (index, max(wanted)) not in views:
                raise InputError(take.source, "is no longer the footage that the take was captured from")
    progress("Blending the texture", 0.5)
    chosen = [views[key] for key in calm + keys]
    size = min(settings.size, _useful_size(chosen[0]))
    looks = paint_double(model, shapes, chosen, TextureSettings(size), expressive=range(len(calm), len(chosen)))
    wrinkling = np.array([name.startswith(WRINKLING) or name not in arkit.NAMES for name in names])
    looks = replace(looks, expressions=tuple((weights * wrinkling, picture) for weights, picture in looks.expressions))
    looks = with_teeth(looks, model, shapes, list(views.values()))
    return ironed(looks, model, shapes[0], chosen[0].motion.weights[0] * wrinkling)


def _useful_size(view: View) -> int:
    """The side of a texture, a power of two, beyond which a view has no more to give."""
    assert view.points is not None
    texels = _TEXELS_PER_FACE_PIXEL * np.ptp(view.points, axis=0).max()
    return max(1 << int(np.ceil(np.log2(texels + 1))), _LEAST_TEXTURE_PX)


def head_from_footage(take: Take, model: FaceModel, settings: TextureSettings, progress: Progress = silent) -> Head:
    """The performer, textured. `model` is the one that the take was fitted with."""
    sculpt = take.sculpt if len(take.sculpt) else np.zeros((model.vertex_count, 3))
    return Head(take.identity_in(model), sculpt, looks_from_footage([take], model, settings, progress))
