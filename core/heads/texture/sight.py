"""What one view sees of the head: where each point falls, whether it shows, and how far that can be trusted."""

from collections.abc import Callable
from functools import cached_property

import cv2
import numpy as np

from ...arrays import Array
from ...face import landmarks as lm
from ...face.head import View
from ...geometry.mesh import SKIN, Topology, unit, vertex_normals
from ...geometry.ramp import ramp
from ...geometry.units import MM
from ...image.crop import Crop
from ...image.sampling import resample
from ...render.raster import Raster, rasterise_local

SIZE = 512
_HIDDEN, _STEP = 4 * MM, 9 * MM
_FEATHER = 9 * MM
_NOSE, _NOSE_FEATHER = 30 * MM, 3 * MM
"""A wide feather round the nose would leave nothing of the nostrils."""
_GRAZING = 0.08


class Sight:
    """A square window of SIZE round the head, or on the whole picture unless the head `fills` it.

    Its places are OpenCV's coordinates. These may be set until the weights are first asked for:
    favour: (V,) scales them. covered: (SIZE, SIZE) true where something hides the skin.
    """

    def __init__(self, view: View, shapes: Array, topology: Topology, fills: bool = True) -> None:
        self.view, self.topology, self.points = view, topology, view.posed(shapes)
        self.pixels = view.camera.project(self.points)
        low, high = self.pixels.min(axis=0), self.pixels.max(axis=0)
        if not fills:
            low, high = np.array([[0.12], [0.88]]) * view.picture.shape[1::-1]
        side = min(1.3 * (high - low).max(), 4.0 * max(view.picture.shape))
        self.crop, self.scale = Crop.square((low + high) / 2, SIZE / side, SIZE), SIZE / side
        self.depth = np.maximum(-self.points[:, 2], MM)
        self.per_metre = float(self.scale * view.camera.focal_px / np.median(self.depth))
        self.places = self.crop.local(self.pixels)
        self.favour, self.covered = np.ones(len(self.points)), np.zeros((SIZE, SIZE), bool)

    def cut(self, picture: Array, border: int = cv2.BORDER_REPLICATE) -> Array:
        """The window's part of a picture of the view's size."""
        picture = cv2.GaussianBlur(picture, (0, 0), 0.4 / self.scale) if self.scale < 0.7 else picture
        return self.crop.warp(picture, border)

    @cached_property
    def picture(self) -> Array:
        return self.cut(self.view.picture)

    @cached_property
    def inside(self) -> Array:
        """(SIZE, SIZE) true where the window lies in the picture."""
        return self.cut(np.full(self.view.picture.shape[:2], 255, np.uint8), cv2.BORDER_CONSTANT) > 250

    @cached_property
    def raster(self) -> Raster:
        return rasterise_local(self.places, self.depth, self.topology.solid_triangles, self.crop.size)

    @cached_property
    def normals(self) -> Array:
        return vertex_normals(self.points, self.topology.triangles_of(SKIN))

    @cached_property
    def certainty(self) -> Array:
        """(V,) Pighin's positional certainty: how squarely the skin faces the camera."""
        return -(self.normals * unit(self.points)).sum(axis=1)

    @cached_property
    def _depths(self) -> Array:
        return self.raster.image(self.raster.depth.astype(np.float32), 1e3)

    @cached_property
    def subject(self) -> Array:
        """(SIZE, SIZE) true where the picture shows the person."""
        known = self.view.subject
        return self.inside & (True if known is None else self.cut(known.astype(np.uint8) * 255) > 127)

    @cached_property
    def feathered(self) -> Array:
        """(SIZE, SIZE) 0 at the background, at steps in depth, in the eyes and in the mouth, and rising from there."""
        steps = cv2.morphologyEx(self._depths, cv2.MORPH_GRADIENT, np.ones((3, 3))) > _STEP
        bare = self.subject & self.raster.mask & ~self.covered
        nose = np.zeros((SIZE, SIZE), np.uint8)
        if self.view.points is not None:
            tip = self.crop.local(self.view.points[lm.NOSE_TIP]).astype(int).tolist()
            cv2.circle(nose, tip, round(_NOSE * self.per_metre), (1,), cv2.FILLED)
        ramps = (
            (cv2.distanceTransform(inside.astype(np.uint8), cv2.DIST_L2, 3) - 1) / (width * self.per_metre)
            for inside, width in ((bare & (~steps | (nose > 0)), _FEATHER), (~steps, _NOSE_FEATHER))
        )
        skin = np.ones((SIZE, SIZE), np.float32)
        if self.view.points is not None:
            rings = (self.crop.local(self.view.points[list(ring)]) for ring in (*lm.EYE_RINGS, lm.MOUTH_RING))
            opened = [ring for ring in rings if cv2.contourArea(ring) > 70 * (MM * self.per_metre) ** 2]
            cv2.fillPoly(skin, [np.rint(8 * ring).astype(np.int32) for ring in opened], (0,), shift=3)
        return ramp(np.minimum(*ramps)) * cv2.GaussianBlur(skin, (3, 3), 0) ** 4

    def showing(self, vertices: Array) -> Array:
        """(SIZE, SIZE) true where the window shows the part of the head that a mask (V,) picks."""
        return self.raster.image(vertices[self.topology.solid_triangles].all(axis=1)[self.raster.triangles])

    def shows(self, places: Array, depth: Array) -> Array:
        """Whether points at places (H, W, 2) and of this depth (H, W) are the nearest there."""
        return depth < resample(cv2.dilate(self._depths, np.ones((3, 3))), places) + _HIDDEN

    def weights(self, values: Array) -> Array:
        """(H, W) Pighin's weight of points whose `values` (H, W, 4) are spread from `vertex_values`."""
        places = np.ascontiguousarray(values[..., :2])
        return resample(self.feathered, places) * self.shows(places, values[..., 2]) * np.clip(values[..., 3], 0, 1)

    @property
    def vertex_values(self) -> Array:
        return np.column_stack([self.places, self.depth, (self.certainty - _GRAZING) * self.favour]).astype(np.float32)

    def at_vertices(self, picture: Array) -> Array:
        return _in_rows(lambda places: resample(picture, places), self.places)

    @cached_property
    def vertex_weights(self) -> Array:
        return _in_rows(self.weights, self.vertex_values)

    def from_window(self, picture: Array) -> Array:
        """A picture of the window at the view's own size, and black around."""
        size = self.view.picture.shape[1::-1]
        return cv2.warpAffine(picture, self.crop.matrix - [0, 0, 0.5], size)


def _in_rows(read: Callable[[Array], Array], values: Array) -> Array:
    """OpenCV samples only short rows of places."""
    padded = np.pad(values, ((0, -len(values) % SIZE), (0, 0)))
    found = read(padded.reshape(-1, SIZE, values.shape[1]))
    return found.reshape(len(padded), *found.shape[2:])[: len(values)]
