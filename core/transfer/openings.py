"""Finding the true edges of the lips and the lids on a mesh. Landmarks are only good to a millimetre or two."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from ..arrays import Array
from ..face import landmarks as lm
from ..geometry.mesh import SurfacePoints
from ..geometry.ramp import ramp
from ..geometry.surface import Surface
from .front import FrontView

FAR_MM = 1e3  # stands for an infinite distance
_COLUMNS, _PIXEL_MM, _MOUTH_MARGIN_MM, _EYE_MARGIN_MM = 41, 0.15, 18, 12
_BEYOND_LIPS_MM, _BEYOND_LIDS_MM = np.array([0, 2.0, 0]), np.array([0, 4.0, 0])
_THICKNESS_MM, _SOCKET_MM, _SAME_SKIN_MM, _FLUSH_MM, _FLUSH_SHARE = 13, 9, 15, 1, 0.8
_DETOUR_MM, _DETOUR_SHARE, _DETOUR_PERCENTILE = 1.5, 0.15, 80  # along the skin between edges that are apart
_LEAST_HOLE_SHARE, _ASTRAY_MM, _ROUND_EYE_MM = 0.4, (2, 4), (32, 12)


@dataclass(frozen=True, eq=False)
class Opening:
    """Two edges on the skin, each point above its partner, from -X to +X. ring: the landmarks round them.

    sealed: there is skin between them. lidless: they are a mere line behind an eye that is stuck on the skin.
    """

    skin: Surface
    ring: tuple[int, ...]
    upper: SurfacePoints
    lower: SurfacePoints
    sealed: bool = False
    lidless: bool = False

    def sample(self, values: Array) -> Array:
        """(2, ..., P, D) values of the skin's vertices (..., V, D) along the upper edge and the lower."""
        return np.array([self.upper.sample(values), self.lower.sample(values)])

    @cached_property
    def edges(self) -> Array:
        return self.sample(self.skin.vertices)

    @cached_property
    def distances(self) -> Array:
        """(2, V) along the skin to each edge, up to `FAR_MM`."""
        return np.minimum([self.skin.distances(self.upper), self.skin.distances(self.lower)], FAR_MM)


