"""From landmarks in a front view to places on the right part of a figure: skin, lip, lid or eyeball."""

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from .. import landmarks as lm
from ..arrays import Array
from ..geometry.mesh import SurfacePoints
from ..geometry.raster import Raster
from .figure import Figure
from .picture import look

SIZE = 512
_BARE = (1, 2, 4, 5, 19, 36, 50, 101, 164, 167, 187, 199, 200, 205, 207, 266, 280, 330, 393, 411, 425, 427)
"""Landmarks of the nose, cheeks and chin, which hair and glasses seldom cover."""
_UPPER_LIP = (*lm.INNER_UPPER_LIP, 183, 42, 41, 38, 12, 268, 271, 272, 407, 184, 74, 73, 72, 11, 302, 303, 304, 408)
_LOWER_LIP = (*lm.INNER_LOWER_LIP, 96, 89, 179, 86, 15, 316, 403, 319, 325, 77, 90, 180, 85, 16, 315, 404, 320, 307)
_LIDS = ((lm.LEFT_UPPER_LID, lm.LEFT_LOWER_LID), (lm.RIGHT_UPPER_LID, lm.RIGHT_LOWER_LID))
_IRISES = (lm.LEFT_IRIS, lm.RIGHT_IRIS)
_LEAST_SHARE = 0.15


def cast_landmarks(figure: Figure, pixels: Array) -> tuple[SurfacePoints, Array] | None:
    """Ties for landmarks (478, 2) in a picture of `SIZE`, and which eyes (2,) have eyeballs.

    The figure is in the view's frame. Hair, glasses and lashes are looked through.
    """
    pieces, whole = figure.pieces(), look(figure, SIZE)
    if len(whole.pixels) < lm.COUNT:
        return None
    hits = _nearest(whole, np.ones(len(whole.pixels), bool), pixels)
    votes = np.bincount(pieces[whole.triangles[hits[list(_BARE)]]])
    skin = np.isin(pieces, np.flatnonzero(votes >= min(_LEAST_SHARE * len(_BARE), votes.max())))
    rough = _ties(figure, whole, hits).sample(figure.vertices)
    eyes = [_eyeball(figure, pieces, rough, ring) & ~skin for ring in lm.EYE_RINGS]

    kept = skin | eyes[0] | eyes[1]
    bare = figure.only(kept)
    raster = look(bare, SIZE)
    on_skin, *on_eyes = (part[kept][raster.triangles] for part in (skin, *eyes))
    if not on_skin.any():
        return None
    hits = _nearest(raster, on_skin, pixels)
    _part_lips(bare, raster, on_skin, pixels, hits)
    for on_eye, iris, lids in zip(on_eyes, _IRISES, _LIDS, strict=True):
        if on_eye.any():
            hits[list(iris)] = _nearest(raster, on_eye, pixels[list(iris)])
            _onto_rims(raster, on_skin, on_eye, lids, pixels, hits)
    return _ties(bare, raster, hits), np.array([on_eye.any() for on_eye in on_eyes])


def _ties(figure: Figure, raster: Raster, hits: Array) -> SurfacePoints:
    return SurfacePoints(figure.triangles[raster.triangles[hits]], raster.weights[hits].astype(float))


def _nearest(raster: Raster, allowed: Array, pixels: Array) -> Array:
    """For each of the pixels (P, 2), the nearest of the raster's that is allowed."""
    chosen = np.flatnonzero(allowed)
    rows, columns = np.divmod(raster.pixels[chosen], SIZE)
    tree = cKDTree(np.column_stack([columns, rows]) + 0.5, balanced_tree=False, compact_nodes=False)
    return chosen[tree.query(pixels)[1]]


def _eyeball(figure: Figure, pieces: Array, landmarks: Array, ring: tuple[int, ...]) -> Array:
    """(N,) the triangles of round pieces that sit behind an eye's opening."""
    around = landmarks[list(ring)]
    centre, width = np.median(around, axis=0), np.ptp(around[:, 0])
    middles = figure.vertices[figure.triangles].mean(axis=1)
    found = np.zeros(len(pieces), bool)
    for piece in np.unique(pieces[np.linalg.norm((middles - centre)[:, :2], axis=1) < width / 2]):
        points = figure.vertices[figure.triangles[pieces == piece].ravel()]
        size, offset = np.ptp(points, axis=0), (points.min(axis=0) + points.max(axis=0)) / 2 - centre
        is_round = size[1] > 0.7 * size[0] and size[:2].max() < 3 * width
        is_lens = size[0] > 1.3 * width and size[2] < 0.3 * size[0]
        if is_round and not is_lens and np.hypot(*offset[:2]) < 0.45 * width and offset[2] < 0.2 * width:
            found |= pieces == piece
    return found


def _part_lips(figure: Figure, raster: Raster, on_skin: Array, pixels: Array, hits: Array) -> None:
    """Lips that touch are told apart by the way along the mesh to each one's outer edge."""
    graph, corners = figure.edge_lengths(), figure.welded[figure.triangles[raster.triangles]]
    ways = []
    for edge in (lm.OUTER_UPPER_LIP, lm.OUTER_LOWER_LIP):
        way = dijkstra(graph, False, np.unique(corners[hits[list(edge[1:-1])]]), min_only=True, limit=0.3)
        ways.append((np.minimum(way, 1)[corners] * raster.weights).sum(axis=1))
    for lip, side in ((_UPPER_LIP, ways[0] < ways[1]), (_LOWER_LIP, ways[1] < ways[0])):
        if (side & on_skin).any():
            hits[list(lip)] = _nearest(raster, side & on_skin, pixels[list(lip)])


def _onto_rims(
    raster: Raster, on_skin: Array, on_eye: Array, lids: tuple[tuple[int, ...], ...], pixels: Array, hits: Array
) -> None:
    """Put each lid's landmarks on the skin just above, or just below, what shows of the eyeball."""
    opening = raster.image(on_eye)
    for lid, shift in zip(lids, (-1, 1), strict=True):
        beside = np.roll(opening, shift, axis=0).ravel()[raster.pixels]
        if (rim := on_skin & beside).any():
            hits[list(lid)] = _nearest(raster, rim, pixels[list(lid)])
