"""The tools that the shapes are made with. Each gives offsets (V, 3) or a mask (V, 1) on the base cage."""

import numpy as np

from ...core.arrays import Array
from ...core.geometry.mesh import unit, vertex_normals
from ...core.geometry.ramp import ramp
from .cage import NOSE_TIP, Cage
from .eyes import Lids
from .makehuman import MakeHuman
from .seams import Seam
from .strokes import Stroke, beside

Triple = tuple[float, float, float]


class Sculptor:
    """Masks: `lower` and `upper` part the face at the lips; `off_lids` and `off_nose` spare those features.

    outer: (V,) True outside the line where the lips meet.
    """

    def __init__(self, source: MakeHuman, cage: Cage, lips: Seam, lids: Lids) -> None:
        self._source, self.cage, self.lips, self._lids = source, cage, lips, lids
        x, y, z = cage.vertices.T[..., None]
        self.x, self.y = x, y
        sides = np.concatenate([-np.sin(np.pi * lips.upper_places), np.sin(np.pi * lips.lower_places[1:-1])])
        far = np.flatnonzero(lips.distance > 25)
        level = np.tanh((cage.vertices[lips.upper[0], 1] - y[far, 0]) / 15)
        values = np.concatenate([np.sign(sides.round(9)) * ramp(np.abs(sides), 0, 0.9), level])[:, None]
        self.lower = np.clip(
            0.5 + cage.membrane(np.concatenate([lips.loop, far]), values, lips.distance <= 25) / 2, 0, 1
        )
        self.outer = cage.side_of(lips.loop, cage.index(NOSE_TIP))
        self.upper = 1 - self.lower
        from_lids = np.minimum(lids.seam.distance, lids.seam.distance[cage.mirror])[:, None]
        self.off_lids = ramp(from_lids, 2, 16)
        self.brows = ramp(from_lids, 1, 11) * ramp(y, 10, 30)
        self.off_nose = 1 - ramp(y, -31, -21) * ramp(np.abs(x), 26, 14) * ramp(z, 80, 92)

    def unit(self, name: str) -> Array:
        """The face unit with this ARKit name, with its lumps smoothed out away from lips, lids and nose."""
        offsets = self._source.face_unit(name)[self.cage.ids]
        open_skin = ramp(self.lips.distance[:, None], 6, 16) * self.off_lids * self.off_nose
        return offsets + open_skin * (self.cage.blurred(offsets, 5.0) - offsets)

    def near(self, place: Triple, radii: Triple) -> Array:
        """A soft mask that is 1 at a place and a third at these distances from it."""
        squared = (((self.cage.vertices - place) / radii) ** 2).sum(axis=1, keepdims=True)
        return np.exp(-squared) * ramp(squared, 5, 2)

    def pull(self, place: Triple, radii: Triple, by: Triple) -> Array:
        """Move the skin about a place."""
        return self.near(place, radii) * by

    def fold(self, stroke: Stroke, sink: float, bulge: float) -> Array:
        """The skin sunk along a stroke of the left cheek, and the flesh on its outer side bulging over it."""
        vertices = self.cage.vertices
        distance, along = beside(stroke, vertices[:, :2])
        height = bulge * ramp(distance, -1, 7) * ramp(distance, 26, 7) - sink * np.exp(-(((distance + 1.5) / 4) ** 2))
        height *= ramp(along, 0, 0.25) * ramp(along, 1, 0.55) * ramp(vertices[:, 2], 45, 60) * self.cage.is_skin
        height *= ramp(self.lips.distance, 2, 7) * ramp(vertices[:, 2], 99, 93)
        return self.cage.blurred(height[:, None] * vertex_normals(vertices, self.cage.triangles), 1.5)

    def both(self, offsets: Array) -> Array:
        """The offsets and their mirror image together."""
        return offsets + self.cage.flipped(offsets)

    def left(self, blend: float) -> Array:
        """The left half of the face, fading out over this distance to either side of the midline."""
        return ramp(self.x, -blend, blend)

    def lids(self, upper: float, lower: float, outwards: float = 0.0) -> Array:
        """Slide the middles of the left lids up, and towards the temple, over the eyeball."""
        seam = self._lids.seam
        rows = (seam.upper_places, upper), (seam.lower_places, lower)
        arches = [(np.sin(np.pi * places) ** 0.7, rise) for places, rise in rows]
        slides = [np.column_stack([outwards * (0.4 + 0.6 * arch), rise * arch, 0 * arch]) for arch, rise in arches]
        return self._over_eyeball(seam.dragged(*slides))

    def blink(self) -> Array:
        """The left lids together."""
        return self._over_eyeball(self._lids.seam.shut(self.cage.vertices, 0.88) - self.cage.vertices)

    def _over_eyeball(self, offsets: Array) -> Array:
        """The offsets, kept below the brow and bent so that skin on the eyeball keeps its distance from it."""
        offsets = offsets * ramp(self.y, 38, 26)
        spokes = self.cage.vertices - self._lids.centre(self.cage.vertices)
        lengths = np.linalg.norm(spokes, axis=1, keepdims=True)
        return offsets + ramp(lengths, 26, 17) * (lengths * unit(spokes + offsets) - spokes - offsets)

    def rounded(self, offsets: Array) -> Array:
        """An open mouth whose lips are drawn into an oval."""
        mouth = self.cage.vertices + offsets
        changes = []
        for row in (mouth[self.lips.upper], mouth[self.lips.lower]):
            corner, middle = row[-1], row[len(row) // 2]
            oval = corner[1] + (middle[1] - corner[1]) * np.maximum(1 - (row[:, 0] / corner[0]) ** 2, 0) ** 0.65
            changes.append(np.outer(oval - row[:, 1], [0, 1, 0]))
        return offsets + self.lips.dragged(*changes)

    def rolled(self, upwards: int, degrees: float) -> Array:
        """The upper lip (1) or the lower (-1) turned in about its own length."""
        line = self.cage.vertices[self.lips.upper]
        x, y, z = self.cage.vertices.T
        height = upwards * (y - np.interp(x, line[:, 0], line[:, 1])) - 5
        depth = z - np.interp(x, line[:, 0], line[:, 2]) + 3
        lip = (self.upper if upwards > 0 else self.lower)[:, 0] * ramp(self.lips.distance, 22, 8)
        angle = np.radians(degrees) * lip * ramp(np.abs(x), 29, 12)
        sin, cos = np.sin(angle), np.cos(angle) - 1
        return np.column_stack([0 * x, upwards * (height * cos - depth * sin), depth * cos + height * sin])

    def covered(self, offsets: Array, upper_share: float = 0.5) -> Array:
        """The shape with the lips drawn level wherever they would part. One may still lie before the other."""
        return offsets + self.lips.closing(
            np.minimum(self.lips.gap(self.lips.shut(self.cage.vertices) + offsets), 0) * [0, 1, 0], upper_share
        )

    def sealed(self, offsets: Array) -> Array:
        """The shape with the lips together."""
        rest = self.cage.vertices
        return self.lips.shut(rest + offsets) - self.lips.shut(rest)
