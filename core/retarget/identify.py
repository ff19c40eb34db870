"""Finding the recipes of shape keys from how they move the skin and the irises."""

import numpy as np
from scipy.optimize import linear_sum_assignment, nnls
from scipy.spatial.distance import cdist

from ..arrays import Array
from ..face import arkit
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.gaps import LIDS, gaps
from ..face.gaze import IRISES, weights_from_gaze
from ..tracking.on_mesh.face import MeshFace
from .control_rig import BLINKS, GAZE, TONGUE
from .skin_motion import motion_scale, whitened

# Thresholds, all round guesses.
MATCH_COSINE, _MIX_COSINE = 0.65, 0.55  # from which a key is taken for a channel, and for a mix of channels
_DEPTH_SHARE = 0.7  # a mesh shows depth far better than video does
_MANY_KEYS = 20
_FAINT_SHARE, _STILL_CHANNEL_MM, _STILL_KEY_MM = 0.1, 0.01, 0.02
_MIX_RIDGE, _LEAST_MIX_SHARE, _LEAST_BLINK = 0.15, 0.12, 0.25  # shares of a channel, of a key, and of a blink
SKULL, _SKULL_SHARE, _FARTHEST_POINTS = [6, 127, 162, 168, 197, 234, 356, 389, 454], 0.3, 20
_LOCAL_SHARE, _FEATURE_REACH_M = 0.7, 0.012
_LEAST_TURN_DEG, _TILT_TOLERANCE_SHARE, _SKIN_PER_IRIS_SHIFT = 4, 0.5, 1.2
_EYEBALL_RADIUS_SHARE = 0.45  # of the eye's width: anatomy, about 12 mm to 27


def open_gaps(face: MeshFace) -> Array:
    """(2, 3) how far the pairs of `LIDS` lie apart where eyeballs show the lids' rims, else 0."""
    return np.maximum(gaps(face.points, LIDS), 0) * face.eyeballs[:, None]


def standard_shapes(face: MeshFace) -> Array:
    """(52, 468, 3) the ARKit channels on this face's proportions."""
    rest, shapes = average_face()[0, : lm.SKIN_COUNT], average_face()[1:, : lm.SKIN_COUNT]
    return shapes * motion_scale(rest, face.points[: lm.SKIN_COUNT], open_gaps(face) / gaps(rest, LIDS))


def as_rows(face: MeshFace, shapes: Array, mask: Array | float = 1.0) -> tuple[Array, Array]:
    """Whitened rows of the keys (K, n), and of the ARKit channels on this face's proportions (52, n)."""
    return skin_rows(shapes[:, : lm.SKIN_COUNT] * mask), skin_rows(standard_shapes(face) * mask)


def skin_rows(shapes: Array) -> Array:
    """Whitened rows of offsets (n, 468 or more, 3) that were measured on a mesh."""
    return whitened(shapes[:, : lm.SKIN_COUNT], _DEPTH_SHARE)


def compare(rows: Array, others: Array) -> tuple[Array, Array]:
    """The cosines between rows that broadcast together, and the ratios of their lengths."""
    one, other = (np.maximum(np.linalg.norm(each, axis=-1), 1e-9) for each in (rows, others))
    return np.einsum("...n,...n->...", rows, others) / (one * other), one / other


