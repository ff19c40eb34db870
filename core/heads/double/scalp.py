"""The chart on which hair is laid out: the head seen from above, with its sides unrolled into a disc.

A place (across, ahead) is in metres from the top of the head. Down to the brows it names a ray from the skull's
centre, and below them a level ray from the neck's axis. So one radius for each place gives a head of hair.
"""

import cv2
import numpy as np

from ...arrays import Array
from ...geometry.units import MM
from ...image.sampling import resample
from ...render.raster import rasterise_local

CENTRE_M = np.array([0, 40, -5]) * MM  # of the built-in skull
_RADIUS_M = 95 * MM  # its usual radius
EQUATOR_M = _RADIUS_M * np.pi / 2
CHART_PX = 256
"""The side of the pictures of the chart in which hair is worked out; by eye."""
_LOWEST_M = -95 * MM  # below this the neck flares, and is taken to go straight on
_SKULL_PX, _SKULL_REACH_M, _EAR_PX, _EAR_HEIGHT_M = 192, 0.3, 15, 3 * MM  # by eye


def arc_at(height: Array | float) -> Array:
    """How far from the chart's middle a height of the head lies."""
    above = np.asarray(height) - CENTRE_M[1]
    return np.where(above > 0, _RADIUS_M * np.arccos(np.clip(above / _RADIUS_M, 0, 1)), EQUATOR_M - above)


def polar(places: Array) -> tuple[Array, Array]:
    """The arcs of places (..., 2), and their angles from the front towards the left ear."""
    return np.hypot(places[..., 0], places[..., 1]), np.arctan2(places[..., 0], places[..., 1])


def from_polar(arcs: Array, angles: Array) -> Array:
    return np.stack([arcs * np.sin(angles), arcs * np.cos(angles)], axis=-1).astype(np.float32)


def points_at(places: Array, radii: Array) -> Array:
    """(..., 3) the points at these radii (...) on the places' rays."""
    arcs = np.hypot(places[..., 0], places[..., 1]) + np.float32(1e-9)
    tilt = np.minimum(arcs, np.float32(EQUATOR_M)) / np.float32(_RADIUS_M)
    level, up = radii * np.sin(tilt) / arcs, radii * np.cos(tilt) - np.maximum(arcs - np.float32(EQUATOR_M), 0)
    return np.stack([level * places[..., 0], up, level * places[..., 1]], axis=-1) + CENTRE_M.astype(np.float32)


def places_of(points: Array) -> tuple[Array, Array]:
    """The places (..., 2) and the radii of points (..., 3)."""
    x, y, z = np.moveaxis(points - CENTRE_M, -1, 0)
    level = np.hypot(x, z)
    arcs = np.where(y > 0, _RADIUS_M * np.arctan2(level, y), EQUATOR_M - y)
    return from_polar(arcs, np.arctan2(x, z)), np.hypot(level, np.maximum(y, 0))


def chart_places(size: int, reach: float) -> Array:
    """(size, size, 2) the places of a picture of the chart, which goes this far each way from the middle."""
    steps = ((np.arange(size, dtype=np.float32) + 0.5) / size * 2 - 1) * np.float32(reach)
    return np.dstack(np.meshgrid(steps, steps))


def look_up(picture: Array, reach: float, places: Array) -> Array:
    """Such a picture's values at places (H, W, 2) or (P, 2)."""
    return resample(picture, (places + np.float32(reach)) * np.float32(len(picture) / 2 / reach) - np.float32(0.5))


class Skull:
    """The radius of a head's skin at each place."""

    def __init__(self, neutral: Array, triangles: Array) -> None:
        places, radii = places_of(neutral)
        pixels = (places / _SKULL_REACH_M + 1) * _SKULL_PX / 2 - 0.5
        raster = rasterise_local(pixels, 1 - radii, np.vstack([triangles, triangles[:, ::-1]]), (_SKULL_PX,) * 2)
        self._whole = raster.image(1 - raster.depth.astype(np.float32), 50 * MM)
        opened = cv2.morphologyEx(self._whole, cv2.MORPH_OPEN, np.ones((_EAR_PX, _EAR_PX), np.uint8))
        arcs, angles = polar(chart_places(_SKULL_PX, _SKULL_REACH_M))
        beside = (np.abs(np.abs(angles) - np.pi / 2) < np.radians(25)) & (arcs > arc_at(55 * MM))
        ears = (beside & (self._whole - opened > _EAR_HEIGHT_M)).astype(np.uint8)
        earless = np.where(cv2.dilate(ears, np.ones((3, 3), np.uint8)) > 0, opened, self._whole)
        self._earless = cv2.GaussianBlur(earless, (0, 0), 1)

    def radii(self, places: Array, ears: bool = False) -> Array:
        arcs = np.hypot(places[..., :1], places[..., 1:])
        held = places * np.minimum(np.float32(arc_at(_LOWEST_M)) / (arcs + np.float32(1e-9)), 1)
        return look_up(self._whole if ears else self._earless, _SKULL_REACH_M, held)
