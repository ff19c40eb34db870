"""Hairstyles for a head that has no footage, drawn as a picture from the front would show them."""

import numpy as np

from ...arrays import Array
from ...face.hairdo import PLANE_PX, Hairdo, plane_points
from ...geometry.units import MM
from ...image.colour import linear_to_srgb
from .scalp import Skull, arc_at, places_of

# All are set by eye, in millimetres.
_DEPTHS = {
    "short": ((0, 20), (60, 19), (110, 13), (150, 7), (165, 0)),
    "long": ((0, 10), (60, 14), (150, 20), (220, 40), (300, 52), (400, 50)),
    "tied": ((0, 9), (80, 10), (150, 7), (165, 0)),
}
"""The hair's thickness by the way down from the top of the head."""
_OPENINGS = {
    "short": ((92, 0), (91, 40), (80, 53), (55, 62), (30, 74), (20, 200)),
    "long": ((98, 0), (92, 16), (72, 42), (45, 60), (0, 68), (-80, 58), (-300, 60)),
    "tied": ((95, 0), (91, 26), (76, 50), (50, 64), (30, 75), (20, 200)),
}
"""Half the width of the face that it leaves bare, by height."""
_EYE_M = np.array([0, 0, 50.0])


def styled(style: str, skull: Skull, colour: Array) -> Hairdo:
    """One of short, long and tied, in a colour of linear RGB."""
    x, y = plane_points(PLANE_PX)
    places, radii = places_of(np.dstack([x, y, 0 * x]))
    arcs, depths = np.transpose(_DEPTHS[style]) * MM
    heights, widths = np.transpose(_OPENINGS[style][::-1]) * MM
    inside = radii < skull.radii(places) + np.interp(np.linalg.norm(places, axis=2), arcs, depths)
    mask = inside & (np.abs(x) >= np.interp(y, heights, widths)) & (arc_at(y) < arcs[-1])
    picture = np.broadcast_to(np.rint(255 * linear_to_srgb(colour)).astype(np.uint8), (*x.shape, 3))
    return Hairdo(picture.copy(), mask.astype(np.float32), _EYE_M, colour)
