"""A triangle mesh as a connected surface: its pieces, distances along it, and smooth fields on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import SuperLU, splu

from ..arrays import Array
from .deformation_transfer import gradient_operator, vertex_areas
from .mesh import SurfacePoints, vertex_normals
from .nearest import TriangleIndex, nearest_points


@dataclass(frozen=True, eq=False)
class Surface:
    """vertices: (V, 3). triangles: (T, 3)."""

    vertices: Array
    triangles: Array

    def __len__(self) -> int:
        return len(self.vertices)

    @cached_property
    def normals(self) -> Array:
        return vertex_normals(self.vertices, self.triangles)

    @cached_property
    def edges(self) -> sparse.csr_matrix:
        """(V, V) the length of each edge, both ways."""
        starts, ends = self.triangles.ravel(), np.roll(self.triangles, 1, axis=1).ravel()
        links = sparse.csr_matrix((np.ones(len(starts)), (starts, ends)), (len(self), len(self)))
        links = (links + links.T).tocoo()
        lengths = np.linalg.norm(self.vertices[links.row] - self.vertices[links.col], axis=1)
        return sparse.csr_matrix((lengths + 1e-30, (links.row, links.col)), links.shape)

    @cached_property
    def pieces(self) -> Array:
        """(V,) the number of the connected piece that each vertex is in."""
        return csgraph.connected_components(self.edges, directed=False)[1]

    @cached_property
    def areas(self) -> Array:
        """(V,) the area that each vertex stands for; never zero."""
        areas = vertex_areas(self.triangles, self._gradient[1], len(self))
        return np.maximum(areas, 1e-6 * areas.mean() + 1e-30)

    @cached_property
    def stiffness(self) -> sparse.csr_matrix:
        """(V, V) the cotangent Laplacian: `f @ stiffness @ f` is the integral of a field's squared gradient."""
        gradient, areas = self._gradient
        return (gradient.T @ sparse.diags(np.repeat(areas, 3)) @ gradient).tocsr()

    @cached_property
    def _gradient(self) -> tuple[sparse.csr_matrix, Array]:
        return gradient_operator(self.vertices, self.triangles)

    def smoothed(self, values: Array, reach: float, trust: Array | float = 1.0) -> Array:
        """Values (V, D) blurred along the surface by about `reach`, and carried on to where their trust (V,) is 0."""
        held = self.areas * trust
        system = reach**2 * self.stiffness + sparse.diags(held + 1e-6 * self.areas)
        return factorise(system).solve(held[:, None] * values)

    def part(self, triangles: Array) -> tuple["Surface", Array]:
        """The surface of some triangles (n, 3) alone, and the index here of each of its vertices."""
        used, renumbered = np.unique(triangles, return_inverse=True)
        return Surface(self.vertices[used], renumbered.reshape(-1, 3)), used

    def around(self, chosen: Array) -> tuple["Surface", Array]:
        """The part whose triangles touch the vertices of a mask (V,)."""
        return self.part(self.triangles[chosen[self.triangles].any(axis=1)])

    def nearest(self, points: Array, triangles: Array | None = None) -> SurfacePoints:
        """The closest place to each point (P, 3), on all triangles or on those given."""
        return self._index.nearest(points) if triangles is None else nearest_points(self.vertices, triangles, points)

    @cached_property
    def _index(self) -> TriangleIndex:
        return TriangleIndex(self.vertices, self.triangles)

    def distances(self, sources: SurfacePoints) -> Array:
        """(V,) how far it is along the edges to the nearest source; infinite on pieces that hold none."""
        steps = np.linalg.norm(self.vertices[sources.vertices] - sources.sample(self.vertices)[:, None], axis=-1)
        first = np.full(len(self) + 1, np.inf)
        np.minimum.at(first, sources.vertices.ravel(), steps.ravel() + 1e-30)
        entry = sparse.csr_matrix(np.where(np.isfinite(first), first, 0))
        graph = sparse.vstack([sparse.hstack([self.edges, sparse.csr_matrix((len(self), 1))]), entry])
        return csgraph.dijkstra(graph.tocsr(), indices=len(self))[:-1]

    def sampler(self, points: SurfacePoints) -> sparse.csr_matrix:
        """The matrix (P, V) that interpolates values at the points."""
        rows = np.repeat(np.arange(len(points)), 3)
        return sparse.csr_matrix((points.weights.ravel(), (rows, points.vertices.ravel())), (len(points), len(self)))


def factorise(matrix: sparse.spmatrix) -> SuperLU:
    """A solver for a symmetric, positive definite matrix. Relaxed supernodes would fill a dense mesh's with zeros."""
    return splu(
        matrix.tocsc(), relax=1, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
    )
