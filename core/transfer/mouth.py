"""Teeth, gums and tongue: the upper stay with the skull, and the lower move rigidly with the jaw."""

from collections.abc import Iterator
from itertools import compress

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..arrays import Array
from ..face import landmarks as names
from ..face.arkit import NAMES
from ..geometry.ramp import ramp
from ..geometry.surface import Surface
from .donor import Donor

_MIDDLE_OF_LIPS = [13, 14]
_WIDEST_TOOTH = 25.0
_OPEN, _TONGUE = NAMES.index("jawOpen"), NAMES.index("tongueOut")


class Jaw:
    """The motion of the donor's lower teeth, as one affine map for each shape, and the plane of its bite."""

    def __init__(self, donor: Donor) -> None:
        self._donor = donor
        rest, offsets, marks = donor.fitted[0], donor.fitted[1:], donor.model.landmarks
        teeth = donor.vertices_of("teeth")
        lower = teeth[offsets[_OPEN, teeth].any(axis=1)]
        self._maps = np.linalg.pinv(_with_one(rest[lower])) @ offsets[:, lower]
        moves = abs(offsets[:, lower]).max(axis=(1, 2)) > 0.1
        self._maps[:, 3] += marks[[names.CHIN]].sample(donor.offsets - offsets)[:, 0]
        self._maps[~moves] = 0
        self._lips = marks[_MIDDLE_OF_LIPS].sample(donor.surface.vertices).mean(axis=0)
        self._slope = np.polyfit(rest[teeth, 2], rest[teeth, 1], 1)[0]

    def offsets(self, points: Array) -> Array:
        """(52, P, 3) of points that are fixed to the jaw."""
        return _with_one(points) @ self._maps

    def heights(self, points: Array) -> Array:
        """(P,) above the bite, which starts behind the line of the lips."""
        return points[:, 1] - (self._lips[1] + self._slope * (points[:, 2] - self._lips[2] + 10))

    def tongue_out(self, points: Array) -> Array:
        """(P, 3) the donor's tongueOut on another tongue, whose tip comes out as far."""
        tongue = self._donor.vertices_of("tongue")
        rest, out = self._donor.fitted[0, tongue], self._donor.fitted[1 + _TONGUE, tongue]
        tip = rest[:, 2] > rest[:, 2].max() - 5
        own_tip = points[points[:, 2] > points[:, 2].max() - 5].mean(axis=0, keepdims=True)
        reach = (rest + out)[tip].mean(axis=0) - own_tip - self.offsets(own_tip)[_TONGUE]
        share = ramp(points[:, 2], points[:, 2].min(), points[:, 2].max() + 0.3 * np.ptp(points[:, 2]))
        return self.offsets(points)[_TONGUE] + (share / share.max())[:, None] * reach


def move_mouth(jaw: Jaw, whole: Surface, pieces: list[Array]) -> Iterator[tuple[Array, Array]]:
    """The vertices and the offsets (52, n, 3) of each piece that moves."""
    tongue, rigid = find_tongue(whole, pieces), []
    for index, piece in enumerate(pieces):
        points = whole.vertices[piece]
        if index == tongue:
            offsets = jaw.offsets(points)
            offsets[_TONGUE] = jaw.tongue_out(points)
            yield piece, offsets
        elif np.ptp(points[:, 0]) > _WIDEST_TOOTH and _holds_both_jaws(jaw.heights(points), whole.areas[piece]):
            yield piece, jaw.offsets(points) * _lower_share(whole, piece, jaw.heights(points))[:, None]
        else:
            rigid.append(piece)
    if rigid:
        middles = np.array([np.average(whole.vertices[piece], 0, whole.areas[piece]) for piece in rigid])
        for piece in compress(rigid, _below_bite(jaw.heights(middles), middles[:, 2])):
            yield piece, jaw.offsets(whole.vertices[piece])


def find_tongue(whole: Surface, pieces: list[Array]) -> int | None:
    """The narrowest piece that is long, and solid down its middle where an arch of teeth is hollow."""
    found = {}
    for index, piece in enumerate(pieces):
        points = whole.vertices[piece]
        (width, height, length), centre = np.ptp(points, axis=0), (points.min(axis=0) + points.max(axis=0)) / 2
        long = 12 < width < 62 and length > max(0.7 * width, 15, 1.25 * height) and abs(centre[0]) < 8
        middle = (abs(points[:, 0] - centre[0]) < 0.15 * width) & (points[:, 2] < centre[2] + 0.1 * length)
        if long and middle.any():
            found[index] = width
    return min(found, key=found.__getitem__, default=None)


def _below_bite(heights: Array, depths: Array) -> Array:
    """Which pieces lie under the plane, near the expected bite, that best parts the upper from the lower."""
    levels, slopes = (grid.ravel() for grid in np.meshgrid(np.linspace(-7, 7, 29), np.linspace(-0.2, 0.2, 17)))
    above = heights - levels[:, None] - slopes[:, None] * (depths - depths.max())
    room = abs(above).min(axis=1).clip(max=5)
    return above[(room - 0.2 * abs(levels) - 5 * abs(slopes)).argmax()] < 0


def _holds_both_jaws(heights: Array, areas: Array) -> bool:
    return bool(min(areas[heights > 5].sum(), areas[heights < -5].sum()) > 0.2 * areas.sum())


def _lower_share(whole: Surface, piece: Array, heights: Array) -> Array:
    """(n,) for a piece that joins both jaws: 1 where the way along it to the lower jaw is much the shorter.

    A tongue may arch above the bite, so only the highest places are sure to be the upper jaw's.
    """
    part = whole.around(whole.pieces == whole.pieces[piece[0]])[0]
    front = part.vertices[:, 2] >= np.median(part.vertices[:, 2])
    span = heights[front].min(), heights[front].max()
    ends = heights >= np.interp(0.8, (0, 1), span), heights <= np.interp(0.25, (0, 1), span)
    above, below = (dijkstra(part.edges, indices=np.flatnonzero(end & front), min_only=True) for end in ends)
    return ramp(above - below, -6, 6)


def _with_one(points: Array) -> Array:
    return np.column_stack([points, np.ones(len(points))])
