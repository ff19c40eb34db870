"""The nearest place on a mesh."""

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array
from .mesh import SurfacePoints

_SIZE_RATIO = 2.0  # triangles whose radii are within this ratio are searched together
_FIRST_NEIGHBOURS, _GROWTH = 8, 4  # how many centres are asked for at first, and how many times more in each next round
_MOST_PAIRS = 200_000  # of a point and a triangle at once, which take about 100 MB


def nearest_points(vertices: Array, triangles: Array, points: Array) -> SurfacePoints:
    """For each point (P, 3), exactly the closest place on the triangles (N, 3)."""
    return TriangleIndex(vertices, triangles).nearest(points)


class TriangleIndex:
    """Triangles (N, 3), ready for any number of searches for the closest place on them.

    No part of a triangle is nearer than its centre less its radius. So each point is tried against the triangles in
    the order of their centres until that bound passes its best distance. Triangles of like size are searched together,
    or one large triangle would loosen the bound of all.
    """

    def __init__(self, vertices: Array, triangles: Array) -> None:
        corners = vertices[triangles]
        centres = corners.mean(axis=1)
        radii = np.linalg.norm(corners - centres[:, None], axis=2).max(axis=1) + np.finfo(float).tiny
        sizes = np.ceil((np.log(radii) - np.log(np.median(radii))) / np.log(_SIZE_RATIO)).clip(0)
        self._groups = [np.flatnonzero(sizes == size) for size in np.unique(sizes)]
        self._trees = [cKDTree(centres[group], balanced_tree=False) for group in self._groups]
        self._vertices, self._triangles, self._radii = vertices, triangles, radii

    def nearest(self, points: Array) -> SurfacePoints:
        vertices, triangles, radii = self._vertices, self._triangles, self._radii
        groups, trees = self._groups, self._trees
        # The nearest centre is itself a place on the mesh, and so a first bound.
        first_distances, firsts = np.array([tree.query(points) for tree in trees]).transpose(1, 0, 2)
        firsts = np.array([group[each.astype(int)] for group, each in zip(groups, firsts, strict=True)])
        best, found = first_distances.min(axis=0), firsts[first_distances.argmin(axis=0), np.arange(len(points))]
        weights = np.full((len(points), 3), 1 / 3)

        def improve(rows: Array, near: Array, apart: Array) -> None:
            pairs, ranks = np.nonzero(apart - radii[near] < best[rows, None])
            tried, lengths = (
                vertices[triangles[near[pairs, ranks]]] - points[rows[pairs], None],
                np.full(near.shape, np.inf),
            )
            shares = np.zeros((*near.shape, 3))
            shares[pairs, ranks] = _closest_to_origin(tried)
            lengths[pairs, ranks] = np.sqrt(_squared_distance(shares[pairs, ranks], tried))
            better = np.flatnonzero(lengths.min(axis=1) < best[rows])
            chosen, rows = (better, lengths[better].argmin(axis=1)), rows[better]
            best[rows], found[rows], weights[rows] = lengths[chosen], near[chosen], shares[chosen]

        for group, tree, bound in zip(groups, trees, first_distances, strict=True):
            done, count, radius = 0, _FIRST_NEIGHBOURS, radii[group].max()
            while done < len(group) and len(open_rows := np.flatnonzero(bound - radius < best)):
                count = min(count, len(group))
                for rows in np.array_split(open_rows, min(len(open_rows) * count // _MOST_PAIRS + 1, len(open_rows))):
                    apart, near = (each.reshape(len(rows), count) for each in tree.query(points[rows], count))
                    improve(
                        rows, group[near], apart
                    )  # all of them again, as centres that tie may come in another order
                    bound[rows] = apart[:, -1]
                done, count = count, count * _GROWTH
        return SurfacePoints(triangles[found], weights)


def _squared_distance(weights: Array, corners: Array) -> Array:
    return ((weights[..., None] * corners).sum(axis=-2) ** 2).sum(axis=-1)


def _closest_to_origin(corners: Array) -> Array:
    """Barycentric coordinates (..., 3) of the origin's closest point on triangles (..., 3, 3)."""
    after, before = np.roll(corners, -1, axis=-2), np.roll(corners, 1, axis=-2)
    areas = np.cross(after, before)
    shares = (areas * areas.sum(axis=-2, keepdims=True)).sum(axis=-1)
    inside = (shares > 0).all(axis=-1, keepdims=True)
    on_face = shares / np.where(inside, shares.sum(axis=-1, keepdims=True), 1)

    edges = after - corners
    along = np.clip(-(corners * edges).sum(axis=-1) / np.maximum((edges**2).sum(axis=-1), 1e-30), 0, 1)
    edge = ((corners + along[..., None] * edges) ** 2).sum(axis=-1).argmin(axis=-1)
    share = np.take_along_axis(along, edge[..., None], -1)
    on_edge = np.eye(3)[edge] * (1 - share) + np.eye(3)[(edge + 1) % 3] * share
    return np.where(inside, on_face, on_edge)
