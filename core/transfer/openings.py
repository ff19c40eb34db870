"""Where the lips and the lids really end on a mesh. Landmarks are only good to a millimetre or two."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..arrays import Array
from ..face import landmarks as names
from ..geometry.mesh import SurfacePoints
from ..geometry.ramp import ramp
from ..geometry.surface import Surface
from .front import FrontView

_COLUMNS = 41
_PIXEL = 0.15
_UP = np.array([0, 1.0, 0])
_EYE_MARGIN = 12.0
_THICKNESS = 13.0
_DETOUR = 0.15
"""Two edges are apart if the way along the skin from one to the other is at least this share of their length."""


@dataclass(frozen=True)
class Rows:
    """The landmarks of an opening's upper and lower edge, from its corner at -X to its corner at +X."""

    upper: list[int]
    lower: list[int]

    @classmethod
    def of(cls, corners: tuple[int, int], upper: tuple[int, ...], lower: tuple[int, ...]) -> "Rows":
        return cls([corners[0], *upper, corners[1]], [corners[0], *lower, corners[1]])

    @property
    def ring(self) -> list[int]:
        return self.upper + self.lower[-2:0:-1]


LIPS = Rows.of(names.INNER_LIP_CORNERS, names.INNER_UPPER_LIP, names.INNER_LOWER_LIP)
LIDS = {
    "Left": Rows.of(names.LEFT_EYE_CORNERS, names.LEFT_UPPER_LID, names.LEFT_LOWER_LID),
    "Right": Rows.of(names.RIGHT_EYE_CORNERS, names.RIGHT_UPPER_LID, names.RIGHT_LOWER_LID),
}


@dataclass(frozen=True, eq=False)
class Opening:
    """Two edges on the skin, each point above its partner, from -X to +X.

    sealed: there is skin between them. lidless: they are a mere line behind an eye that is stuck on the skin.
    """

    upper: SurfacePoints
    lower: SurfacePoints
    sealed: bool
    lidless: bool = False

    def edges(self, vertices: Array) -> tuple[Array, Array]:
        return self.upper.sample(vertices), self.lower.sample(vertices)


def along(row: Array, x: Array) -> Array:
    """The points (n, 3) of a row (P, 3) at these X."""
    row = row[row[:, 0].argsort()]
    return np.stack([np.interp(x, row[:, 0], values) for values in row.T], axis=1)


def find_lips(skin: Surface, landmarks: Array) -> Opening:
    view = FrontView(skin.vertices, skin.triangles, landmarks[LIPS.ring], 18, _PIXEL)
    above, below = landmarks[list(names.OUTER_UPPER_LIP)] + 2 * _UP, landmarks[list(names.OUTER_LOWER_LIP)] - 2 * _UP
    return _slit(skin, view, landmarks[LIPS.upper], above, below) or _sealed(skin, view, landmarks, LIPS)


def find_lids(skin: Surface, ball: Surface | None, landmarks: Array, rows: Rows) -> Opening:
    """Open lids end where the eyeball shows; without one, where a hole or a deep socket does."""
    ring, upper, lower = landmarks[rows.ring], landmarks[rows.upper], landmarks[rows.lower]
    subject = ring if ball is None else np.vstack([ring, ball.vertices])
    view = FrontView(skin.vertices, skin.triangles, subject, _EYE_MARGIN, _PIXEL)
    if ball is None:
        hole = view.depth < along(lower, view.x)[:, 2] - 9
    else:
        hole = FrontView(ball.vertices, ball.triangles, subject, _EYE_MARGIN, _PIXEL).depth > view.depth
    lids = _round_hole(view, hole, (ring if ball is None else ball.vertices).mean(axis=0), np.ptp(ring[:, 0]))
    if lids and _is_filled(view, *lids.edges(skin.vertices)):
        line = _on_skin(skin, view, _spread((upper + lower) / 2))
        return Opening(line, line, sealed=True, lidless=True)
    return lids or _slit(skin, view, upper, upper + 4 * _UP, lower - 4 * _UP) or _sealed(skin, view, landmarks, rows)


