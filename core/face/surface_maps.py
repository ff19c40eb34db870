"""What a renderer needs to know of each vertex beside its colour. It is found from the landmarks, for any model."""

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array
from ..geometry.ramp import ramp
from ..geometry.units import MM
from . import landmarks as lm

_SHINY = (
    ((4, 5, 195, 197, 45, 275), (16, 4), 0.6),  # the nose
    ((9, 151, 108, 337), (35, 8), 0.35),  # the forehead
    ((117, 50, 101, 346, 280, 330), (22, 4), 0.3),  # the cheekbones
    ((12, 38, 268, 41, 271, 15, 16, 86, 316, 85, 315, 179, 403), (6, 2), 0.7),  # the lips
    ((*lm.LEFT_LOWER_LID, *lm.RIGHT_LOWER_LID), (2.2, 1.2), 1.0),  # the wet line
)
"""Landmarks, a ramp in millimetres from them, and how oily or wet the skin is there. All are set by eye."""
_LIPS = _SHINY[3]
_ON_IRIS_RADII = 1.6  # farther from an iris's middle lies the white, or the eyeball's back


def skin_finish(points: Array, marks: Array) -> Array:
    """(V, 3) for a neutral face and its landmarks: the shine, the smoothness of lips, and nothing. Each is 0 to 1."""
    shines = [amount * _near(points, marks[list(at)], reach) for at, reach, amount in _SHINY]
    smooth = _near(points, marks[list(_LIPS[0])], _LIPS[1])
    return np.column_stack([np.max(shines, axis=0), smooth, np.zeros(len(points))])


def _near(points: Array, places: Array, reach_mm: tuple[float, float]) -> Array:
    return ramp(cKDTree(places).query(points)[0] / MM, *reach_mm)


def iris_places(points: Array, marks: Array) -> Array:
    """(V, 3) across and up from the nearer iris's middle, in its radii, and 1 on the front of an eye or else 0."""
    irises = marks[[list(lm.LEFT_IRIS), list(lm.RIGHT_IRIS)]]
    radius = np.linalg.norm(irises[:, 1:] - irises[:, :1], axis=2).mean()
    apart, nearer = cKDTree(irises[:, 0]).query(points)
    across = (points - irises[nearer, 0])[:, :2] / max(radius, 1e-9)
    return np.column_stack([across, apart < _ON_IRIS_RADII * radius])
