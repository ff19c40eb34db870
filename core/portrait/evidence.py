"""What a view says about points of the head beyond its landmarks: its outline, its texture, and the user's marks."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from scipy.spatial import cKDTree

from ..appearance.shading import linear_to_srgb
from ..arrays import Array
from ..fitting.motion import MM
from ..fitting.snapshot import resample
from ..fitting.terms import Matches
from ..geometry.mesh import SKIN, SurfacePoints, unit
from ..scan.template import Template
from ..tracking.point_names import point_named
from .marks import CURVES, OUTLINE, Mark
from .portrait import Looks
from .sight import SIZE, Sight

_PIN_MM, _CURVE_MM, _FLOW_MM = 0.15, 0.4, 2.5
_FACE_EDGE_MM, _SKULL_EDGE_MM = 1.2, 5.0
_OUTLINE_STEP = 4
_SEARCH_MM = 22.0
_SKULL_SHRINK_MM = 9.0
"""An edge deeper inside the skull than this is a hairline."""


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

    def matches(self, outlier: float) -> Matches:
        return Matches(self.pixels[None], self.whitening[None], outlier)


def at_vertices(vertices: Array) -> SurfacePoints:
    return SurfacePoints(np.repeat(vertices[:, None], 3, axis=1), np.full((len(vertices), 3), 1 / 3))


def _shown(sight: Sight, places: Array) -> SurfacePoints:
    """The points of the mesh that whole places (P, 2) of the window show."""
    raster = sight.raster
    rows = np.searchsorted(raster.pixels, places @ [1, SIZE])
    return SurfacePoints(sight.topology.solid_triangles[raster.triangles[rows]], raster.weights[rows].astype(float))


def _silhouette(sight: Sight) -> tuple[SurfacePoints, Array, Array]:
    """Points along the head's edge in the window, their places, and the way out. The cut of the neck is no edge."""
    mask = sight.raster.mask.astype(np.uint8)
    contours = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0]
    places = max(contours, key=len)[::_OUTLINE_STEP, 0] if contours else np.zeros((0, 2), int)
    soft = cv2.GaussianBlur(mask.astype(np.float32), (0, 0), 2)
    outwards = -unit(np.stack([slope[places[:, 1], places[:, 0]] for slope in np.gradient(soft)[::-1]], axis=1))
    points = _shown(sight, places)
    grazing = np.abs(points.sample(sight.certainty[:, None])[:, 0]) < 0.55
    kept = grazing & ((unit(points.sample(sight.normals)[:, :2] * [1, -1]) * outwards).sum(axis=1) > 0.5)
    return points[kept], places[kept], outwards[kept]


def outline_evidence(sight: Sight, template: Template) -> Sighted:
    """Where the person ends, along each way out. Off the face that may be hair, so it counts little unless inside."""
    points, places, outwards = _silhouette(sight)
    if len(points) == 0:
        return Sighted.of(sight, points, places, 1.0)
    steps = np.arange(-(reach := round(_SEARCH_MM * MM * sight.per_metre)), reach + 1)
    rays = (places[:, None] + steps[:, None] * outwards[:, None]).astype(np.float32)
    along = resample(sight.subject.astype(np.float32), rays)
    clean = (along[:, 0] > 0.9) & (along[:, -1] < 0.1) & (np.abs(np.diff(along)).sum(axis=1) < 1.3)
    clean &= resample(sight.inside.astype(np.float32), rays).min(axis=1) > 0.5
    distance = along.sum(axis=1) - reach - 1
    on_face = points.sample(template.near_face[:, None])[:, 0]
    clean &= (on_face > 0.5) | (distance > -_SKULL_SHRINK_MM * MM * sight.per_metre)
    mm = np.where(distance < 0, 2 * _FACE_EDGE_MM, _SKULL_EDGE_MM) * (1 - on_face) + _FACE_EDGE_MM * on_face
    pixels = sight.in_picture(places + distance[:, None] * outwards)
    return Sighted.of(sight, points[clean], pixels[clean], mm[clean], outwards[clean])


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
    points = _shown(sight, places)
    contrast = cv2.blur(cv2.absdiff(ours, np.full_like(ours, 128)), (9, 9))[rows, columns]
    kept = (
        np.linalg.norm(there[rows, columns] + resample(back, moved[None])[0], axis=1) < 1.5 if len(places) else rows > 0
    )
    kept &= (points.sample(template.near_face[:, None])[:, 0] > 0.9) & (contrast > 8)
    return Sighted.of(sight, points[kept], sight.in_picture(moved[kept]), _FLOW_MM)


def _band(picture: Array, per_metre: float) -> Array:
    grey = np.log(cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY).astype(np.float32) + 15)
    fine, wide = (cv2.GaussianBlur(grey, (0, 0), mm * MM * per_metre) for mm in (0.8, 6))
    return np.clip(128 + 350 * (fine - wide), 0, 255).astype(np.uint8)


def pinned_points(template: Template, marks: Sequence[Mark]) -> tuple[SurfacePoints, Array]:
    """The points of the pins among some marks, and their pixels."""
    pins = [mark for mark in marks if not mark.is_curve]
    points = template.model.landmarks[np.array([point_named(pin.name) or 0 for pin in pins], int)]
    for row, pin in enumerate(pins):
        if pin.vertex is not None:
            points.vertices[row] = pin.vertex
    return points, np.array([pin.pixels[0] for pin in pins]).reshape(-1, 2)


def mark_evidence(sight: Sight, template: Template, marks: Sequence[Mark]) -> Sighted:
    """A curve's landmarks are spaced along it by their own lengths (Pighin 5.1.3), and may slide along it."""
    parts = [Sighted.of(sight, *pinned_points(template, marks), _PIN_MM)]
    for mark in (mark for mark in marks if mark.is_curve and len(set(mark.pixels)) > 1):
        curve = _stepped(np.array(mark.pixels), np.linspace(0, 1, 200))
        across = unit(np.gradient(curve, axis=0))[:, ::-1] * [1, -1]
        if mark.name == OUTLINE:
            points = _silhouette(sight)[0]
            distances, steps = cKDTree(curve).query(points.sample(sight.pixels))
            kept = (
                (steps > 0) & (steps < len(curve) - 1) & (distances * sight.scale < _SEARCH_MM * MM * sight.per_metre)
            )
            points, steps = points[kept], steps[kept]
        else:
            points = template.model.landmarks[list(CURVES[mark.name])]
            own = points.sample(sight.pixels)
            shares = _lengths(own)
            shares = 1 - shares if (own[-1] - own[0]) @ (curve[-1] - curve[0]) < 0 else shares
            steps = np.rint(shares * (len(curve) - 1)).astype(int)
        parts.append(Sighted.of(sight, points, curve[steps], _CURVE_MM, across[steps]))
    return Sighted.joined(parts)


def _lengths(line: Array) -> Array:
    lengths = np.cumsum([0, *np.linalg.norm(np.diff(line, axis=0), axis=1)])
    return lengths / max(lengths[-1], 1e-9)


def _stepped(line: Array, shares: Array) -> Array:
    return np.column_stack([np.interp(shares, _lengths(line), values) for values in line.T])