def rows_of(ring: tuple[int, ...]) -> Array:
    """(2, n) the upper and the lower landmarks of a ring, each from its corner at -X to its corner at +X."""
    steps = np.arange(len(ring) // 2 + 1)
    return np.take(ring, [steps, -steps])


def along(row: Array, x: Array) -> Array:
    """The points (n, 3) of a row (P, 3) at these X."""
    return np.stack([np.interp(x, *row[row[:, 0].argsort()].T[[0, axis]]) for axis in range(3)], axis=1)


def centre_of(points: Array) -> Array:
    """The centre of the points' bounding box."""
    return (points.min(axis=0) + points.max(axis=0)) / 2


def in_box(points: Array, box: tuple[ArrayLike, ArrayLike]) -> Array:
    return (np.greater(points, box[0]) & np.less(points, box[1])).all(axis=-1)


def find_lips(skin: Surface, landmarks: Array) -> Opening:
    view = FrontView(skin.vertices, skin.triangles, landmarks[list(lm.MOUTH_RING)], _MOUTH_MARGIN_MM, _PIXEL_MM)
    above, below = landmarks[[lm.OUTER_UPPER_LIP, lm.OUTER_LOWER_LIP], :]
    return _slit_or_seal(skin, view, landmarks, lm.MOUTH_RING, above + _BEYOND_LIPS_MM, below - _BEYOND_LIPS_MM)


def find_lids(skin: Surface, ball: Surface | None, landmarks: Array, ring: tuple[int, ...]) -> Opening:
    """The lids' edges. Open lids end where the eyeball shows; without one, where a hole or a deep socket does."""
    eye, (upper, lower) = landmarks[list(ring)], landmarks[rows_of(ring)]
    subject = eye if ball is None else np.vstack([eye, ball.vertices])
    view = FrontView(skin.vertices, skin.triangles, subject, _EYE_MARGIN_MM, _PIXEL_MM)
    if ball is None:
        hole = view.depth < along(lower, view.x)[:, 2] - _SOCKET_MM
    else:
        hole = FrontView(ball.vertices, ball.triangles, subject, _EYE_MARGIN_MM, _PIXEL_MM).depth > view.depth
    if not (rim := _rim(view, hole, (eye if ball is None else ball.vertices).mean(axis=0), np.ptp(eye[:, 0]))):
        return _slit_or_seal(skin, view, landmarks, ring, upper + _BEYOND_LIDS_MM, lower - _BEYOND_LIDS_MM)
    middle = (lids := Opening(skin, ring, *rim)).edges.mean(axis=0)
    if (view.depth_at(middle) > middle[:, 2] - _FLUSH_MM).mean() <= _FLUSH_SHARE:
        return lids
    line = _on_skin(skin, view, _spread((upper + lower) / 2))  # the skin runs straight on behind the eyeball
    return Opening(skin, ring, line, line, sealed=True, lidless=True)


def onto_lids(landmarks: Array, eyes: list[Opening]) -> Array:
    """The landmarks, with those round each eye drawn along to its true opening. The network misses a cartoon's."""
    moved = landmarks.copy()
    for lids in eyes:
        start, end = centre_of(landmarks[lids.ring, :2]), centre_of(lids.edges.reshape(-1, 3)[:, :2])
        share = ramp(np.linalg.norm(landmarks[:, :2] - start, axis=1), *_ROUND_EYE_MM)
        moved[:, :2] += np.outer(share, end - start) * ramp(np.hypot(*(end - start)), *_ASTRAY_MM)
    return moved


def _slit_or_seal(
    skin: Surface, view: FrontView, landmarks: Array, ring: tuple[int, ...], above: Array, below: Array
) -> Opening:
    """Touching edges, told apart by distance along the skin to a row `above` and one `below`; else the landmarks."""
    ways = [np.minimum(skin.distances(_on_skin(skin, view, row[2:-2])), FAR_MM) for row in (above, below)]
    rows = landmarks[rows_of(ring)]
    line = _spread(rows[0])
    columns = np.unique(view.pixels(line)[1])
    side, depth = view.image(ways[1] - ways[0], 0)[:, columns], view.depth[:, columns]
    upper = (side > 0) & (depth > along(above, view.x[columns])[:, 2] - _THICKNESS_MM)
    lower = (side < 0) & (depth > along(below, view.x[columns])[:, 2] - _THICKNESS_MM)
    top, bottom, each = len(side) - 1 - upper[::-1].argmax(axis=0), lower.argmax(axis=0), np.arange(len(columns))
    detour = (side[top, each] - side[bottom, each]) / 2
    found = upper.any(axis=0) & lower.any(axis=0) & (detour > _DETOUR_MM) & (top < bottom + _FLUSH_MM / _PIXEL_MM)
    if found.mean() >= 0.5 and np.percentile(detour[found], _DETOUR_PERCENTILE) >= _DETOUR_SHARE * np.ptp(line[:, 0]):
        return Opening(skin, ring, view.points(top[found], columns[found]), view.points(bottom[found], columns[found]))
    edges = np.array([line, along(rows[1], line[:, 0])])
    edges = np.where(edges[0, :, 1:2] < edges[1, :, 1:2], edges.mean(axis=0), edges)
    return Opening(skin, ring, _on_skin(skin, view, edges[0]), _on_skin(skin, view, edges[1]), sealed=True)


def _rim(view: FrontView, hole: Array, middle: Array, width: float) -> tuple[SurfacePoints, SurfacePoints] | None:
    """The edges of the largest blob of a mask (H, W) about the middle of an eye of this width."""
    near = np.hypot(view.x - middle[0], view.y[:, None] - middle[1]) < width / 3
    blobs = ndimage.label(hole)[0]
    overlaps = np.bincount(blobs[near & hole], minlength=2)
    hole = blobs == overlaps.argmax()
    across = np.flatnonzero(hole.any(axis=0))
    if not overlaps.any() or hole[[0, -1]].any() or len(across) * _PIXEL_MM < _LEAST_HOLE_SHARE * width:
        return None
    columns = np.unique(np.linspace(across[0], across[-1], _COLUMNS).round().astype(int))
    top, bottom = hole[:, columns].argmax(axis=0) - 1, len(hole) - hole[::-1, columns].argmax(axis=0)
    found = np.isfinite(view.depth[top, columns] + view.depth[bottom, columns])
    if found.mean() < 0.5:
        return None
    return view.points(top[found], columns[found]), view.points(bottom[found], columns[found])


def _spread(row: Array) -> Array:
    return along(row, np.linspace(row[:, 0].min(), row[:, 0].max(), _COLUMNS))


def _on_skin(skin: Surface, view: FrontView, points: Array) -> SurfacePoints:
    """The skin straight before or behind each point, or else the nearest."""
    z, depth = points[:, 2], view.depth_at(points)
    return skin.nearest(np.column_stack([points[:, :2], np.where(abs(depth - z) < _SAME_SKIN_MM, depth, z)]))
