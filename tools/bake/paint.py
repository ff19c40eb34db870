"""The colours of the skin and of the linings of mouth and lids."""

import numpy as np

from ...core.arrays import Array
from ...core.geometry.ramp import ramp
from .cage import LID_LININGS, LIP_BORDER, Cage
from .hair import brow_density
from .pieces import colour, mix
from .sculpt import Sculptor
from .seams import Seam

_BLUSHES = (
    ("c47f6c", 0.4, (42, -14, 80), (22, 20, 26)),  # cheeks
    ("c47f6c", 0.4, (0, -12, 108), (18, 14, 18)),  # nose
    ("c27868", 0.55, (80, 2, -6), (14, 34, 26)),  # ears
    ("c48872", 0.3, (0, -76, 94), (18, 12, 18)),  # chin
    ("cfa585", 0.4, (0, 60, 92), (45, 22, 40)),  # forehead
    ("96695c", 0.45, (22, 17, 82), (15, 12, 16)),  # round the eyes
    ("4a2018", 0.85, (9, -19, 97), (4.5, 4, 6)),  # nostrils
)


def paint(cage: Cage, tools: Sculptor, lips: Seam, lids: Seam) -> Array:
    """(V, 3) linear RGB."""

    def either_side(values: Array) -> Array:
        return np.maximum(values, values[cage.mirror])

    colours = np.tile(colour("c6967a"), (len(cage.vertices), 1))
    for code, strength, place, radii in _BLUSHES:
        colours = mix(colours, colour(code), strength * either_side(tools.near(place, radii)[:, 0]))
    colours = mix(colours, colour("6a4c3c"), 0.6 * brow_density(cage.vertices))
    lash_line = ramp(cage.distance(lids.upper[3:]), 2.2, 0.6) * 0.85 + ramp(lids.distance, 2, 0.5) * 0.15
    colours = mix(colours, colour("4a3028"), either_side(lash_line))
    wet = np.isin(np.arange(len(colours)), cage.loop(LID_LININGS[0])) * 0.6
    wet[np.unique(cage.quads[cage.parts == "sockets"])] = 1
    colours = mix(colours, colour("c07c74"), either_side(wet))

    border = cage.loop(LIP_BORDER)
    red = cage.side_of(border, lips.upper[0]) * 1.0
    red[border] = 0.35
    colours = mix(colours, colour("b06e62"), red)
    colours = mix(colours, colour("8e4442"), 0.7 * ramp(lips.distance, 2.5, 0))
    lining = np.isin(np.arange(len(colours)), cage.quads[cage.parts == "mouth"])
    colours[lining] = mix(colour("a8504f"), colour("1e0808"), ramp(lips.distance[lining], 4, 40))
    return colours
