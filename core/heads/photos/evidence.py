"""Points of the head as one view shows them, and those that its texture finds there."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from ...arrays import Array
from ...face.head import Looks
from ...face.template import Template
from ...geometry.mesh import SKIN, SurfacePoints
from ...geometry.units import MM
from ...image.colour import linear_to_srgb
from ...image.sampling import resample
from ...solver.losses import Loss
from ...solver.reprojection import Observations
from ..texture.sight import SIZE, Sight

_FLOW_MM = 2.5


@dataclass(frozen=True, eq=False)
class Sighted:
    """Points of the mesh, where one view shows them (P, 2), and the whitening (P, 2, 2) of their errors in pixels."""

    points: SurfacePoints
    pixels: Array
    whitening: Array

    @classmethod
    def of(
        cls, sight: Sight, points: SurfacePoints, pixels: Array, mm: Array | float, across: Array | None = None
    ) -> "Sighted":
        """mm: how far off each may be. across: (P, 2) the only direction in which it is known, if there is one."""
        axes = np.eye(2) if across is None else np.stack([across, 0 * across], axis=1)
        deviations = np.broadcast_to(mm, len(points)) * MM * sight.per_metre / sight.scale
        return cls(points, pixels, axes / deviations[:, None, None])

    @classmethod
    def joined(cls, parts: Sequence["Sighted"]) -> "Sighted":
        corners, weights = (
            np.vstack([getattr(part.points, name) for part in parts]) for name in ("vertices", "weights")
        )
        return cls(
            SurfacePoints(corners, weights),
            *(np.vstack([getattr(part, name) for part in parts]) for name in ("pixels", "whitening")),
        )

    def matches(self, loss: Loss) -> Observations:
        return Observations(self.pixels[None], self.whitening[None], loss)


def at_vertices(vertices: Array) -> SurfacePoints:
    return SurfacePoints(np.repeat(vertices[:, None], 3, axis=1), np.full((len(vertices), 3), 1 / 3))


def shown_at(sight: Sight, places: Array) -> SurfacePoints:
    """The points of the mesh that whole places (P, 2) of the window show."""
    raster = sight.raster
    rows = np.searchsorted(raster.pixels, places @ [1, SIZE])
    return SurfacePoints(sight.topology.solid_triangles[raster.triangles[rows]], raster.weights[rows].astype(float))


def drawn(sight: Sight, looks: Looks) -> Array:
    """The window as the head's looks would fill it, unlit and on black."""
    raster, topology = sight.raster, sight.topology
    picture = raster.image(
        raster.interpolate(255 * linear_to_srgb(looks.colours)[topology.solid_triangles]).astype(np.uint8)
    )
    if (texture := looks.pictures.get(SKIN)) is not None:
        uv = raster.interpolate(topology.uv[topology.triangle_corners[topology.is_solid]])
        places = raster.image(((uv % 1 * [1, -1] + [0, 1]) * texture.shape[1::-1] - 0.5).astype(np.float32))
        parts = topology.parts[topology.triangle_polygons][topology.is_solid][raster.triangles]
        on_skin = raster.image(parts == topology.part_names.index(SKIN))
        picture[on_skin] = resample(texture, places)[on_skin]
    return picture


def texture_evidence(sight: Sight, template: Template, looks: Looks) -> Sighted:
    """Dense flow from the textured face to the picture, where the face has texture and the flow comes back."""
    rendered = np.where(sight.raster.mask[..., None], drawn(sight, looks), sight.picture)
    ours, theirs = (_band(picture, sight.per_metre) for picture in (rendered, sight.picture))
    flow = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
    there, back = flow.calc(ours, theirs, None), flow.calc(theirs, ours, None)  # type: ignore[call-overload]
    places = np.mgrid[4:SIZE:7, 4:SIZE:7].reshape(2, -1).T
    places = places[sight.raster.mask[places[:, 1], places[:, 0]]]
    rows, columns = places.T[::-1]
    moved = (places + there[rows, columns]).astype(np.float32)
    points = shown_at(sight, places)
    contrast = cv2.blur(cv2.absdiff(ours, np.full_like(ours, 128)), (9, 9))[rows, columns]
    kept = (
        np.linalg.norm(there[rows, columns] + resample(back, moved[None])[0], axis=1) < 1.5 if len(places) else rows > 0
    )
    kept &= (points.sample(template.near_face[:, None])[:, 0] > 0.9) & (contrast > 8)
    return Sighted.of(sight, points[kept], sight.crop.in_frame(moved[kept]), _FLOW_MM)


def log_grey(picture: Array) -> Array:
    """(H, W) brightness in which a contrast is the same in light and in shadow."""
    return np.log(cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY).astype(np.float32) + 15)


def _band(picture: Array, per_metre: float) -> Array:
    grey = log_grey(picture)
    fine, wide = (cv2.GaussianBlur(grey, (0, 0), mm * MM * per_metre) for mm in (0.8, 6))
    return np.clip(128 + 350 * (fine - wide), 0, 255).astype(np.uint8)
