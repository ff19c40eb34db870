"""Telling a face's skin and eyeballs from what it wears."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Array
from ...face import landmarks as lm
from ...geometry.mesh import SurfacePoints
from ...geometry.textured_mesh import TexturedMesh
from ...render.picture import look
from ...render.raster import Raster

SIZE = 512
"""The side of the picture in which landmarks are cast."""

_BARE = (1, 2, 4, 5, 19, 36, 50, 101, 164, 167, 187, 199, 200, 205, 207, 266, 280, 330, 393, 411, 425, 427)
"""Landmarks of the nose, cheeks and chin, which hair and glasses seldom cover."""
_LEAST_SHARE = 0.15
_IRIS = 0.2


@dataclass(frozen=True, eq=False)
class Parts:
    """Masks (N,) of triangles: the skin, the left and the right eyeball, and the other pieces that lie over the eyes.

    outer: the landmarks on whatever is foremost.
    """

    skin: Array
    eyeballs: tuple[Array, Array]
    veils: Array
    eye_width: float
    outer: SurfacePoints


def parts_of(figure: TexturedMesh, pixels: Array) -> Parts | None:
    """The parts of a figure in the view's frame, whose landmarks (478, 2) are seen in a picture of `SIZE`."""
    pieces, raster = figure.pieces(), look(figure, SIZE)
    if len(raster.pixels) < lm.COUNT:
        return None
    hits = nearest_hits(raster, np.ones(len(raster.pixels), bool), pixels)
    votes = np.bincount(pieces[raster.triangles[hits[list(_BARE)]]])
    skin = np.isin(pieces, np.flatnonzero(votes >= min(_LEAST_SHARE * len(_BARE), float(votes.max()))))
    outer = ties_of(figure, raster, hits)
    rings = outer.sample(figure.vertices)[np.array(lm.EYE_RINGS)]
    width = float(np.ptp(rings[..., 0], axis=1).mean())
    middles = figure.vertices[figure.triangles].mean(axis=1)
    eyeballs, veils = np.zeros((2, len(pieces)), bool), np.zeros(len(pieces), bool)
    for eyeball, centre in zip(eyeballs, np.median(rings, axis=1), strict=True):
        for piece in np.unique(pieces[~skin & (np.linalg.norm((middles - centre)[:, :2], axis=1) < 0.6 * width)]):
            points = figure.vertices[figure.triangles[pieces == piece].ravel()]
            (eyeball if _is_eyeball((points - centre) / width) else veils)[pieces == piece] = True
    return Parts(skin, (eyeballs[0], eyeballs[1]), veils & ~eyeballs.any(axis=0), width, outer)


def bared(figure: TexturedMesh, pixels: Array) -> TexturedMesh:
    """The figure without glasses and lashes, and with irises on blank eyeballs, as the network reads it best."""
    if (parts := parts_of(figure, pixels)) is None:
        return figure
    colours = figure.colours.copy()
    for eyeball in parts.eyeballs:
        if eyeball.any() and (figure.painted[eyeball] < 0).all() and np.ptp(colours[eyeball, :, 0]) < 0.1:
            corners = figure.vertices[figure.triangles[eyeball]][..., :2]
            centre = (corners.min(axis=(0, 1)) + corners.max(axis=(0, 1))) / 2
            iris = np.linalg.norm(corners - centre, axis=2, keepdims=True) < _IRIS * parts.eye_width
            colours[eyeball, :, :3] = np.where(iris, 0.06, colours[eyeball, :, :3].max() * np.array([1, 1.4, 1.7]))
    return replace(figure, colours=colours).only(~parts.veils)


def ties_of(figure: TexturedMesh, raster: Raster, hits: Array) -> SurfacePoints:
    return SurfacePoints(figure.triangles[raster.triangles[hits]], raster.weights[hits].astype(float))


def nearest_hits(raster: Raster, allowed: Array, pixels: Array) -> Array:
    """For each of the pixels (P, 2), the nearest of the raster's that is allowed."""
    chosen = np.flatnonzero(allowed)
    rows, columns = np.divmod(raster.pixels[chosen], SIZE)
    tree = cKDTree(np.column_stack([columns, rows]) + 0.5, balanced_tree=False, compact_nodes=False)
    return chosen[tree.query(pixels)[1]]


def _is_eyeball(points: Array) -> bool:
    """Whether a piece (n, 3), in eye widths from the middle of an eye's opening, is round and sits behind it."""
    size, offset = np.ptp(points, axis=0), (points.min(axis=0) + points.max(axis=0)) / 2
    is_round = size[1] > 0.8 * size[0] and size[:2].max() < 3
    is_lens = size[0] > 1.3 and size[2] < 0.3 * size[0]
    return bool(is_round and not is_lens and np.hypot(*offset[:2]) < 0.45 and offset[2] < 0.2)
