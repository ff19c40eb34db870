"""Teeth, gums and tongue, in millimetres about the point where the lips meet. All sizes are by eye."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array
from ...core.geometry.mesh import unit
from ...core.geometry.ramp import ramp
from .pieces import Piece, capped_tube, circle, colour, join, mix, sheet

_UP = np.array([0.0, 1.0, 0.0])
_ARCH_DEPTH_MM = 44.0
_DARK = colour("2a0c0c")
_TONGUE_SEGMENTS = 16
_TONGUE_STATIONS = np.array([0.6, 2, 4.5, 8, 13, 19, 26, 33, 40, 47, 54, 60])
_BITE_CURVE_MM = 3.5  # the biting edge rises so far at the arch's sides
_SHADOW_SHARE, _SHADOW_Z_MM = 0.85, (-22, -72)
_ROW_LIGHT, _ROW_FADES_MM, _LEAST_LIGHT = (
    {1: 1.0, -1: np.array([0.62, 0.55, 0.48])},
    {1: (1, 27), -1: (0, 20)},
    0.09,
)  # by `Arch.rootwards`
# A crown. The tuples of five are its rings, from the edge to the root:
_BLUNTNESS = (0.22, 0.24, 0.35, 0.75, 0.8, 0.85, 0.85)  # of each tooth, the share of its thickness that its edge has
_RING_HEIGHTS, _RING_WIDTHS = (0.0, 0.07, 0.35, 0.75, 1.25), (0.84, 0.99, 1.03, 0.94, 0.7)
_RING_SWELLS, _RING_SETBACKS_MM = (-0.12, 0.08, 0.45, 0.95, 0.9), (0.7, 0.25, 0.0, 0.15, 1.0)
_CROWN_SEGMENTS, _SQUARENESS = 10, 0.55  # a power of the circle's coordinates
_CORNER_MM, _POINTED_CORNER_MM, _POINT_MM, _CORNER_SHARE = 0.25, 1.6, 0.5, 0.4  # the edge's corners fall back
_SHORT_INCISOR_MM, _FRONT_TEETH, _HOLLOW_MM, _RIDGE_MM = 0.6, 3, 0.7, 0.3  # the second upper one; the edge's middle
_ENAMEL, _DENTINE, _YELLOWING = "f8f0df", "eddab6", (0.2, 1.2)  # the last is a ramp in heights
# A gum. The tuples are its rows, from the front over the teeth's necks to the back:
_GUM_END_MM, _GUM_TOP_MM, _NECK_BETWEEN, _NECK_ON_TOOTH = 9, 15.0, 0.62, 0.92  # the necks are in heights of a crown
_GUM_RISES_MM, _GUM_FRONT_MM, _GUM_BACK_MM = (2, -2, 0.9, 0, -0.3, 1, 2.5), (-2, 0.1, 0.3, -0.4), (1, -1.5, -4)
_GUM_DIP_MM, _FOLD_SLOPE, _FOLD_FROM_MM, _FOLD_ALONG_MM = 0.9, 0.4, 8, (35, 15)
_GUM, _DEEP_GUM, _DEEP_GUM_MM = "d48a88", "a84e54", (8, 16)
# The tongue. A pair is a ramp in millimetres back from its tip, and follows the amount that it brings in:
_TIP_Y_MM, _TIP_Z_MM, _TONGUE_HALF_WIDTH_MM, _WIDEST_AT_MM, _TIP_HALF_HEIGHT_MM, _TIP_MM = -5.5, -17, 20, 34, 2.9, 3
_THICKENING, _SAG, _ROOT_DROP, _GROOVE = (6, (4, 45)), (2, (8, 30)), (14, (36, 70)), (1.1, (2, 12))
_GROOVE_WIDTH, _GROOVE_SHADE, _UNDERSIDE, _TONGUE_LIGHT_MM = 0.25, 0.4, (0.2, -0.5), 8  # shares but for the last
_TONGUE, _UNDER_TONGUE = "cf7878", "9a4850"
_OUT_MM, _ROOT_LAG, _LIFT, _TIP_DROOP = 40, (16, (15, 60)), (8.8, (62, 25)), (5, (18, 0))
_FLATTENED, _FLATTENED_FROM_MM, _FLAT_Y_MM, _NARROWED = (0.35, (50, 30)), (4, 20), -6.5, 0.18  # shares, as it comes out


@dataclass(frozen=True)
class Arch:
    """Half an ellipse through the teeth's outer faces.

    front, edge: the Z of the incisors' faces and the Y of their edges. rootwards: 1 for up, -1 for down.
    teeth: width, height, thickness and point of each crown, from the midline backwards.
    """

    half_width: float
    front: float
    edge: float
    rootwards: int
    teeth: tuple[tuple[float, float, float, float], ...]

    def frame(self, along: Array) -> tuple[Array, Array]:
        """Points (..., 3) of the biting edge at signed distances from the midline, and the outward normals."""
        angles = np.linspace(-2, 2, 401)
        x, z = self.half_width * np.sin(angles), _ARCH_DEPTH_MM * np.cos(angles)
        lengths = np.concatenate([[0], np.cumsum(np.hypot(np.diff(x), np.diff(z)))])
        angle = np.interp(along, lengths - lengths[-1] / 2, angles)
        sin, cos = np.sin(angle), np.cos(angle)
        points = np.stack(
            [self.half_width * sin, self.edge + _BITE_CURVE_MM * (1 - cos), self.front - _ARCH_DEPTH_MM * (1 - cos)], -1
        )
        return points, unit(np.stack([sin / self.half_width, 0 * sin, cos / _ARCH_DEPTH_MM], axis=-1))

    def clearance(self, points: Array) -> tuple[Array, Array]:
        """How far points (..., 3) lie outside the arch, seen from above, and the way out."""
        radii = np.array([self.half_width, np.inf, _ARCH_DEPTH_MM])
        scaled = (points - [0, 0, self.front - _ARCH_DEPTH_MM]) / radii
        size = np.linalg.norm(scaled, axis=-1)
        return (size - 1) * size / np.linalg.norm(scaled / radii, axis=-1), unit(scaled / radii)


UPPER = Arch(half_width=29.0, front=-6.5, edge=-2.2, rootwards=1, teeth=(
    (8.6, 10.2, 6.5, 0.0), (6.7, 8.8, 6.0, 0.1), (7.7, 10.0, 7.5, 0.9), (7.0, 8.2, 9.0, 0.7),
    (6.7, 7.4, 9.0, 0.6), (10.0, 6.8, 10.5, 0.2), (9.2, 6.4, 10.5, 0.2),
))  # fmt: skip
LOWER = Arch(half_width=27.0, front=-9.6, edge=-0.8, rootwards=-1, teeth=(
    (5.4, 8.6, 5.5, 0.0), (5.9, 8.8, 5.8, 0.0), (6.8, 9.8, 7.0, 0.7), (7.0, 8.2, 7.6, 0.7),
    (7.1, 7.6, 8.2, 0.5), (10.8, 7.0, 10.0, 0.2), (10.2, 6.6, 10.0, 0.2),
))  # fmt: skip


def dentition(arch: Arch) -> Piece:
    """One jaw's fourteen teeth and their gum."""
    widths = np.array([tooth[0] for tooth in arch.teeth])
    middles = np.cumsum(widths) - widths / 2
    row = 0 if arch.rootwards < 0 else 2
    left = [_tooth(arch, index, middle) for index, middle in enumerate(middles)]
    crowns = [tooth.in_tile(index, row, len(left), 4) for index, tooth in enumerate(left)]
    crowns += [tooth.mirrored().in_tile(index, row + 1, len(left), 4) for index, tooth in enumerate(left)]
    return join([*crowns, _gum(arch, widths).in_tile(0, row // 2, 1, 2)])


def _in_shadow(colours: Array, points: Array) -> Array:
    """Darker with depth, for the viewports and renderers that let light into a closed mouth."""
    return mix(colours, _DARK, _SHADOW_SHARE * ramp(points[..., 2], *_SHADOW_Z_MM))


def _behind_lips(arch: Arch, colours: Array, points: Array) -> Array:
    """The upper front teeth are the brightest. The lower row lies in their shade, and both fade behind the cheeks."""
    shade = ramp(arch.front - points[..., 2], *_ROW_FADES_MM[arch.rootwards])
    return mix(colours * _ROW_LIGHT[arch.rootwards], _DARK, 1 - _LEAST_LIGHT**shade)


def _tooth(arch: Arch, index: int, middle: float) -> Piece:
    width, height, thickness, point = arch.teeth[index]
    edge, outwards = arch.frame(np.array(middle))
    sideways, rootwards = np.cross(_UP, outwards), _UP * arch.rootwards
    blunt = _BLUNTNESS[index]
    heights = np.array(_RING_HEIGHTS)[:, None] * height
    widths = np.array(_RING_WIDTHS)[:, None] * width / 2
    depths = (blunt + (1 - blunt) * np.array(_RING_SWELLS))[:, None] * thickness / 2
    faces = np.array(_RING_SETBACKS_MM)[:, None]
    across, out = np.sign(circle(_CROWN_SEGMENTS).T.round(9)) * np.abs(circle(_CROWN_SEGMENTS).T) ** _SQUARENESS
    out = out * arch.rootwards
    corners = (_CORNER_MM + _POINTED_CORNER_MM * point) * across**2 * ramp(heights, _CORNER_SHARE * height, 0)
    rise = heights + corners - _POINT_MM * point
    rise = rise + (_SHORT_INCISOR_MM if index == 1 and arch.rootwards > 0 else 0)
    rings = (
        edge
        + (widths * across)[..., None] * sideways
        + (depths * (out - 1) - faces)[..., None] * outwards
        + rise[..., None] * rootwards
    )
    tip = rings[0].mean(axis=0) + (_HOLLOW_MM if index >= _FRONT_TEETH else -_RIDGE_MM - point) * rootwards
    colours = mix(colour(_ENAMEL), colour(_DENTINE), ramp(rise / height, *_YELLOWING))
    return capped_tube(rings, tip, _behind_lips(arch, colours, rings), "teeth")


def _gum(arch: Arch, widths: Array) -> Piece:
    """A ridge over the roots, whose edge dips between the teeth."""
    ends = np.concatenate([[0], np.cumsum(widths)])
    steps = np.arange(-3 * len(widths) - 1, 3 * len(widths) + 2) / 3
    along = np.sign(steps) * np.interp(np.abs(steps), [*range(len(ends)), len(ends)], [*ends, ends[-1] + _GUM_END_MM])
    _, height, thickness, _ = (np.interp(np.abs(along), ends[1:] - widths / 2, size) for size in np.array(arch.teeth).T)
    between = np.arange(len(steps)) % 3 == 1
    neck = height * np.where(between, _NECK_BETWEEN, _NECK_ON_TOOTH)
    top = np.full(len(steps), _GUM_TOP_MM)
    rise = np.array([top, top, height, neck, neck, height, top]) + np.array(_GUM_RISES_MM)[:, None]
    front = np.outer(_GUM_FRONT_MM, np.ones(len(steps))) - np.outer([0, 0, 0, _GUM_DIP_MM], between)
    out = np.vstack([front, np.array(_GUM_BACK_MM)[:, None] - thickness])
    if arch.rootwards < 0:  # the fold under the lip lies close to the lower roots
        out -= _FOLD_SLOPE * np.maximum(rise - _FOLD_FROM_MM, 0) * ramp(np.abs(along), *_FOLD_ALONG_MM)
    out[:, [0, -1]] = -thickness[0] / 2
    edge, outwards = arch.frame(along)
    points = edge + out[..., None] * outwards + rise[..., None] * _UP * arch.rootwards
    colours = mix(colour(_GUM), colour(_DEEP_GUM), ramp(rise, *_DEEP_GUM_MM))
    order = slice(None, None, arch.rootwards)
    return sheet(points[order], _behind_lips(arch, colours, points)[order], "gums")


def _brought_in(back: Array, change: tuple[float, tuple[float, float]]) -> Array:
    return change[0] * ramp(back, *change[1])


def tongue() -> Piece:
    back = _TONGUE_STATIONS[:, None]
    across, up = circle(_TONGUE_SEGMENTS).T
    half_width = _TONGUE_HALF_WIDTH_MM * np.sqrt(1 - (1 - np.minimum(back / _WIDEST_AT_MM, 1)) ** 2)
    half_height = _TIP_HALF_HEIGHT_MM * np.sqrt(np.minimum(back / _TIP_MM, 1)) + _brought_in(back, _THICKENING)
    groove = np.exp(-((across / _GROOVE_WIDTH) ** 2)) * (up > 0) * _brought_in(back, _GROOVE)
    y = _TIP_Y_MM - _brought_in(back, _SAG) - _brought_in(back, _ROOT_DROP) + half_height * up - groove
    rings = np.stack(np.broadcast_arrays(half_width * across, y, _TIP_Z_MM - back), axis=-1)
    colours = mix(colour(_TONGUE), colour(_UNDER_TONGUE), ramp(up, *_UNDERSIDE) + _GROOVE_SHADE * groove)
    colours = _in_shadow(colours, rings + np.array([0, 0, _TONGUE_LIGHT_MM]))
    return capped_tube(rings, np.array([0, _TIP_Y_MM, _TIP_Z_MM]), colours, "tongue")


def tongue_out(points: Array) -> Array:
    """(V, 3) the tongue's offsets, in the jaw's frame, as it slides over the lower teeth and lip."""
    back = _TIP_Z_MM - points[:, 2]
    forwards = _OUT_MM - _brought_in(back, _ROOT_LAG)
    lift = _brought_in(back, _LIFT) - _brought_in(back, _TIP_DROOP)
    flatten = (_FLAT_Y_MM - points[:, 1]) * _brought_in(back, _FLATTENED) * ramp(back, *_FLATTENED_FROM_MM)
    return np.column_stack([-_NARROWED * points[:, 0], lift + flatten, forwards])
