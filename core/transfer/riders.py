"""Lashes, brows, beards and all else that follows the skin."""

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from ..arrays import Array
from ..face import landmarks as names
from ..geometry.ramp import ramp
from ..geometry.surface import Surface
from .openings import Opening

_TOUCH = 3.0
_BY_LID = 4.5
_LASH_LENGTH = 20.0
_LID_RADIUS = 14.0
_BRIDGE = 6.0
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
    sure: list[Array] = []
    doubtful: list[Array] = []
    worn = []
    for piece in pieces:
        points, gap = vertices[piece], gaps[piece]
        low, high, to_lid = points.min(axis=0), points.max(axis=0), lids.query(points)[0]
        rooted = gap.min() < _TOUCH and face.query(points[gap.argmin()])[0] < 25 and low[2] > ears[2] - 10
        (x, y, _), small = (low + high) / 2, (high - low).max() < _LASH_LENGTH
        if rooted and to_lid.min() < _BY_LID and to_lid.max() < _LASH_LENGTH:
            sure.append(piece)
        elif rooted and (np.median(gap) < 1.5 * _TOUCH or small or y < nose[1]):
            brow = y > eyes[:, 1].max() and abs(x) > _BRIDGE
            (sure if brow or y < nose[1] else doubtful).append(piece)
        elif y > nose[1] and high[2] > eyes[:, 2].max():
            worn.append((low - 2, high + 2))
    for piece in doubtful:
        if not any(((vertices[piece] > low) & (vertices[piece] < high)).all(axis=1).any() for low, high in worn):
            sure.append(piece)
    return sure


def move_riders(whole: Surface, riders: Array, skin: Surface, offsets: Array, eyes: list[Opening]) -> Array:
    """(52, n, 3) for the vertices `riders` of the character, from the skin's offsets (52, V, 3).

    A vertex follows the skin under it. A lash follows its root, though its tip may be nearer to other skin,
    and a film over the eye is stretched between the edges of the lids.
    """
    points, pieces = whole.vertices[riders], np.unique(whole.pieces[riders], return_inverse=True)[1]
    links, under = whole.edges[riders][:, riders], skin.nearest(points)
    gaps = np.linalg.norm(under.sample(skin.vertices) - points, axis=1)
    moved = under.sample(offsets)
    for eye in eyes:
        to_lid = cKDTree(np.vstack(eye.edges(skin.vertices))).query(points)[0]
        lash = (_least(to_lid, pieces) < _BY_LID) & (_least(-to_lid, pieces) > -_LASH_LENGTH)
        if lash.any():
            score = gaps + 0.5 * to_lid
            roots = np.flatnonzero(lash & (score < _least(score, pieces) + 1.5))
            root = dijkstra(links, indices=roots, min_only=True, return_predecessors=True)[2][lash]
            swung = moved[:, root] + _swing(points[lash] - points[root], moved[:, root])
            film, stretched = _between_lids(points[lash], eye.edges(skin.vertices), eye.edges(offsets))
            moved[:, lash] = swung + (stretched - swung) * film[:, None]
    return moved


def _between_lids(points: Array, edges: tuple[Array, Array], moves: tuple[Array, Array]) -> tuple[Array, Array]:
    """How surely each point (n, 3) lies flat in the eye's opening, and its offsets (52, n, 3) if it does."""
    columns = [abs(points[:, :1] - edge[:, 0]).argmin(axis=1) for edge in edges]
    top, bottom = (edge[column] for edge, column in zip(edges, columns, strict=True))
    upper, lower = (move[:, column] for move, column in zip(moves, columns, strict=True))
    share = np.clip((points[:, 1] - bottom[:, 1]) / np.maximum(top[:, 1] - bottom[:, 1], 0.1), 0, 1)[:, None]
    x, y, z = (points - bottom - share * (top - bottom)).T
    return ramp(np.hypot(x, y), 1.0, 0.2) * ramp(z, 4.0, 2.5), lower + share * (upper - lower)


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
