"""What shape keys do, judged by how they move the skin and the irises."""

from functools import cache

import numpy as np
from scipy.optimize import linear_sum_assignment, nnls
from scipy.spatial.distance import cdist

from ..arrays import Array
from ..face import arkit
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.gaps import LIDS, gaps
from ..face.gaze import IRISES, gaze_from_weights
from ..tracking.on_mesh.face import MeshFace
from .control_rig import BLINKS, GAZE
from .metric import weighed
from .proportions import motion_scale

ALIKE = 0.65
"""The cosine from which a key is taken for a channel."""

_DEPTH = 0.7
_MANY = 20
_EXPLAINED = 0.55
_FAINT = 0.1
_SKULL, _SKULL_SHARE = [6, 127, 162, 168, 197, 234, 356, 389, 454], 0.3
_LOCAL, _FEATURE_REACH = 0.7, 0.012
_LEAST_TURN = np.radians(4)
_EYEBALL = 0.45
"""An eyeball's radius, as a share of the eye's width."""


def open_gaps(face: MeshFace) -> Array:
    """(2, 3) how far the pairs of `LIDS` lie apart where eyeballs show the lids' rims, else 0."""
    return np.maximum(gaps(face.points, LIDS), 0) * (face.eyeballs & (not face.clicked))[:, None]


def standard_rows(face: MeshFace, mask: Array | float = 1.0) -> Array:
    """(52, n) the ARKit channels on this face's proportions, as `key_rows` gives keys."""
    average = average_face()[:, : lm.SKIN_COUNT]
    ratios = open_gaps(face) / gaps(average[0], LIDS)
    return key_rows(average[1:] * mask * motion_scale(average[0], face.points[: lm.SKIN_COUNT], ratios))


def key_rows(shapes: Array) -> Array:
    return weighed(shapes[:, : lm.SKIN_COUNT], _DEPTH)


def likeness(rows: Array, others: Array) -> tuple[Array, Array]:
    """The cosines between rows that broadcast together, and the ratios of their lengths."""
    one, other = (np.maximum(np.linalg.norm(each, axis=-1), 1e-9) for each in (rows, others))
    return np.einsum("...n,...n->...", rows, others) / (one * other), one / other


def guess_recipes(face: MeshFace, shapes: Array, taken: Array) -> Array:
    """(K, 52) the recipes of keys that move the landmarks (K, 478, 3) so; zeros for one that is no expression.

    Among many keys, each is paired with a channel that is not `taken` (52,). One of a few is a mix of channels.
    """
    rows, standard, recipes = key_rows(shapes), standard_rows(face), gaze_recipes(face, shapes)
    cosines, ratios = likeness(rows[:, None], standard)
    cosines *= (ratios > _FAINT) & ~(taken | recipes.any(axis=0)) & ~recipes.any(axis=1, keepdims=True)
    cosines *= np.linalg.norm(standard, axis=1) > 0.01
    if len(shapes) + taken.sum() >= _MANY:
        for key, channel in zip(*linear_sum_assignment(np.where(cosines > ALIKE, cosines, 0), True), strict=True):
            recipes[key, channel] += ratios[key, channel] * (cosines[key, channel] > ALIKE)
    for key in np.flatnonzero(~recipes.any(axis=1)):
        recipes[key] = _mix(rows[key], standard)
    local = ~recipes.any(axis=1) & (likeness(key_rows(shapes[:, : lm.SKIN_COUNT] * _features()), rows)[1] > _LOCAL)
    if local.any():  # a cartoon's mouth opens while its chin stays still
        features = standard_rows(face, _features())
        recipes[local] = [_mix(row, features) for row in key_rows(shapes[local, : lm.SKIN_COUNT] * _features())]
    recipes[_reshapes_skull(shapes)] = 0
    return _with_true_blinks(face, shapes, recipes)


