"""The tools that the shapes are made with. Each gives offsets (V, 3) or a mask (V, 1) on the base cage."""

import numpy as np

from ...core.arrays import Array
from ...core.geometry.mesh import unit
from .cage import Cage
from .eyes import Lids
from .makehuman import MakeHuman
from .people import ANCESTRIES
from .pieces import ramp
from .seams import Seam

Triple = tuple[float, float, float]


class Sculptor:
    """Masks: `lower` and `upper` part the face at the lips; `off_lids` and `off_nose` spare those features."""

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
        self.upper = 1 - self.lower
        from_lids = np.minimum(lids.seam.distance, lids.seam.distance[cage.mirror])[:, None]
        self.off_lids = ramp(from_lids, 2, 16)
        self.off_nose = 1 - ramp(y, -31, -21) * ramp(np.abs(x), 26, 14) * ramp(z, 80, 92)

    def unit(self, name: str) -> Array:
        """One of the face units with an ARKit name."""
        return self._source.face_unit(name)[self.cage.ids]

    def muscle(self, name: str) -> Array:
        """One of MakeHuman's own expression units, averaged over its variants."""
        variants = [self._source.target(f"expression/units/{ancestry}/{name}") for ancestry in ANCESTRIES]
        return np.mean(variants, axis=0)[self.cage.ids]

    def near(self, place: Triple, radii: Triple) -> Array:
        """A soft mask that is 1 at a place and a third at these distances from it."""
        squared = (((self.cage.vertices - place) / radii) ** 2).sum(axis=1, keepdims=True)
        return np.exp(-squared) * ramp(squared, 5, 2)

    def pull(self, place: Triple, radii: Triple, by: Triple) -> Array:
        """Move the skin about a place."""
        return self.near(place, radii) * by

    def both(self, offsets: Array) -> Array:
        """The offsets and their mirror image together."""
        return offsets + self.cage.flipped(offsets)

    def left(self, blend: float) -> Array:
        """The left half of the face, fading out over this distance to either side of the midline."""
        return ramp(self.x, -blend, blend)

    def lids(self, upper: float, lower: float, outwards: float = 0.0) -> Array:
        """Slide the middles of the left lids up, and towards the temple, over the eyeball."""
        seam, rest = self._lids.seam, self.cage.vertices
        offsets = seam.dragged(
            np.outer(np.sin(np.pi * seam.upper_places) ** 0.8, [outwards, upper, 0]),
            np.outer(np.sin(np.pi * seam.lower_places) ** 0.8, [outwards, lower, 0]),
        )
        spokes = rest - self._lids.centre(rest)
        return np.linalg.norm(spokes, axis=1, keepdims=True) * unit(spokes + offsets) - spokes

    def sealed(self, offsets: Array, upper_share: float = 0.5) -> Array:
        """The shape with the lips together."""
        rest = self.cage.vertices
        return self.lips.shut(rest + offsets, upper_share) - self.lips.shut(rest)
