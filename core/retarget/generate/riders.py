"""Lashes, brows, beards and all else that follows the skin."""

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from ... import landmarks as names
from ...arrays import Array
from ...geometry.surface import Surface
from .openings import Opening

_TOUCH = 3.0
_BY_LID = 4.5
_LASH_LENGTH = 20.0
_LID_RADIUS = 14.0
_EARS = [234, 454]


def find_riders(
    vertices: Array, pieces: list[Array], skin: Surface, landmarks: Array, openings: list[Opening]
) -> list[Array]:
    """The pieces that lie on the face or grow from it.

    Glasses stand off the skin, and so their small parts stay too, though these may touch it.
    """
    if not pieces:
        return []
    gaps, loose = np.zeros(len(vertices)), np.concatenate(pieces)
    gaps[loose] = np.linalg.norm(skin.nearest(vertices[loose]).sample(skin.vertices) - vertices[loose], axis=1)
    eyes = np.vstack([edge for opening in openings for edge in opening.edges(skin.vertices)])
    face, lids = cKDTree(landmarks), cKDTree(eyes)
    nose, ears = landmarks[names.NOSE_TIP], landmarks[_EARS].mean(axis=0)
    sure, doubtful, worn = [], [], []
    for piece in pieces:
        points, gap = vertices[piece], gaps[piece]
        low, high, to_lid = points.min(axis=0), points.max(axis=0), lids.query(points)[0]
        rooted = gap.min() < _TOUCH and face.query(points[gap.argmin()])[0] < 25 and low[2] > ears[2] - 10
        at_eyes = low[1] < eyes[:, 1].max() and high[1] > nose[1]
        if rooted and to_lid.min() < _BY_LID and to_lid.max() < _LASH_LENGTH:
            sure.append(piece)
        elif rooted and (np.median(gap) < 1.5 * _TOUCH or not at_eyes):
            (doubtful if at_eyes and low[1] + high[1] < 2 * eyes[:, 1].max() else sure).append(piece)
        elif at_eyes and high[2] > eyes[:, 2].max():
            worn.append((low - 2, high + 2))
    for piece in doubtful:
        if not any(((vertices[piece] > low) & (vertices[piece] < high)).all(axis=1).any() for low, high in worn):
            sure.append(piece)
    return sure


def move_riders(whole: Surface, riders: Array, skin: Surface, offsets: Array, eyes: list[Opening]) -> Array:
    """(52, n, 3) for the vertices `riders` of the character, from the skin's offsets (52, V, 3).

    A vertex follows the skin under it. A lash follows its root, though its tip may be nearer to other skin.
    """
    points, pieces = whole.vertices[riders], np.unique(whole.pieces[riders], return_inverse=True)[1]
    under = skin.nearest(points)
    gaps = np.linalg.norm(under.sample(skin.vertices) - points, axis=1)
    moved = under.sample(offsets)
    for eye in eyes:
        edges = np.vstack(eye.edges(skin.vertices))
        to_lid = cKDTree(edges).query(points)[0]
        lash = (_least(to_lid, pieces) < _BY_LID) & (-_least(-to_lid, pieces) < _LASH_LENGTH)
        score = gaps + 0.5 * to_lid
        roots = np.flatnonzero(lash & (score < _least(score, pieces) + 1.5))
        if len(roots):
            links = whole.edges[riders][:, riders]
            root = dijkstra(links, indices=roots, min_only=True, return_predecessors=True)[2][lash]
            moved[:, lash] = moved[:, root] + _swing(points[lash] - points[root], moved[:, root])
    return moved


def _least(values: Array, pieces: Array) -> Array:
    """For each vertex, the least value in its piece."""
    least = np.full(pieces.max() + 1, np.inf)
    np.minimum.at(least, pieces, values)
    return least[pieces]


def _swing(hairs: Array, moves: Array) -> Array:
    """How hairs (n, 3) turn about X as their roots slide over the eye by `moves` (52, n, 3)."""
    angles = -moves[..., 1] / _LID_RADIUS
    shrink, sine, (_, y, z) = np.cos(angles) - 1, np.sin(angles), hairs.T
    return np.stack([0 * angles, shrink * y - sine * z, sine * y + shrink * z], axis=-1)
