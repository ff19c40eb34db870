"""A mesh or a point cloud as a file gives it."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...arrays import Array
from ...geometry.mesh import fan_corners


@dataclass(frozen=True, eq=False)
class Mesh:
    """vertices: (V, 3) in the file's own frame and units. corners, sizes: as a Topology's; a cloud has none.

    uv: (C, 2) or None. colours: (V, 3) linear RGB or None.
    materials: (F,) indices into `material_names` and `pictures`, which are sRGB uint8 with the top row first.
    """

    vertices: Array
    corners: Array = field(default_factory=lambda: np.zeros(0, int))
    sizes: Array = field(default_factory=lambda: np.zeros(0, int))
    uv: Array | None = None
    colours: Array | None = None
    materials: Array | None = None
    material_names: tuple[str, ...] = ()
    pictures: tuple[Array | None, ...] = ()

    @cached_property
    def triangle_corners(self) -> Array:
        return fan_corners(self.sizes)

    @property
    def triangles(self) -> Array:
        return self.corners[self.triangle_corners]

    @property
    def polygon_materials(self) -> Array:
        """(F,) `materials`, or the first for every polygon of a mesh that names none."""
        return np.zeros(len(self.sizes), int) if self.materials is None else self.materials

    def has_polygons_of(self, other: "Mesh") -> bool:
        same = len(self.vertices) == len(other.vertices) and np.array_equal(self.sizes, other.sizes)
        return same and np.array_equal(self.corners, other.corners)


def with_polygons(vertices: Array, corners: Array, sizes: Array, uv: Array | None, colours: Array | None) -> Mesh:
    """A mesh without the points and lines that some files list among their polygons."""
    kept = np.repeat(sizes >= 3, sizes)
    return Mesh(vertices, corners[kept], sizes[sizes >= 3], None if uv is None else uv[kept], colours)
