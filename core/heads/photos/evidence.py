"""Correspondences between the head and one view, and those that optical flow from its texture gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from ...arrays import Array
from ...face.head import Looks
from ...face.template import Template
from ...geometry.mesh import SurfacePoints
from ...geometry.units import MM
from ...image.sampling import resample
from ...render.shading import head_mesh, render
from ...solver.losses import Loss
from ...solver.reprojection import Observations
from ..texture.sight import SIZE, Sight

# All are set by eye.
_FLOW_MM, _RETURN_PX, _LEAST_CONTRAST, _BAND_MM = 2.5, 1.5, 8, (0.8, 6)
_STEP_PX, _CONTRAST_PX, _ON_FACE_SHARE = 7, 9, 0.9  # where flow is used
_BLACK_LEVEL, _LEVELS_PER_LOG = 15, 350  # added before the logarithm; grey levels to a unit of that


@dataclass(frozen=True, eq=False)
class Correspondences:
    """Points of the mesh, their pixels (P, 2) in one view, and the whitening (P, 2, 2) of their residuals."""

    points: SurfacePoints
    pixels: Array
    whitening: Array

    @classmethod
    def of(
        cls, sight: Sight, points: SurfacePoints, pixels: Array, mm: Array | float, across: Array | None = None
    ) -> "Correspondences":
        """With standard deviations in `mm`; only along the directions `across` (P, 2), if those are given."""
        axes = np.eye(2) if across is None else np.stack([across, 0 * across], axis=1)
        deviations = np.broadcast_to(mm, len(points)) * MM * sight.per_metre / sight.scale
        return cls(points, pixels, axes / deviations[:, None, None])

    @classmethod
    def joined(cls, parts: Sequence["Correspondences"]) -> "Correspondences":
        fields = [(part.points.vertices, part.points.weights, part.pixels, part.whitening) for part in parts]
        corners, weights, pixels, whitening = map(np.vstack, zip(*fields, strict=True))
        return cls(SurfacePoints(corners, weights), pixels, whitening)

    def observations(self, loss: Loss) -> Observations:
        return Observations(self.pixels[None], self.whitening[None], loss)


def points_under(sight: Sight, places: Array) -> SurfacePoints:
    """The points of the mesh that whole places (P, 2) of the crop show."""
    raster = sight.raster
    rows = np.searchsorted(raster.pixels, places @ [1, SIZE])
    return SurfacePoints(sight.topology.solid_triangles[raster.triangles[rows]], raster.weights[rows].astype(float))


def drawn(sight: Sight, looks: Looks, background: int = 0) -> Array:
    """The textured head, unlit, in the view's crop."""
    topology = replace(sight.topology, colours=looks.colours, pictures=looks.pictures)
    return render(head_mesh(topology, sight.points), sight.raster, background=background)


def texture_evidence(sight: Sight, template: Template, looks: Looks) -> Correspondences:
    """Dense flow from the textured face to the picture, where the face has texture and the flow comes back."""
    rendered = np.where(sight.raster.mask[..., None], drawn(sight, looks), sight.picture)
    ours, theirs = (_band(picture, sight.per_metre) for picture in (rendered, sight.picture))
    flow = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
    there, back = flow.calc(ours, theirs, None), flow.calc(theirs, ours, None)  # type: ignore[call-overload]
    places = np.mgrid[4:SIZE:_STEP_PX, 4:SIZE:_STEP_PX].reshape(2, -1).T
    places = places[sight.raster.mask[places[:, 1], places[:, 0]]]
    rows, columns = places.T[::-1]
    moved = (places + there[rows, columns]).astype(np.float32)
    points = points_under(sight, places)
    contrast = cv2.blur(cv2.absdiff(ours, np.full_like(ours, 128)), (_CONTRAST_PX, _CONTRAST_PX))[rows, columns]
    kept = np.linalg.norm(there[rows, columns] + resample(back, moved), axis=1) < _RETURN_PX
    kept &= (points.sample(template.near_face[:, None])[:, 0] > _ON_FACE_SHARE) & (contrast > _LEAST_CONTRAST)
    return Correspondences.of(sight, points[kept], sight.crop.in_frame(moved[kept]), _FLOW_MM)


def log_grey(picture: Array) -> Array:
    """(H, W) brightness in which a contrast is the same in light and in shadow."""
    return np.log(cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY).astype(np.float32) + _BLACK_LEVEL)


def _band(picture: Array, per_metre: float) -> Array:
    grey = log_grey(picture)
    fine, wide = (cv2.GaussianBlur(grey, (0, 0), mm * MM * per_metre) for mm in _BAND_MM)
    return np.clip(128 + _LEVELS_PER_LOG * (fine - wide), 0, 255).astype(np.uint8)
