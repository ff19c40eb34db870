"""The tail of hair that is tied back."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

from ...arrays import Array
from ...geometry.mesh import unit
from ...geometry.units import MM
from .scalp import Skull, from_polar, places_of, points_at

# All are set by eye.
TIE_M = np.array([0, 35, -100]) * MM
_COURSE_MM = (0, 6, 22), (2, -10, 13), (-6, -34, 21), (-42, -52, 25), (-95, -52, 21), (-150, -52, 14), (-195, -58, 3)
"""From the skull at the tie: each stage's rise, its step forwards, and its radius."""
_ROOT_SHARE = 0.17  # of its length lies inside the head
_RINGS, _SIDES, _STRANDS = 16, 12, 2000
_BORROWED_ARCS_M, _BORROWED_RAD = (50 * MM, 130 * MM), 0.4  # it wears this part of the back's texture


@dataclass(frozen=True, eq=False)
class Tail:
    """vertices (V, 3) and quads (F, 4) of a tube, and strands (S, P, 3). places, paths: theirs on the scalp's chart."""

    vertices: Array
    quads: Array
    places: Array
    strands: Array
    paths: Array


def make_tail(skull: Skull, strand_points: int, random: np.random.Generator) -> Tail:
    tie = places_of(TIE_M[None])[0]
    start = points_at(tie, skull.radii(tie))[0]
    along, around = np.meshgrid(np.linspace(0, 1, _RINGS), np.arange(_SIDES) * 2 * np.pi / _SIDES, indexing="ij")
    numbers = np.arange(along.size).reshape(along.shape)
    after = np.roll(numbers, -1, axis=1)
    quads = np.dstack([numbers[:-1], numbers[1:], after[1:], after[:-1]]).reshape(-1, 4)
    vertices, places = _on_tail(start, along.ravel(), around.ravel(), 0.9)
    first = random.uniform(-0.2, 0.7, (_STRANDS, 1)).clip(_ROOT_SHARE)
    last = np.minimum(first + random.uniform(0.3, 0.8, (_STRANDS, 1)), 1)
    along = first + (last - first) * np.linspace(0, 1, strand_points)
    around = random.uniform(0, 2 * np.pi, (_STRANDS, 1)) + random.normal(0, 0.4, (_STRANDS, 1)) * along
    strands, paths = _on_tail(start, along, around, 0.92 + random.exponential(0.3, (_STRANDS, 1)) * along)
    return Tail(vertices, quads, places, strands, paths)


def _on_tail(start: Array, along: Array, around: Array, width: Array | float) -> tuple[Array, Array]:
    """Points (..., 3), and their places on the chart, by their share of the way along it and their angle round it."""
    course = PchipInterpolator(np.linspace(0, 1, len(_COURSE_MM)), np.array(_COURSE_MM) * MM)
    middle, heading = course(along) * [1, 1, 0], unit(course(along, 1) * [1, 1, 0])
    radii = course(along)[..., 2] * width
    across, out = radii * np.cos(around), radii * np.sin(around)
    offsets = np.stack(
        [across, middle[..., 0] + out * heading[..., 1], middle[..., 1] - out * heading[..., 0]], axis=-1
    )
    arcs = np.interp(along, (0, 1), _BORROWED_ARCS_M)
    return start + offsets, from_polar(arcs, np.pi + _BORROWED_RAD * np.cos(around))
