"""Signs of expression in a face's pixels that the landmarks miss: furrows, forehead lines and folds.

Each is measured in an upright picture of the face with pixels of a millimetre, in the logarithm of brightness, so it
depends neither on exposure nor on the skin's tone.
"""

import cv2
import numpy as np
from scipy.ndimage import uniform_filter1d

from ..arrays import Array
from ..face import landmarks as lm
from ..image.sampling import resample

NAMES = ("furrows", "forehead lines", "nasolabial fold")
EYE_SPAN_MM = 90.0  # between the outer corners of an adult's eyes; it sets the scale
_SIZE_MM, _BETWEEN_EYES_MM = (112, 144), np.array([56.0, 64.0])
_DARK_LEVELS = 8  # of 255, added before the logarithm so that noise in a shadow is no fold
_LINE_MM = 1.1  # the blur at which a wrinkle of 2 to 3 mm answers most
_BROW_HEADS, _BROW_TOPS = [107, 336], [105, 334, 107, 336]
_WINGS, _CORNERS = [129, 358], [61, 291]  # of the nose and of the mouth
# The lines along which each cue is looked for, and how far beside them; by eye on the clips of the acting benchmark.
_FURROWS_MM = np.array([[[0, -9], [0, 5]], [[0, -32], [0, -18]]])  # from between the brows' heads
_LINES_MM = np.array([[[x - 8, -17], [x + 8, -17]] for x in (-15, 0, 15)])  # from the middle of the brows' top
_FOLD_OFFSETS_MM = np.array([[[-5, 1], [-7, 0]], [[5, 1], [7, 0]]])  # from the wing, and from above the corner
_REACH_MM, _FURROW_REACH_MM, _FOLD_REACH_MM, _FOLD_WIDTH_MM = 10, 9, 8, 5
_STRIP_ROWS, _SMOOTHED_ROWS, _SUPERSAMPLED_PX_PER_MM = 12, 3, 1.5
_SMOOTHING = uniform_filter1d(np.eye(_STRIP_ROWS, dtype=np.float32), _SMOOTHED_ROWS, axis=0, mode="mirror")
_DOWN, _ACROSS = np.linspace(0, 1, _STRIP_ROWS)[:, None, None], np.arange(-_REACH_MM, _REACH_MM + 1)[:, None]


def skin_cues(picture: Array, points: Array) -> Array:
    """(3,) the cues of NAMES in an RGB picture with its landmarks (478, 2). A smooth face has about none."""
    face, at = _upright(picture, points)
    light = cv2.GaussianBlur(np.log(face + _DARK_LEVELS), (0, 0), _LINE_MM)
    brows, top = at[_BROW_HEADS].mean(axis=0), at[_BROW_TOPS, 1].min()
    wings, corners = at[_WINGS], at[_CORNERS]
    folds = np.stack([wings, (wings + 2 * corners) / 3], axis=1) + _FOLD_OFFSETS_MM
    strips = _strips(light, np.concatenate([brows + _FURROWS_MM, _LINES_MM + np.array([brows[0], top]), folds]))
    between, above = _line_depths(_within(strips[:2], _FURROW_REACH_MM))
    furrows = between - max(above, 0)  # a strand of hair goes on up the forehead
    line = np.sort(_line_depths(strips[2:5]))[1]
    fold = _overhang(_within(np.stack([strips[5, :, ::-1], strips[6]]), _FOLD_REACH_MM))
    return np.array([furrows, line, fold], np.float32)


def _upright(picture: Array, points: Array) -> tuple[Array, Array]:
    """The face in grey, in pixels of a millimetre, and its landmarks there."""
    across = (points[lm.LEFT_EYE_CORNERS[1]] - points[lm.RIGHT_EYE_CORNERS[0]]) / EYE_SPAN_MM
    axes = np.array([across, [-across[1], across[0]]], float).T
    corner = points[[lm.RIGHT_EYE_CORNERS[1], lm.LEFT_EYE_CORNERS[0]]].mean(axis=0) - axes @ _BETWEEN_EYES_MM
    finer = 2 if np.linalg.norm(across) > _SUPERSAMPLED_PX_PER_MM else 1  # averages noise and pores away
    matrix = np.column_stack([axes / finer, corner - axes.sum(axis=1) * (1 - 1 / finer) / 2 - 0.5])
    size, flags = [finer * side for side in _SIZE_MM], cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    face = cv2.warpAffine(picture, matrix, size, flags=flags, borderMode=cv2.BORDER_REPLICATE)
    face = cv2.resize(cv2.cvtColor(face, cv2.COLOR_RGB2GRAY), _SIZE_MM, interpolation=cv2.INTER_AREA)
    return face.astype(np.float32), (points - corner) @ (axes / max(across @ across, 1e-12))


def _strips(light: Array, lines: Array) -> Array:
    """(N, rows, columns) the picture along lines (N, 2, 2), smoothed that way, and across each from right to left."""
    start, along = lines[:, 0, None, None], (lines[:, 1] - lines[:, 0])[:, None, None]
    across = along[..., ::-1] * (1, -1) / np.maximum(np.hypot(along[..., :1], along[..., 1:]), 1e-6)
    places = start + _DOWN * along + _ACROSS * across
    strips = resample(light, places.reshape(-1, len(_ACROSS), 2)).reshape(places.shape[:3])
    return _SMOOTHING @ strips


def _within(strips: Array, reach: int) -> Array:
    return strips[..., _REACH_MM - reach : _REACH_MM + reach + 1]


def _line_depths(strips: Array) -> Array:
    """How much darker than both its sides the deepest line along each strip is. An edge, as of a brow, is no line."""
    depth = np.minimum(strips[..., :-4], strips[..., 4:]) - strips[..., 2:-2]
    return np.sort(depth.max(axis=2))[:, _STRIP_ROWS // 2 :].mean(axis=1)


def _overhang(strips: Array) -> float:
    """How much brighter the cheek is than the fold under it, in the median row of strips that run outwards."""
    steps = np.sort((strips[..., _FOLD_WIDTH_MM:] - strips[..., :-_FOLD_WIDTH_MM]).max(axis=2))
    return float(steps[:, (_STRIP_ROWS - 1) // 2 : _STRIP_ROWS // 2 + 1].mean())
