"""The left eyeball, and the lids that rest on it. Lengths are millimetres; the right eye is the mirror image."""

import numpy as np

from ...core.arrays import Array
from ...core.geometry.mesh import unit
from ...core.geometry.ramp import ramp
from .cage import LID_EDGE, LID_LININGS, Cage
from .pieces import Piece, capped_tube, circle, colour, mix
from .seams import Seam

# By eye, but for the iris.
RADIUS_MM = 13.8
IRIS_RADIUS_MM = 5.85  # anatomy: an iris is about 11.7 mm across
SEGMENTS = 36
_RINGS = np.array([1.0, 1.85, 2.05, 2.9, 3.5, 4.4, 5.2, 5.6, IRIS_RADIUS_MM, 6.15, 7.4, 9.5, 11.8])
_REAR_DEGREES = (76, 96, 120, 148)
IRIS_RIM = _RINGS.tolist().index(IRIS_RADIUS_MM) * SEGMENTS
"""The eyeball's first vertex on the rim of the iris. The rim runs anticlockwise from +X."""

_LID_CLEARANCE_MM = 0.9
UPPER_LID_SHARE = 0.9
"""Of the way that lids go to meet."""
_RING_COLOURS = "050404 050404 2e1b0e 4c3418 42361f 363826 2b3025 1c211e 3a403e cfcdc8 e6e1da e6dfd7 e2d2c8 d8b0a6"
_REAR_COLOUR, _VEIN_COLOUR, _VEIN_SHARE = "c8928a", "d8a098", 0.35
_IRIS_RINGS, _VEINED_RINGS = slice(2, 7), slice(11, 14)
_STREAKS, _FLECKS = 0.25, 0.2  # deviations of the logarithm of the iris's brightness
_DRAG_MM, _LID_SKIN_MM = 13.0, 16  # from the lids' edges: the skin that moves with them, and that rests on the ball
_TO_INNER_CORNER, _OUTWARDS_MM, _TO_UPPER_LID = 0.52, 0.8, 0.57  # the eye's centre between the corners, and the lids
_SEATED_MM = (12, 5)  # a ramp from the eye's axis, of the margin that sets its depth
_LINING_DEPTH_MM, _LINING_X_MM = 5.0, (5, 13)  # the lining runs back so far, towards the temple
_WET_SHARE, _HIDDEN_SHARE = 0.7, 0.9  # the wet loop's way to the eyeball; the last loop's distance from its centre


def eyeball() -> Piece:
    """About the origin, looking along +Z."""
    angles = np.concatenate([np.arcsin(_RINGS / RADIUS_MM), np.radians(_REAR_DEGREES)])[:, None, None]
    depth = np.broadcast_to(np.cos(angles), (len(angles), SEGMENTS, 1))
    rings = RADIUS_MM * np.concatenate([np.sin(angles) * circle(SEGMENTS), depth], axis=-1)
    codes = _RING_COLOURS.split() + [_REAR_COLOUR] * (len(_REAR_DEGREES) - 1)
    colours = np.array([colour(code) for code in codes])[:, None].repeat(SEGMENTS, axis=1)
    random = np.random.default_rng(1)
    iris, white = colours[_IRIS_RINGS], colours[_VEINED_RINGS]
    iris *= np.exp(random.normal(0, _STREAKS, (1, SEGMENTS, 1)) + random.normal(0, _FLECKS, (len(iris), SEGMENTS, 1)))
    white[:] = mix(white, colour(_VEIN_COLOUR), random.random((len(white), SEGMENTS)) ** 3 * _VEIN_SHARE)
    return capped_tube(rings, np.array([0, 0, RADIUS_MM]), colours, "eyes")


class Lids:
    """The lids of the left eye on a cage."""

    def __init__(self, cage: Cage) -> None:
        self.seam = Seam(cage, cage.loop(LID_EDGE), _DRAG_MM)
        loops = [cage.loop(LID_LININGS[0])]
        for _ in LID_LININGS[1:]:
            loops.append(self._next_inwards(cage, loops))
        self._margin, self._wet, self._hidden = loops
        self._skin = np.setdiff1d(np.flatnonzero(self.seam.distance < _LID_SKIN_MM), [self._wet, self._hidden])

    def _next_inwards(self, cage: Cage, loops: list[Array]) -> Array:
        known = np.concatenate([self.seam.loop, *loops])
        return np.array([np.setdiff1d(cage.edges[vertex].indices, known)[0] for vertex in loops[-1]])

    def centre(self, head: Array) -> Array:
        """Where the eyeball sits behind these lids, with the upper lid over the top of the iris."""
        upper, lower = head[self.seam.upper], head[self.seam.lower]
        x = _TO_INNER_CORNER * upper[0, 0] + (1 - _TO_INNER_CORNER) * upper[-1, 0] + _OUTWARDS_MM
        top, bottom = (np.interp(x, row[:, 0], row[:, 1]) for row in (upper, lower))
        y = _TO_UPPER_LID * top + (1 - _TO_UPPER_LID) * bottom
        margin = head[self._margin]
        aside = np.hypot(margin[:, 0] - x, margin[:, 1] - y)
        depths = margin[:, 2] - np.sqrt(np.maximum((RADIUS_MM + _LID_CLEARANCE_MM) ** 2 - aside**2, 0))
        return np.array([x, y, np.average(depths, weights=ramp(aside, *_SEATED_MM))])

    def rest_on_ball(self, heads: Array, centre: Array) -> None:
        """Lift the lids of heads (..., V, 3) clear of the eyeball, in place."""
        spokes = heads[..., self._skin, :] - centre
        lengths = np.linalg.norm(spokes, axis=-1, keepdims=True)
        heads[..., self._skin, :] = centre + spokes * np.maximum((RADIUS_MM + _LID_CLEARANCE_MM) / lengths, 1)

    def line(self, heads: Array, centre: Array) -> None:
        """Close the gap between lids and eyeball with the lining, in place. By the nose it shows, as the caruncle."""
        margin = heads[..., self._margin, :] - centre
        back = margin - np.array([0, 0, _LINING_DEPTH_MM]) * ramp(margin[..., :1], *_LINING_X_MM)
        touch = RADIUS_MM * unit(back)
        heads[..., self._wet, :] = centre + (1 - _WET_SHARE) * margin + _WET_SHARE * touch
        heads[..., self._hidden, :] = centre + _HIDDEN_SHARE * touch
