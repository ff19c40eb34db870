"""Joining a mesh again where a file has split it, as glTF does along UV seams and hard edges."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..arrays import Array
from .surface import Surface


def weld(vertices: Array, triangles: Array, tolerance: float) -> tuple[Surface, Array]:
    """The joined surface, and the index (V,) in it of each vertex.

    Only vertices on open edges are joined, so two closed surfaces that touch, such as lips, stay apart.
    """
    ends = triangles.astype(np.int64), np.roll(triangles, 1, axis=1).astype(np.int64)
    edges, uses = np.unique(np.minimum(*ends) * len(vertices) + np.maximum(*ends), return_counts=True)
    rim = np.unique(np.divmod(edges[uses == 1], len(vertices)))
    places, place = np.unique(vertices[rim], axis=0, return_inverse=True)
    pairs = cKDTree(places).query_pairs(tolerance, output_type="ndarray")
    links = sparse.csr_matrix((np.ones(len(pairs)), tuple(pairs.T)), (len(places), len(places)))
    groups = np.arange(len(vertices))
    groups[rim] = len(vertices) + connected_components(links, directed=False)[1][place.ravel()]
    _, first, index = np.unique(groups, return_index=True, return_inverse=True)
    joined = index[triangles]
    return Surface(vertices[first], joined[(joined != np.roll(joined, 1, axis=1)).all(axis=1)]), index