def gaze_recipes(face: MeshFace, shapes: Array) -> Array:
    """(K, 52) the recipes of the keys that turn eyeballs and do little else."""
    widths = np.ptp(face.points[np.array([lm.LEFT_EYE_CORNERS, lm.RIGHT_EYE_CORNERS]), 0], axis=1)
    shifts = shapes[:, IRISES, :2].mean(axis=2) * face.eyeballs[:, None]
    turns = shifts / np.maximum(_EYEBALL * widths, 1e-4)[:, None]
    tilts = np.stack([_tilt(face.points[iris], shapes[:, iris]) for iris in IRISES], axis=1)
    turns = np.where(np.abs(tilts - turns) < 0.5 * np.abs(turns), tilts, turns)
    turns *= (np.abs(turns) > _LEAST_TURN) & (np.abs(turns) == np.abs(turns).max(axis=2, keepdims=True))
    skin = np.linalg.norm(shapes[:, : lm.SKIN_COUNT], axis=2).max(axis=1)
    looks = gaze_from_weights(np.eye(len(arkit.NAMES)), arkit.NAMES) / arkit.FULL_GAZE**2
    return (
        np.maximum(np.tensordot(turns, looks, ([1, 2], [1, 2])), 0)
        * (skin < 1.2 * np.abs(shifts).max(axis=(1, 2)))[:, None]
    )


@cache
def _features() -> Array:
    """(468, 1) 1 on and about the lips and the lids, else 0."""
    rest = average_face()[0, : lm.SKIN_COUNT]
    edges = [*lm.INNER_UPPER_LIP, *lm.INNER_LOWER_LIP, *lm.INNER_LIP_CORNERS, *lm.EYE_RINGS[0], *lm.EYE_RINGS[1]]
    return (cdist(rest, rest[edges]).min(axis=1, keepdims=True) < _FEATURE_REACH).astype(float)


def _tilt(iris: Array, shifts: Array) -> Array:
    """(K, 2) the turns that tilt an iris (5, 3) so. They are exact whatever the eyeball's size, if it truly turns."""
    rim = iris[1:, :2] - iris[1:, :2].mean(axis=0)
    return -(np.linalg.pinv(rim) @ shifts[:, 1:, 2].T).T * arkit.FULL_GAZE / np.sin(arkit.FULL_GAZE)


def _reshapes_skull(shapes: Array) -> Array:
    """(K,) the keys that change the head's build, which no expression does."""
    travel = np.sort(np.linalg.norm(shapes, axis=2), axis=1)[:, -20:].mean(axis=1)
    return np.linalg.norm(shapes[:, _SKULL], axis=2).mean(axis=1) > _SKULL_SHARE * travel


def _mix(row: Array, standard: Array) -> Array:
    """The few channels that add up to a key, or zeros if they explain too little of it."""
    sizes, size = np.linalg.norm(standard, axis=1), np.linalg.norm(row)
    recipe, chosen = np.zeros(len(standard)), np.flatnonzero(~GAZE & (sizes > 0.01))
    for _ in range(2):
        if size < 0.02 or len(chosen) == 0:
            return recipe
        ridge = np.diag(0.15 * sizes[chosen])
        amounts = nnls(np.vstack([standard[chosen].T, ridge]), np.pad(row, (0, len(chosen))))[0]
        kept = amounts * sizes[chosen] > 0.12 * size
        chosen, amounts = chosen[kept], amounts[kept]
    recipe[chosen] = amounts
    return recipe * (likeness(row, recipe @ standard)[0] > _EXPLAINED)


def _with_true_blinks(face: MeshFace, shapes: Array, recipes: Array) -> Array:
    """A blink's strength is the share of the eye's opening that it shuts."""
    for eye, (channel, opening) in enumerate(zip(BLINKS, open_gaps(face).mean(axis=1), strict=True)):
        if opening > 0:
            shut = np.maximum(-gaps(shapes, LIDS)[:, eye].mean(axis=1) / opening, 0)
            recipes[:, channel] = np.where(recipes[:, channel] > 0.25, shut, recipes[:, channel])
    return recipes
