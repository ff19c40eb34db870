"""Moving guessed landmarks to the rims of a creature's eyes and of its open mouth, which may be of any size.

All is in pixels of a front view of `RAY_CAST_PX`.
"""

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.ndimage import maximum_filter1d

from ...arrays import Array
from ...face import landmarks as lm
from ...geometry.textured_mesh import TexturedMesh
from ...geometry.units import MM
from ...render.picture import look
from .parts import RAY_CAST_PX, parts_of
from .search import CLOSE_UP

_MM = MM * CLOSE_UP.scale  # in the view's frame
# Round guesses. A lip's rim hides what lies this far behind it, along this share of the mouth's width.
_RIM_STEP, _RIM_SHARE = 3 * _MM, 0.6
_MOUTH_REACH = 0.4  # above and below its corners, in its widths
_STEEPEST_PX = 2  # rows to a column
_ON_LIP_PX = 2
_LEAST_GAP_PX = 4 * _MM * RAY_CAST_PX
_FAR = 1e3  # the depth of the background

_Moves = dict[int, tuple[float, float]]
"""The pixels to which some landmarks go."""


def onto_rims(mesh: TexturedMesh, pixels: Array, eyes: bool) -> tuple[Array, bool]:
    """The landmarks (478, 2), warped to the mouth's rim and if asked to the eyes', and whether the mouth is open."""
    if (parts := parts_of(mesh, pixels)) is None:
        return pixels, False
    kept = parts.skin | parts.eyeballs[0] | parts.eyeballs[1]
    raster = look(mesh.only(kept), RAY_CAST_PX)
    lips = _lip_moves(raster.image(raster.depth, _FAR), pixels)
    moves = dict(lips)
    for ring, eyeball in zip(lm.EYE_RINGS, parts.eyeballs, strict=True) if eyes else ():
        moves |= _lid_moves(raster.image(eyeball[kept][raster.triangles]), ring, pixels)
    if not moves:
        return pixels, False
    still = (*lm.OUTLINE, lm.NOSE_TIP, *lm.OUTER_LIP_CORNERS, *lm.MOUTH_RING, *lm.EYE_RINGS[0], *lm.EYE_RINGS[1])
    moves = {point: tuple(pixels[point]) for point in still} | moves
    warped, anchors = pixels.copy(), pixels[list(moves)]
    free = np.setdiff1d(np.arange(lm.SKIN_COUNT), list(moves))
    # Shut lips lie on each other, so they are told apart by where they go.
    halfway = anchors + 0.05 * (shifts := np.array(list(moves.values())) - anchors)
    warped[free] += RBFInterpolator(halfway, shifts, kernel="linear", degree=0, smoothing=1e-3)(pixels[free])
    warped[list(moves)] += shifts
    return warped, bool(lips)


def _lid_moves(showing: Array, ring: tuple[int, ...], pixels: Array) -> _Moves:
    """Round what shows of an eyeball. A ring runs from a corner over the upper lid to the other, and back below."""
    columns, across = np.flatnonzero(showing.any(axis=0)), pixels[list(ring), 0]
    if len(columns) < len(ring):
        return {}
    moves, half = {}, len(ring) // 2
    for place, (point, share) in enumerate(zip(ring, (across - across.min()) / np.ptp(across), strict=True)):
        column = columns[round(share * (len(columns) - 1))]
        rows = np.flatnonzero(showing[:, column])
        moves[point] = column, rows.mean() if place % half == 0 else rows[0] - 1 if place < half else rows[-1] + 1
    return moves


def _lip_moves(depth: Array, pixels: Array) -> _Moves:
    """To the two lines behind which the surface falls away into the mouth. There are none unless it is open."""
    corners = pixels[list(lm.OUTER_LIP_CORNERS)]
    (left, right), middle = np.sort(corners[:, 0]), corners[:, 1].mean()
    reach = _MOUTH_REACH * (right - left)
    left, right, top, bottom = np.clip([left, right, middle - reach, middle + reach], 0, len(depth)).astype(int)
    steps = depth[top + 2 : bottom, left:right] - depth[top : max(bottom - 2, 0), left:right]
    if min(steps.shape) < len(lm.MOUTH_RING) or (lower := _best_line(steps < -_RIM_STEP)) is None:
        return {}
    upper = _best_line((steps > _RIM_STEP) & (np.arange(len(steps))[:, None] < lower))
    if upper is None or np.median(lower - upper) < _LEAST_GAP_PX:
        return {}
    lips = (lm.INNER_UPPER_LIP, upper - _ON_LIP_PX), (lm.INNER_LOWER_LIP, lower + _ON_LIP_PX)
    return {
        point: (pixels[point, 0], top + 1 + np.interp(pixels[point, 0], np.arange(left, right), rows))
        for lip, rows in lips
        for point in lip
    }


def _best_line(edges: Array) -> Array | None:
    """The row in each column of the unbroken line that meets most edges (H, W), or None if it meets too few."""
    totals = edges.T.astype(int)
    for column in range(1, len(totals)):
        totals[column] += maximum_filter1d(totals[column - 1], 2 * _STEEPEST_PX + 1)
    rows = [int(totals[-1].argmax())]
    for before in totals[-2::-1]:
        first = max(rows[-1] - _STEEPEST_PX, 0)
        rows.append(first + int(before[first : rows[-1] + _STEEPEST_PX + 1].argmax()))
    line = np.array(rows[::-1])
    met = np.flatnonzero(edges[line, np.arange(len(line))])
    return np.interp(np.arange(len(line)), met, line[met]) if len(met) > _RIM_SHARE * len(line) else None