def onto_lids(landmarks: Array, skin: Surface, eyes: dict[str, Opening]) -> Array:
    """The landmarks, with those round each eye drawn along to its true opening. The network misses a cartoon's."""
    moved = landmarks.copy()
    for side, lids in eyes.items():
        ring, edges = landmarks[LIDS[side].ring, :2], np.vstack(lids.edges(skin.vertices))[:, :2]
        start, end = ((points.min(axis=0) + points.max(axis=0)) / 2 for points in (ring, edges))
        share = ramp(np.linalg.norm(landmarks[:, :2] - start, axis=1), 32, 12)
        moved[:, :2] += np.outer(share, end - start) * ramp(np.hypot(*(end - start)), 2, 4)
    return moved


def _is_filled(view: FrontView, upper: Array, lower: Array) -> bool:
    """Whether the skin runs straight on behind the eyeball."""
    middle = (upper + lower) / 2
    return bool((view.depth[view.pixels(middle)] > middle[:, 2] - 1).mean() > 0.8)


def _slit(skin: Surface, view: FrontView, line: Array, above: Array, below: Array) -> Opening | None:
    """Edges that touch are told apart by the way along the skin to a row `above` and to one `below`."""
    ways = [np.minimum(skin.distances(_on_skin(skin, view, row[2:-2])), 1e3) for row in (above, below)]
    columns = np.unique(view.pixels(_spread(line))[1])
    side, depth = view.image(ways[1] - ways[0], 0)[:, columns], view.depth[:, columns]
    upper = (side > 0) & (depth > along(above, view.x[columns])[:, 2] - _THICKNESS)
    lower = (side < 0) & (depth > along(below, view.x[columns])[:, 2] - _THICKNESS)
    top, bottom, each = len(side) - 1 - upper[::-1].argmax(axis=0), lower.argmax(axis=0), np.arange(len(columns))
    detour = (side[top, each] - side[bottom, each]) / 2
    found = upper.any(axis=0) & lower.any(axis=0) & (detour > 1.5) & (top < bottom + 1 / _PIXEL)
    if found.sum() < len(columns) / 2 or np.percentile(detour[found], 80) < _DETOUR * np.ptp(line[:, 0]):
        return None
    return Opening(view.points(top[found], columns[found]), view.points(bottom[found], columns[found]), False)


def _round_hole(view: FrontView, hole: Array, middle: Array, width: float) -> Opening | None:
    """The edges of the largest blob of a mask (H, W) about the middle of an eye of this width."""
    near = np.hypot(view.x - middle[0], view.y[:, None] - middle[1]) < width / 3
    blobs = ndimage.label(hole)[0]
    overlaps = np.bincount(blobs[near & hole], minlength=2)
    hole = blobs == overlaps.argmax()
    across = np.flatnonzero(hole.any(axis=0))
    if not overlaps.any() or hole[[0, -1]].any() or len(across) * _PIXEL < 0.4 * width:
        return None
    columns = np.unique(np.linspace(across[0], across[-1], _COLUMNS).round().astype(int))
    top, bottom = hole[:, columns].argmax(axis=0) - 1, len(hole) - hole[::-1, columns].argmax(axis=0)
    found = np.isfinite(view.depth[top, columns] + view.depth[bottom, columns])
    if found.sum() < len(columns) / 2:
        return None
    return Opening(view.points(top[found], columns[found]), view.points(bottom[found], columns[found]), False)


def _sealed(skin: Surface, view: FrontView, landmarks: Array, rows: Rows) -> Opening:
    x = _spread(landmarks[rows.upper])[:, 0]
    upper, lower = along(landmarks[rows.upper], x), along(landmarks[rows.lower], x)
    crossed = upper[:, 1] < lower[:, 1]
    upper[crossed] = lower[crossed] = (upper + lower)[crossed] / 2
    return Opening(_on_skin(skin, view, upper), _on_skin(skin, view, lower), True)


def _spread(row: Array) -> Array:
    return along(row, np.linspace(row[:, 0].min(), row[:, 0].max(), _COLUMNS))


def _on_skin(skin: Surface, view: FrontView, points: Array) -> SurfacePoints:
    """The skin straight before or behind each point, or else the nearest."""
    depth = view.depth[view.pixels(points)]
    return skin.nearest(np.column_stack([points[:, :2], np.where(abs(depth - points[:, 2]) < 15, depth, points[:, 2])]))
