"""Mesh topology, barycentric points and normals."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..arrays import Array
from .wrinkles import Wrinkles

SKIN = "skin"
"""The part that every head has: the outer surface, lips and lids included."""
FILMS = "films"
"""A part that is see-through: tear lines, shadows and cards of lashes whose pictures we do not have."""


@dataclass(frozen=True, eq=False)
class Topology:
    """All of a mesh that stays the same while it moves.

    corners: (C,) the vertex at each polygon corner, anticlockwise seen from outside, polygon after polygon.
    sizes: (F,) how many corners each polygon has.
    uv: (C, 2) texture coordinates.
    parts: (F,) each polygon's index into `part_names`. A part has one material.
    colours: (V, 3) linear RGB of each vertex.
    pictures: the sRGB uint8 textures (H, W, 3), top row first, of the parts that have one in place of the colours.
    wrinkles: the skin's wrinkle maps, if it has any.
    """

    corners: Array
    sizes: Array
    uv: Array
    parts: Array
    part_names: tuple[str, ...]
    colours: Array
    pictures: Mapping[str, Array] = field(default_factory=dict)
    wrinkles: Wrinkles | None = None

    @property
    def vertex_count(self) -> int:
        return len(self.colours)

    @cached_property
    def triangle_polygons(self) -> Array:
        """(N,) the polygon that each triangle was cut from."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes - 2)

    @cached_property
    def triangle_corners(self) -> Array:
        """(N, 3) indices into `corners` and `uv` of the fan triangulation."""
        return fan_corners(self.sizes)

    @cached_property
    def triangles(self) -> Array:
        """(N, 3) vertex indices of the fan triangulation."""
        return self.corners[self.triangle_corners]

    def triangles_of(self, *names: str) -> Array:
        """(n, 3) the triangles of the named parts; a part that the mesh lacks has none."""
        wanted = [index for index, name in enumerate(self.part_names) if name in names]
        return self.triangles[np.isin(self.parts[self.triangle_polygons], wanted)]

    @cached_property
    def is_solid(self) -> Array:
        """(N,) the triangles that a quick picture shows. Lashes are thinner than its pixels, and would only speckle."""
        return ~np.isin(self.part_names, ("lashes", FILMS))[self.parts[self.triangle_polygons]]

    @cached_property
    def solid_triangles(self) -> Array:
        return self.triangles[self.is_solid]


@dataclass(frozen=True, eq=False)
class SurfacePoints:
    """Barycentric points on a mesh: three vertices and their weights. Both arrays are (P, 3)."""

    vertices: Array
    weights: Array

    def __len__(self) -> int:
        return len(self.vertices)

    def __getitem__(self, chosen: Array | slice | list[int]) -> "SurfacePoints":
        return SurfacePoints(self.vertices[chosen], self.weights[chosen])

    def sample(self, values: Array) -> Array:
        """Interpolate per-vertex values (..., V, D) at the points: (..., P, D)."""
        first, second, third = (values.take(self.vertices[:, k], axis=-2) * self.weights[:, k, None] for k in range(3))
        return first + second + third


def fan_corners(sizes: Array) -> Array:
    """(N, 3) which corners make the triangles of polygons of these sizes."""
    polygon = np.repeat(np.arange(len(sizes)), sizes - 2)
    first = (np.cumsum(sizes) - sizes)[polygon]
    step = np.arange(len(polygon)) - (np.cumsum(sizes - 2) - (sizes - 2))[polygon]
    return np.stack([first, first + step + 1, first + step + 2], axis=1)


def unit(vectors: Array) -> Array:
    """The vectors along the last axis at length 1; a zero vector stays zero."""
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-30)


def triangle_normals(vertices: Array, triangles: Array) -> Array:
    """(N, 3) normals whose length is twice the triangle's area."""
    a, b, c = (vertices[triangles[:, k]] for k in range(3))
    return np.cross(b - a, c - a)


def vertex_normals(vertices: Array, triangles: Array) -> Array:
    """(V, 3) area-weighted unit normals; zero at a vertex that no triangle uses."""
    normals = np.repeat(triangle_normals(vertices, triangles), 3, axis=0)
    sums = [np.bincount(triangles.ravel(), normals[:, axis], len(vertices)) for axis in range(3)]
    return unit(np.stack(sums, axis=1))
