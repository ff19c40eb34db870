"""Teeth, gums and tongue, in millimetres about the point where the lips meet."""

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
            [self.half_width * sin, self.edge + 3.5 * (1 - cos), self.front - _ARCH_DEPTH_MM * (1 - cos)], -1
        )
        return points, unit(np.stack([sin / self.half_width, 0 * sin, cos / _ARCH_DEPTH_MM], axis=-1))

    def clearance(self, points: Array) -> tuple[Array, Array]:
        """How far points (..., 3) lie outside the arch, seen from above, and the way out."""
        radii = np.array([self.half_width, np.inf, _ARCH_DEPTH_MM])
        scaled = (points - [0, 0, self.front - _ARCH_DEPTH_MM]) / radii
        size = np.linalg.norm(scaled, axis=-1)
        return (size - 1) * size / np.linalg.norm(scaled / radii, axis=-1), unit(scaled / radii)


UPPER = Arch(29.0, -6.5, -2.2, 1, (
    (8.6, 10.2, 6.5, 0.0), (6.7, 8.8, 6.0, 0.1), (7.7, 10.0, 7.5, 0.9), (7.0, 8.2, 9.0, 0.7),
    (6.7, 7.4, 9.0, 0.6), (10.0, 6.8, 10.5, 0.2), (9.2, 6.4, 10.5, 0.2),
))  # fmt: skip
LOWER = Arch(27.0, -9.6, -0.8, -1, (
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
    return mix(colours, _DARK, 0.9 * ramp(points[..., 2], -8, -58))


def _tooth(arch: Arch, index: int, middle: float) -> Piece:
    width, height, thickness, point = arch.teeth[index]
    edge, outwards = arch.frame(np.array(middle))
    sideways, rootwards = np.cross(_UP, outwards), _UP * arch.rootwards
    blunt = (0.22, 0.24, 0.35, 0.75, 0.8, 0.85, 0.85)[index]
    heights = np.array([0.0, 0.07, 0.35, 0.75, 1.25])[:, None] * height
    widths = np.array([0.84, 0.99, 1.03, 0.94, 0.7])[:, None] * width / 2
    depths = (blunt + (1 - blunt) * np.array([-0.12, 0.08, 0.45, 0.95, 0.9]))[:, None] * thickness / 2
    faces = np.array([0.7, 0.25, 0.0, 0.15, 1.0])[:, None]
    across, out = np.sign(circle(10).T.round(9)) * np.abs(circle(10).T) ** 0.55
    out = out * arch.rootwards
    rise = heights + (0.25 + 1.6 * point) * across**2 * ramp(heights, 0.4 * height, 0) - 0.5 * point
    rise = rise + (0.6 if index == 1 and arch.rootwards > 0 else 0)
    rings = (
        edge
        + (widths * across)[..., None] * sideways
        + (depths * (out - 1) - faces)[..., None] * outwards
        + rise[..., None] * rootwards
    )
    tip = rings[0].mean(axis=0) + (0.7 if index > 2 else -0.3 - point) * rootwards
    colours = mix(colour("f6f1e4"), colour("e8dabc"), ramp(rise, 0.2 * height, 1.2 * height))
    return capped_tube(rings, tip, _in_shadow(colours, rings), "teeth")


def _gum(arch: Arch, widths: Array) -> Piece:
    """A ridge over the roots, whose edge dips between the teeth."""
    ends = np.concatenate([[0], np.cumsum(widths)])
    steps = np.arange(-3 * len(widths) - 1, 3 * len(widths) + 2) / 3
    along = np.sign(steps) * np.interp(np.abs(steps), [*range(len(ends)), len(ends)], [*ends, ends[-1] + 9])
    _, height, thickness, _ = (np.interp(np.abs(along), ends[1:] - widths / 2, size) for size in np.array(arch.teeth).T)
    between = np.arange(len(steps)) % 3 == 1
    neck = height * np.where(between, 0.62, 0.92)
    top = np.full(len(steps), 15.0)
    rise = np.array([top + 2, top - 2, height + 0.9, neck, neck - 0.3, height + 1, top + 2.5])
    front = np.outer([-2, 0.1, 0.3, -0.4], np.ones(len(steps))) - np.outer([0, 0, 0, 0.9], between)
    out = np.vstack([front, np.array([[1], [-1.5], [-4]]) - thickness])
    if arch.rootwards < 0:  # the fold under the lip lies close to the lower roots
        out -= 0.4 * np.maximum(rise - 8, 0) * ramp(np.abs(along), 35, 15)
    out[:, [0, -1]] = -thickness[0] / 2
    edge, outwards = arch.frame(along)
    points = edge + out[..., None] * outwards + rise[..., None] * _UP * arch.rootwards
    colours = mix(colour("d48a88"), colour("a84e54"), ramp(rise, 8, 16))
    order = slice(None, None, arch.rootwards)
    return sheet(points[order], _in_shadow(colours, points)[order], "gums")


def tongue() -> Piece:
    back = _TONGUE_STATIONS[:, None]
    across, up = circle(_TONGUE_SEGMENTS).T
    half_width = 20 * np.sqrt(1 - (1 - np.minimum(back / 34, 1)) ** 2)
    half_height = 2.9 * np.sqrt(np.minimum(back / 3, 1)) + 6 * ramp(back, 4, 45)
    groove = 1.1 * np.exp(-((across / 0.25) ** 2)) * (up > 0) * ramp(back, 2, 12)
    y = -5.5 - 2 * ramp(back, 8, 30) - 14 * ramp(back, 36, 70) + half_height * up - groove
    rings = np.stack(np.broadcast_arrays(half_width * across, y, -17 - back), axis=-1)
    colours = mix(colour("c9696c"), colour("a04852"), np.broadcast_to(ramp(up, 0.2, -0.5) + 0.4 * groove, y.shape))
    return capped_tube(rings, np.array([0, -5.5, -17]), _in_shadow(colours, rings + np.array([0, 0, 8])), "tongue")


def tongue_out(points: Array) -> Array:
    """(V, 3) the tongue's offsets, in the jaw's frame, as it slides over the lower teeth and lip."""
    back = -17 - points[:, 2]
    forwards = 40 - 16 * ramp(back, 15, 60)
    lift = 8.8 * ramp(back, 62, 25) - 5 * ramp(back, 18, 0)
    flatten = -0.35 * (points[:, 1] + 6.5) * ramp(back, 50, 30) * ramp(back, 4, 20)
    return np.column_stack([-0.18 * points[:, 0], lift + flatten, forwards])
