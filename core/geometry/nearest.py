"""The nearest place on a mesh."""

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array
from .mesh import SurfacePoints

_CANDIDATES = 24


def nearest_points(vertices: Array, triangles: Array, points: Array) -> SurfacePoints:
    """For each point (P, 3), the closest place on the two dozen triangles whose centres are nearest to it."""
    count = min(_CANDIDATES, len(triangles))
    near = cKDTree(vertices[triangles].mean(axis=1)).query(points, count)[1].reshape(len(points), count)
    corners = vertices[triangles[near]] - points[:, None, None]
    weights = _closest_to_origin(corners)
    best = _squared_distance(weights, corners).argmin(axis=1)
    rows = np.arange(len(points))
    return SurfacePoints(triangles[near[rows, best]], weights[rows, best])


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
