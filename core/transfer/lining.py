"""The inside of the mouth, as far as it moves with the skin."""

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array
from ..face import landmarks as names
from ..face.arkit import NAMES
from ..geometry.ramp import ramp
from ..geometry.surface import Surface
from .anatomy import in_mouth
from .mouth import Jaw
from .openings import Opening, along

_LIP = 5.0
_OPEN = NAMES.index("jawOpen")
_SEAL = 4.0
_DEPTH = 0.45
"""How far the skin between joined lips sinks, as a share of how far they part."""


def line_mouth(offsets: Array, skin: Surface, lips: Opening, jaw: Jaw, landmarks: Array) -> None:
    """Give the roof of the mouth to the skull and its floor to the jaw, with any teeth that they bear, in place."""
    above, below = skin.distances(lips.upper), skin.distances(lips.lower)
    face = landmarks[: names.SKIN_COUNT]
    face = face[cKDTree(np.vstack(lips.edges(skin.vertices))).query(face)[0] > _LIP]
    depth, outside = np.minimum(above, below), skin.distances(skin.nearest(face))
    inside = np.flatnonzero((depth < outside) & np.isfinite(above + below) & in_mouth(skin.vertices, skin, landmarks))
    points = skin.vertices[inside]
    bony = ramp(depth[inside], 10, 28) * ramp(abs(points[:, 0]), 40, 27) * ramp(outside[inside] - depth[inside], 0, 2)
    outer = cKDTree(np.delete(skin.vertices, inside, axis=0))
    bony *= ramp(outer.query(points)[0], 4, 10)  # or it would come through a thin cheek
    lower = ramp(above[inside] - below[inside] - jaw.heights(points), -14, 14)
    offsets[:, inside] += (jaw.offsets(points) * lower[:, None] - offsets[:, inside]) * bony[:, None]


def follow_lips(moves: Array, points: Array, skin: Surface, offsets: Array, lips: Opening) -> Array:
    """The offsets (52, n, 3) of a piece in the mouth. A loose lining, which meets both lips, keeps hold of the skin."""
    edges = lips.edges(skin.vertices)
    travel = np.linalg.norm(moves[_OPEN], axis=1)
    if travel.min() > 0.05 * travel.max() or np.ptp(points[:, 0]) < np.ptp(edges[0][:, 0]) or _is_lined(skin, edges[0]):
        return moves
    under = skin.nearest(points)
    hold = ramp(np.linalg.norm(under.sample(skin.vertices) - points, axis=1), 14, 4)
    return moves + (under.sample(offsets) - moves) * hold[:, None]


def _is_lined(skin: Surface, lip: Array) -> bool:
    return bool((abs(skin.vertices - lip.mean(axis=0) + [0, 0, 40]) < [20, 22, 20]).all(axis=1).any())


def hollow_mouth(offsets: Array, skin: Surface, lips: Opening) -> None:
    """Let the skin between joined lips sink into the mouth as it stretches, in place."""
    upper, lower = lips.edges(skin.vertices)
    x, y, z = skin.vertices.T
    top, bottom = along(upper, x), along(lower, x)
    seal = np.flatnonzero((y < top[:, 1] + _SEAL) & (y > bottom[:, 1] - _SEAL) & (abs(z - top[:, 2]) < 15))
    rises = [
        skin.nearest(edge + np.array([0, way, 0])).sample(offsets)[..., 1]
        for edge, way in ((upper, _SEAL), (lower, -_SEAL))
    ]
    high, low = (np.array([np.interp(x[seal], upper[:, 0], row) for row in rise]) for rise in rises)
    share = np.clip((offsets[_OPEN, seal, 1] - low[_OPEN]) / np.maximum(high[_OPEN] - low[_OPEN], 1e-3), 0, 1)
    within = ramp(np.minimum(x[seal] - upper[0, 0], upper[-1, 0] - x[seal]), 0, 8)
    parting = high - low
    parting = np.where(np.array(NAMES)[:, None] == "mouthClose", parting, np.maximum(parting, 0))
    offsets[:, seal, 2] -= _DEPTH * parting * within * (4 * share * (1 - share)) ** 2
