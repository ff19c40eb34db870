"""A haircut: which places of the scalp's chart have hair, and how far it stands off the skull.

The picture from the front gives the hairline, the outline and the length. The sides and the back follow from them.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, grey_closing

from ...arrays import Array
from ...face.hairdo import PLANE_PX, Hairdo, on_plane, plane_pixels, plane_points
from ...geometry.ramp import ramp
from ...geometry.units import MM
from ...image.sampling import resample
from .scalp import EQUATOR_M, Skull, arc_at, from_polar, points_at, polar

# All are set by eye. Angles are degrees from the front.
_HAIRLINE = np.array(
    [(0, 85), (35, 85), (50, 55), (62, 40), (71, 14), (77, 12), (83, 38), (100, 40), (112, 8), (128, -38), (180, -56)]
)
"""A usual hairline: angles, and heights in millimetres."""
_SEEN_DEG = (52, 66)  # the picture gives way to that hairline between these
_HANGING_BAND_M, _HANGING_WIDTH_M = (-80 * MM, -30 * MM), 7 * MM  # hair hangs if it is so wide beside the jaw
_LOOSE_WIDTH_M = 14 * MM  # and less than this on both sides is a tail behind the neck
_TUCKED_M = 22 * MM  # long hair that is thicker than this at the ears falls over them
_CROWN_M, _CROWN_SHARE = 120 * MM, 0.8  # a dent in the outline so near the top is filled so far
_ROUGHNESS_M = (0.8 * MM, 1.6 * MM)  # of that outline, from sleek to curly
_EAR_TOP_M, _EAR_FOOT_M = 40 * MM, -20 * MM
_THINNEST_M, _THICKEST_M = 3 * MM, 85 * MM
_THINNEST_BEHIND_M, _THICKEST_BEHIND_M = 7 * MM, 28 * MM
_BACK = np.array([(-260, 152), (-170, 134), (-100, 108), (-30, 100), (20, 90)]) * MM
"""Heights, and the radii at which long hair falls down the back there."""
_FLARING_SLOPE, _NARROWING_SLOPE = 0.22, 0.08
_BESIDE_NECK_M, _TAPER_M = 45 * MM, 30 * MM  # the last is below the ends of short hair
_ARCS_M = np.arange(0, 460, 4) * MM
_DENT_STEPS, _SMOOTHING_STEPS = 41, 2.5  # of those arcs


def mask_at(hairdo: Hairdo, points: Array) -> Array:
    """How surely points (H, W, 3) or (P, 3) lie behind or in the picture's hair."""
    return resample(hairdo.mask, plane_pixels(on_plane(points, hairdo.eye), PLANE_PX))


@dataclass(frozen=True, eq=False)
class Cut:
    """Pairs are for the right side and the left.

    ends: the heights at which the hair ends behind the ears. over_ears: those at which it ends on them.
    depths: (2, N) its thickness on the way down to each ear and on. is_tied: it has a tail.
    curl: from 0 for sleek hair to 1 for hair with a rough outline.
    """

    hairdo: Hairdo
    skull: Skull
    ends: Array
    over_ears: Array
    depths: Array
    is_tied: bool
    curl: float

    @property
    def is_long(self) -> bool:
        return bool(self.ends.max() < _HANGING_BAND_M[1])

    @property
    def reach(self) -> float:
        """How far the chart must go."""
        return float(arc_at(min(self.ends.min(), _HAIRLINE[-1, 1] * MM))) + 25 * MM

    def covers(self, places: Array) -> Array:
        """True at the places (H, W, 2) or (P, 2) that have hair."""
        arcs, angles = polar(places)
        turn, points = np.degrees(np.abs(angles)), points_at(places, self.skull.radii(places))
        height = points[..., 1]
        usual = np.interp(turn, *_HAIRLINE.T) * MM
        end, over_ear = (np.interp(np.sin(angles), (-0.7, 0.7), each) for each in (self.ends, self.over_ears))
        is_hidden = over_ear < _EAR_FOOT_M
        opening = np.where(
            is_hidden, np.interp(height, (-0.07, 0.04), (72, 58)), np.interp(height, (-0.05, 0), (88, 104))
        )
        lowest = np.where(turn > opening, np.minimum(usual, end), usual)
        lowest = np.minimum(lowest, np.maximum(over_ear, usual - (turn - 66) * 3 * MM))
        seen = mask_at(self.hairdo, points) * (height > _EAR_FOOT_M)
        guessed = np.maximum(ramp(turn, *_SEEN_DEG), ramp(arcs, 45 * MM, 25 * MM))
        return np.maximum(seen * (turn < _SEEN_DEG[1] + 6), guessed * ramp(height - lowest, -8 * MM, 8 * MM)) > 0.5

    def thickness(self, places: Array) -> Array:
        """How far the hair stands off the skull at places (..., 2), away from its edges."""
        arcs, angles = polar(places)
        ahead, behind = np.maximum(np.cos(angles), 0) ** 2, np.minimum(np.cos(angles), 0) ** 2
        right, left = (np.interp(arcs * (1 - 0.5 * ahead - 0.25 * behind), _ARCS_M, each) for each in self.depths)
        depth = right + (left - right) * (1 + np.sin(angles)) / 2
        flatter = _THICKEST_BEHIND_M * np.tanh(0.8 * depth / _THICKEST_BEHIND_M)
        depth = depth + (flatter - depth) * behind * ramp(arcs, 0, EQUATOR_M)
        depth = np.maximum(depth, _THINNEST_BEHIND_M * ramp(behind, 0, 0.3) * ramp(arcs, 0, 0.05))
        if not self.is_long:
            return depth
        falling = np.interp(points_at(places, 0 * arcs)[..., 1], *_BACK.T) - self.skull.radii(places)
        return depth + np.maximum(falling - depth, 0) * ramp(behind, 0, 0.8) * ramp(arcs, EQUATOR_M, EQUATOR_M + 0.03)


