"""Taking the wrinkles of a held expression out of a skin texture, so that they can come and go with the keys."""

from dataclasses import replace

import cv2
import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Array
from ...face import arkit
from ...face import landmarks as lm
from ...face.head import Looks
from ...face.skin_mesh import LIP_RING
from ...geometry.mesh import SKIN
from ...geometry.units import MM
from ...render.atlas import make_atlas
from ...tensor.model import FaceModel

WRINKLING = ("brow", "eyeSquint", "cheekSquint", "noseSneer", "mouthSmile", "mouthFrown", "mouthDimple", "mouthStretch")
"""The channels that fold the skin, by the start of their names."""
_FOREHEAD = ((103, 67, 109, 10, 338, 297, 332), (104, 69, 108, 151, 337, 299, 333))
_BESIDE_MOUTH = ((203, 206, 216, 212, 202), (423, 426, 436, 432, 422))
# All are set by eye.
_FOLDS: tuple[tuple[dict[str, float], tuple[tuple[int, ...], ...], float], ...] = (
    ({"browInnerUp": 1, "browOuterUp": 0.5}, _FOREHEAD, 12),
    ({"browDown": 1, "noseSneer": 0.5}, ((151, 9, 8, 168, 6),), 12),
    ({"mouthSmile": 0.8, "noseSneer": 1, "mouthFrown": 0.5}, _BESIDE_MOUTH, 10),
    ({"eyeSquint": 0.5, "cheekSquint": 0.5, "mouthSmile": 0.4}, ((156, 143, 111, 117), (383, 372, 340, 346)), 9),
)  # fmt: skip
"""For each place where skin folds: the actions that fold it, the landmarks along it, and its half width in mm."""
_FOLDING_WEIGHT = (0.15, 0.4)  # from a calm face's to a plain expression's
_WIDEST_FOLD_M, _FEATURE_EDGE_M = 7 * MM, 2.5 * MM
_FEATURES = (lm.LEFT_BROW, lm.RIGHT_BROW, *lm.EYE_RINGS, LIP_RING)
_MASK_PX = 256
_FADING_WIDTHS, _FARTHEST_M = (2 / 3, 4 / 3), 0.03  # the first is in half widths of a fold


def ironed(looks: Looks, model: FaceModel, neutral: Array, weights: Array) -> Looks:
    """Looks whose skin showed these weights (E,): that skin becomes their texture, and the calm one loses its folds."""
    held = dict(zip(model.expression_names, weights, strict=True))
    shown = np.array([held.get(name, 0.0) for name in arkit.NAMES])
    amounts = [np.interp((shown * arkit.weights_of(actions)).max(), _FOLDING_WEIGHT, (0, 1)) for actions, *_ in _FOLDS]
    if SKIN not in looks.pictures or not any(amounts):
        return looks
    skin, marks = looks.pictures[SKIN], model.landmarks.sample(neutral)
    places = make_atlas(model.topology, _MASK_PX).spread(neutral).astype(np.float32)
    mask = np.zeros(places.shape[:2], np.float32)
    for amount, (_, lines, reach_mm) in zip(amounts, _FOLDS, strict=True):
        for line in lines:
            apart = _distance(places, marks[list(line)]) / (reach_mm * MM)
            mask = np.maximum(mask, amount * np.interp(apart, _FADING_WIDTHS, (1, 0)), dtype=np.float32)
    metres = float(np.median(np.linalg.norm(np.diff(places, axis=1), axis=2)[mask[:, 1:] > 0]))
    for feature in _FEATURES:
        mask *= np.clip(_distance(places, marks[list(feature)]) / _FEATURE_EDGE_M - 1, 0, 1)
    side = 2 * round(_WIDEST_FOLD_M / metres * len(skin) / _MASK_PX / 2) + 1
    smooth = cv2.GaussianBlur(cv2.medianBlur(skin, min(2 * side + 1, 255)), (0, 0), side / 4)
    share = cv2.resize(mask, skin.shape[1::-1])
    calm = cv2.blendLinear(smooth, skin, share, 1 - share)
    return replace(looks, pictures={**looks.pictures, SKIN: calm}, expressions=((weights, skin), *looks.expressions))


def _distance(places: Array, line: Array) -> Array:
    """(H, W) metres from each place to the nearest of a line's points (n, 3), or of those half way between them."""
    points = np.concatenate([line, (line[1:] + line[:-1]) / 2])
    return cKDTree(points).query(places, distance_upper_bound=_FARTHEST_M)[0]
