"""Ray casting the landmarks of a front view onto the right part of a mesh: skin, lip, lid or eyeball."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ...arrays import Array
from ...face import landmarks as lm
from ...geometry.mesh import SurfacePoints
from ...geometry.textured_mesh import TexturedMesh
from ...render.picture import look
from ...render.raster import Raster
from .parts import RAY_CAST_PX, nearest_hits, parts_of, ties_of

_UPPER_LIP = (*lm.INNER_UPPER_LIP, 183, 42, 41, 38, 12, 268, 271, 272, 407, 184, 74, 73, 72, 11, 302, 303, 304, 408)
_LOWER_LIP = (*lm.INNER_LOWER_LIP, 96, 89, 179, 86, 15, 316, 403, 319, 325, 77, 90, 180, 85, 16, 315, 404, 320, 307)
_LIDS = ((lm.LEFT_UPPER_LID, lm.LEFT_LOWER_LID), (lm.RIGHT_UPPER_LID, lm.RIGHT_LOWER_LID))
_LIP_REACH_SHARE = 0.3  # of the view, 8 cm: more than any way across a lip


def ray_cast_landmarks(mesh: TexturedMesh, pixels: Array) -> tuple[SurfacePoints, Array, SurfacePoints] | None:
    """Ties for landmarks (478, 2) in a picture of `RAY_CAST_PX`, which eyes (2,) have eyeballs, and `MeshFace.outer`.

    The mesh is in the view's frame. Hair, glasses and lashes are looked through.
    """
    if (parts := parts_of(mesh, pixels)) is None:
        return None
    skin, eyes = parts.skin, parts.eyeballs
    kept = skin | eyes[0] | eyes[1]
    bare = mesh.only(kept)
    raster = look(bare, RAY_CAST_PX)
    on_skin, *on_eyes = (part[kept][raster.triangles] for part in (skin, *eyes))
    if not on_skin.any():
        return None
    hits = nearest_hits(raster, on_skin, pixels)
    _part_lips(bare, raster, on_skin, pixels, hits)
    for on_eye, iris, lids in zip(on_eyes, (lm.LEFT_IRIS, lm.RIGHT_IRIS), _LIDS, strict=True):
        if on_eye.any():
            hits[list(iris)] = nearest_hits(raster, on_eye, pixels[list(iris)])
            _onto_rims(raster, on_skin, on_eye, lids, pixels, hits)
    return ties_of(bare, raster, hits), np.array([on_eye.any() for on_eye in on_eyes]), parts.outer


def _part_lips(mesh: TexturedMesh, raster: Raster, on_skin: Array, pixels: Array, hits: Array) -> None:
    """Put each lip's landmarks on that lip, going by the distance along the mesh to its outer edge."""
    graph, corners = mesh.surface.edges, mesh.surface.triangles[raster.triangles]
    ways = []
    for edge in (lm.OUTER_UPPER_LIP, lm.OUTER_LOWER_LIP):
        way = dijkstra(graph, False, np.unique(corners[hits[list(edge[1:-1])]]), min_only=True, limit=_LIP_REACH_SHARE)
        ways.append((np.minimum(way, 1)[corners] * raster.weights).sum(axis=1))
    for lip, side in ((_UPPER_LIP, ways[0] < ways[1]), (_LOWER_LIP, ways[1] < ways[0])):
        if (side & on_skin).any():
            hits[list(lip)] = nearest_hits(raster, side & on_skin, pixels[list(lip)])


def _onto_rims(
    raster: Raster, on_skin: Array, on_eye: Array, lids: tuple[tuple[int, ...], ...], pixels: Array, hits: Array
) -> None:
    """Put each lid's landmarks on the skin just above, or just below, what shows of the eyeball."""
    opening = raster.image(on_eye)
    for lid, shift in zip(lids, (-1, 1), strict=True):
        beside = np.roll(opening, shift, axis=0).ravel()[raster.pixels]
        if (rim := on_skin & beside).any():
            hits[list(lid)] = nearest_hits(raster, rim, pixels[list(lid)])