def cut_of(hairdo: Hairdo, skull: Skull, tied: bool = False) -> Cut:
    """Hair that hangs on one side only, and behind the ear, is a tail."""
    x, y = plane_points(PLANE_PX)
    hair, pixel = hairdo.mask > 0.5, x[0, 1] - x[0, 0]
    band = (y[:, 0] > _HANGING_BAND_M[0]) & (y[:, 0] < _HANGING_BAND_M[1])
    sides = [hair & (x * sign > _BESIDE_NECK_M) for sign in (-1, 1)]
    widths = np.array([side[band].sum(axis=1).mean() * pixel for side in sides])
    hangs = widths > _HANGING_WIDTH_M
    ends = np.array([y[side].min(initial=_EAR_TOP_M) for side in sides])
    over_ears = np.array([_end_on_ear(hairdo, skull, sign) for sign in (-1, 1)])
    seen = np.array([_depths(hairdo, skull, sign) for sign in (-1, 1)])
    filled = np.maximum(seen, _CROWN_SHARE * _parted(grey_closing(_joined(seen), _DENT_STEPS)))
    depths, hidden = np.where(_ARCS_M < _CROWN_M, filled, seen), over_ears < _EAR_FOOT_M
    is_long = not tied and ((hangs.all() and widths.mean() > _LOOSE_WIDTH_M) or (hangs & hidden).any())
    if is_long:
        if np.interp(arc_at(0.0), _ARCS_M, depths.mean(axis=0)) > _TUCKED_M:
            over_ears[:] = _EAR_FOOT_M - MM
        ends, depths = np.full(2, ends.min()), _falling_evenly(depths, skull)
    else:
        ends = np.maximum(ends, np.where(hidden, _HANGING_BAND_M[1], over_ears))
        depths = depths * ramp(_ARCS_M - arc_at(ends)[:, None], _TAPER_M, 0)
    depths = _parted(gaussian_filter1d(_joined(depths), _SMOOTHING_STEPS, mode="nearest"))
    is_tied = tied or bool(hangs.any() and not is_long)
    return Cut(hairdo, skull, ends, over_ears, depths.clip(_THINNEST_M, _THICKEST_M), is_tied, _curl(seen))


def _curl(depths: Array) -> float:
    outline = _joined(depths[:, _ARCS_M < _CROWN_M])
    return float(ramp(np.median(np.abs(outline - gaussian_filter1d(outline, 3, mode="nearest"))), *_ROUGHNESS_M))


def _falling_evenly(depths: Array, skull: Skull) -> Array:
    """Long hair is nearly as thick on one side as on the other, and its weight lets it flare and narrow only slowly."""
    start = np.searchsorted(_ARCS_M, _CROWN_M)
    skin = skull.radii(from_polar(_ARCS_M[start:], np.array([[-np.pi / 2], [np.pi / 2]])))
    radii, fallen = skin + np.maximum(depths, 0.7 * depths[::-1])[:, start:], _ARCS_M[start:]
    radii = np.minimum.accumulate(radii - _FLARING_SLOPE * fallen, axis=1) + _FLARING_SLOPE * fallen
    radii = np.maximum.accumulate(radii + _NARROWING_SLOPE * fallen, axis=1) - _NARROWING_SLOPE * fallen
    return np.hstack([depths[:, :start], radii - skin])


def _joined(sides: Array) -> Array:
    """Values (2, N) down each side as one row from ear to ear."""
    return np.hstack([sides[0, :0:-1], sides[1]])


def _parted(row: Array) -> Array:
    return np.array([row[len(row) // 2 :: -1], row[len(row) // 2 :]])


def _depths(hairdo: Hairdo, skull: Skull, side: int) -> Array:
    """(N,) how far the outline lies beyond the skull, from the top down one side."""
    places, steps = from_polar(_ARCS_M, np.full(len(_ARCS_M), side * np.pi / 2)), np.arange(0, _THICKEST_M, MM)
    points = points_at(places[:, None], skull.radii(places)[:, None] + steps)
    return ((mask_at(hairdo, points) > 0.5) * steps).max(axis=1)


def _end_on_ear(hairdo: Hairdo, skull: Skull, side: int) -> float:
    """The height down to which hair hides an ear."""
    heights = np.arange(_EAR_TOP_M, _EAR_FOOT_M - 6 * MM, -2 * MM)
    places = from_polar(arc_at(heights), np.full(len(heights), side * np.pi / 2))
    points = points_at(places[:, None], skull.radii(places)[:, None] + np.arange(2, 12) * MM)
    hidden = (mask_at(hairdo, points) > 0.5).mean(axis=1) > 0.6
    return float(heights[min(hidden.sum(), len(heights) - 1)])