def guess_recipes(face: MeshFace, shapes: Array, taken: Array) -> Array:
    """(K, 52) the recipes of keys that move the landmarks (K, 478, 3) so; zeros for one that is no expression.

    Among many keys, each is paired with a channel that is not `taken` (52,). One of a few is a mix of channels.
    """
    (rows, standard), recipes = as_rows(face, shapes), _gaze_recipes(face, shapes)
    cosines, ratios = compare(rows[:, None], standard)
    free = ~taken & ~TONGUE & ~recipes.any(axis=0) & (np.linalg.norm(standard, axis=1) > _STILL_CHANNEL_MM)
    cosines *= (cosines > MATCH_COSINE) & (ratios > _FAINT_SHARE) & free & ~recipes.any(axis=1, keepdims=True)
    if len(shapes) + taken.sum() >= _MANY_KEYS:
        pairs = linear_sum_assignment(cosines, maximize=True)
        recipes[pairs] += (ratios * (cosines > 0))[pairs]
    for key in np.flatnonzero(~recipes.any(axis=1)):
        recipes[key] = _mix(rows[key], standard)
    local, standard = as_rows(face, shapes, _near_openings())  # a cartoon's mouth opens while its chin stays still
    for key in np.flatnonzero(~recipes.any(axis=1) & (compare(local, rows)[1] > _LOCAL_SHARE)):
        recipes[key] = _mix(local[key], standard)
    travel = np.linalg.norm(shapes, axis=2)  # no expression reshapes the skull
    recipes[travel[:, SKULL].mean(axis=1) > _SKULL_SHARE * np.sort(travel)[:, -_FARTHEST_POINTS:].mean(axis=1)] = 0
    for eye, (channel, opening) in enumerate(zip(BLINKS, open_gaps(face).mean(axis=1), strict=True)):
        if opening > 0:  # a blink's strength is the share of the eye's opening that it shuts
            blinks = recipes[:, channel] > _LEAST_BLINK
            recipes[blinks, channel] = np.maximum(-gaps(shapes[blinks], LIDS)[:, eye].mean(axis=1) / opening, 0)
    return recipes


def _gaze_recipes(face: MeshFace, shapes: Array) -> Array:
    """(K, 52) the recipes of the keys that turn eyeballs and do little else."""
    widths = np.ptp(face.points[np.array([lm.LEFT_EYE_CORNERS, lm.RIGHT_EYE_CORNERS]), 0], axis=1)
    shifts = shapes[:, IRISES, :2].mean(axis=2) * face.eyeballs[:, None]
    turns = shifts / np.maximum(_EYEBALL_RADIUS_SHARE * widths, 1e-4)[:, None]
    tilts = np.stack([_tilt(face.points[iris], shapes[:, iris]) for iris in IRISES], axis=1)
    turns = np.where(abs(tilts - turns) < _TILT_TOLERANCE_SHARE * abs(turns), tilts, turns)
    turns *= (abs(turns) > np.radians(_LEAST_TURN_DEG)) & (abs(turns) == abs(turns).max(axis=2, keepdims=True))
    skin = np.linalg.norm(shapes[:, : lm.SKIN_COUNT], axis=2).max(axis=1)
    turns[skin >= _SKIN_PER_IRIS_SHIFT * abs(shifts).max(axis=(1, 2))] = 0
    return weights_from_gaze(turns, arkit.NAMES, np.inf)


def _tilt(iris: Array, shifts: Array) -> Array:
    """(K, 2) the turns that tilt an iris (5, 3) so. They are exact whatever the eyeball's size, if it truly turns."""
    rim = iris[1:, :2] - iris[1:, :2].mean(axis=0)
    return -(np.linalg.pinv(rim) @ shifts[:, 1:, 2].T).T * arkit.FULL_GAZE / np.sin(arkit.FULL_GAZE)


def _near_openings() -> Array:
    """(468, 1) a mask of the landmarks on and about the lips and the lids."""
    rest = average_face()[0, : lm.SKIN_COUNT]
    return cdist(rest, rest[np.hstack([lm.MOUTH_RING, *lm.EYE_RINGS])]).min(axis=1, keepdims=True) < _FEATURE_REACH_M


def _mix(row: Array, standard: Array) -> Array:
    """The few channels that add up to a key, or zeros if they explain too little of it."""
    sizes, size = np.linalg.norm(standard, axis=1), np.linalg.norm(row)
    recipe, chosen = np.zeros(len(standard)), np.flatnonzero(~GAZE & ~TONGUE & (sizes > _STILL_CHANNEL_MM))
    for _ in range(2):
        if size < _STILL_KEY_MM or len(chosen) == 0:
            return recipe
        ridge = np.diag(_MIX_RIDGE * sizes[chosen])
        amounts = nnls(np.vstack([standard[chosen].T, ridge]), np.pad(row, (0, len(chosen))))[0]
        kept = amounts * sizes[chosen] > _LEAST_MIX_SHARE * size
        chosen, amounts = chosen[kept], amounts[kept]
    recipe[chosen] = amounts
    return recipe * (compare(row, recipe @ standard)[0] > _MIX_COSINE)
