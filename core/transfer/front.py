"""An orthographic depth image of a surface from the front."""

import numpy as np

from ..arrays import Array
from ..geometry.camera import Camera
from ..geometry.mesh import SurfacePoints
from ..render.raster import rasterise

_DISTANCE_MM = 2000.0  # of the camera whose perspective is undone; any that is before the head serves


class FrontView:
    """The window round some points (P, 3) with a margin, in square pixels of this size. Rows run downwards.

    x: (W,) and y: (H,) of the pixels' centres. depth: (H, W) the Z that each sees, or minus infinity.
    """

    def __init__(self, vertices: Array, triangles: Array, subject: Array, margin: float, pixel: float) -> None:
        low, high = subject[:, :2].min(axis=0) - margin, subject[:, :2].max(axis=0) + margin
        width, height = np.ceil((high - low) / pixel).astype(int)
        centre = (low + high) / 2
        self.pixel = pixel
        self.x = centre[0] + (np.arange(width) - (width - 1) / 2) * pixel
        self.y = centre[1] - (np.arange(height) - (height - 1) / 2) * pixel
        away = _DISTANCE_MM - vertices[:, 2:]
        seen = np.hstack([(vertices[:, :2] - centre) * away / _DISTANCE_MM, -away])
        raster = rasterise(seen, triangles, Camera(width, height, _DISTANCE_MM / pixel), two_sided=True)
        self._points = SurfacePoints(triangles[raster.triangles], raster.weights.astype(float))
        self._image, self._index = raster.image, raster.image(np.arange(len(raster.pixels)), -1)
        self.depth = self.image(vertices[:, 2], -np.inf)

    def image(self, values: Array, background: float) -> Array:
        """(H, W) the picture of one value for each vertex."""
        return self._image(self._points.sample(values[:, None].astype(float))[:, 0], background)

    def pixels(self, points: Array) -> tuple[Array, Array]:
        """The row and the column of the pixel nearest to each point (P, 2 or 3)."""
        rows, columns = np.rint([self.y[0] - points[:, 1], points[:, 0] - self.x[0]] / np.array(self.pixel)).astype(int)
        return rows.clip(0, len(self.y) - 1), columns.clip(0, len(self.x) - 1)

    def depth_at(self, points: Array) -> Array:
        return self.depth[self.pixels(points)]

    def points(self, rows: Array, columns: Array) -> SurfacePoints:
        """What these pixels see. Each must see something."""
        return self._points[self._index[rows, columns]]
