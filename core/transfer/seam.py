"""The line along which sealed lips are cut open."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..arrays import Array
from ..geometry.similarity import transformed
from .front import FrontView
from .openings import Opening, along

# All by eye. The landmarks of shut lips lie within a millimetre or two of their crease.
_SEARCH_MM, _PIXEL_MM, _STRAYING_COST, _SMOOTHING_COLUMNS = 3.0, 0.2, 0.25, 2.0
_BAND_MM, _DEPTH_MM, _SNAP_MM, _GAP_MM = 8.0, 12.0, 1.0, 0.15


@dataclass(frozen=True, eq=False)
class Seam:
    """line: (P, 3) from corner to corner in the head's frame, in mm. to_head: (4, 4) from a mesh's space to that."""

    line: Array
    to_head: Array

    def heights(self, points: Array) -> Array:
        """(n,) how far points of the mesh lie above the line, in mm."""
        places = transformed(points, self.to_head)
        return places[:, 1] - along(self.line, places[:, 0])[:, 1]

    def near(self, points: Array) -> Array:
        """(n,) the points that lie on the lips, between their corners."""
        places = transformed(points, self.to_head)
        x, y, z = np.abs(places - along(self.line, places[:, 0])).T
        return (x < _SNAP_MM) & (y < _BAND_MM) & (z < _DEPTH_MM)

    def parting(self, points: Array, sides: Array) -> Array:
        """(n, 3) the shifts that straighten the cut, and part its upper vertices (side 1) from its lower (-1)."""
        rises = sides * _GAP_MM - np.clip(self.heights(points), -_SNAP_MM, _SNAP_MM)
        return np.outer(rises, np.linalg.inv(self.to_head)[:3, 1])


def crease_of(lips: Opening) -> Array:
    """(P, 3) the deepest line near the landmarks of sealed lips."""
    line = lips.edges.mean(axis=0)
    view = FrontView(lips.skin.vertices, lips.skin.triangles, line, _SEARCH_MM, _PIXEL_MM)
    columns = view.pixels(line)[1]
    depth, away = view.depth[:, columns], np.abs(view.y[:, None] - line[:, 1])
    costs = np.where((away < _SEARCH_MM) & np.isfinite(depth), depth + _STRAYING_COST * away, np.inf)
    rises = np.where(np.isfinite(costs).any(axis=0), view.y[costs.argmin(axis=0)] - line[:, 1], 0)
    return line + np.outer(gaussian_filter1d(rises, _SMOOTHING_COLUMNS, mode="nearest"), [0, 1, 0])
