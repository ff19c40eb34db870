"""The colours of the skin and of the linings of mouth and lids. All are set by eye, in sRGB and millimetres."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.geometry.ramp import ramp
from .cage import LID_LININGS, LIP_BORDER, Cage
from .hair import brow_density
from .pieces import colour, mix
from .sculpt import Sculptor, Triple
from .seams import Seam


class _Blush(NamedTuple):
    code: str
    strength: float
    at: Triple
    radii: Triple


_BLUSHES = (
    _Blush("c47f6c", strength=0.45, at=(42, -14, 80), radii=(22, 20, 26)),  # cheeks
    _Blush("c47f6c", strength=0.4, at=(0, -12, 108), radii=(18, 14, 18)),  # nose
    _Blush("c27868", strength=0.55, at=(80, 2, -6), radii=(14, 34, 26)),  # ears
    _Blush("c48872", strength=0.3, at=(0, -76, 94), radii=(18, 12, 18)),  # chin
    _Blush("cfa585", strength=0.4, at=(0, 60, 92), radii=(45, 22, 40)),  # forehead
    _Blush("96695c", strength=0.55, at=(22, 17, 82), radii=(15, 12, 16)),  # round the eyes
    _Blush("4a2018", strength=0.85, at=(9, -19, 97), radii=(4.5, 4, 6)),  # nostrils
)
_SKIN, _BROW_SKIN, _LASH_LINE, _WET = "c6967a", "6a4c3c", "4a3028", "c07c74"
_LIP, _LIP_LINE, _LINING, _THROAT = "ab6a5f", "86403e", "a8504f", "3c1213"
_BROW_SHARE, _MARGIN_SHARE, _BORDER_SHARE, _LIP_LINE_SHARE, _LOWER_LASH_SHARE = 0.6, 0.6, 0.35, 0.7, 0.15
_UPPER_LASH_MM, _LOWER_LASH_MM, _LIP_LINE_MM, _THROAT_MM = (2.2, 0.6), (2, 0.5), (2.5, 0), (4, 40)  # ramps from edges
_BARE_CORNER = 3  # vertices of the upper lid, by the nose, that have no lashes


def paint(cage: Cage, tools: Sculptor, lips: Seam, lids: Seam) -> Array:
    """(V, 3) linear RGB."""

    def either_side(values: Array) -> Array:
        return np.maximum(values, values[cage.mirror])

    colours = np.tile(colour(_SKIN), (len(cage.vertices), 1))
    for code, strength, place, radii in _BLUSHES:
        colours = mix(colours, colour(code), strength * either_side(tools.near(place, radii)[:, 0]))
    colours = mix(colours, colour(_BROW_SKIN), _BROW_SHARE * brow_density(cage.vertices))
    lash_line = ramp(cage.distance(lids.upper[_BARE_CORNER:]), *_UPPER_LASH_MM) * (1 - _LOWER_LASH_SHARE)
    lash_line += ramp(lids.distance, *_LOWER_LASH_MM) * _LOWER_LASH_SHARE
    colours = mix(colours, colour(_LASH_LINE), either_side(lash_line))
    wet = np.isin(np.arange(len(colours)), cage.loop(LID_LININGS[0])) * _MARGIN_SHARE
    wet[np.unique(cage.quads[cage.parts == "sockets"])] = 1
    colours = mix(colours, colour(_WET), either_side(wet))

    border = cage.loop(LIP_BORDER)
    red = cage.side_of(border, lips.upper[0]) * 1.0
    red[border] = _BORDER_SHARE
    colours = mix(colours, colour(_LIP), red)
    colours = mix(colours, colour(_LIP_LINE), _LIP_LINE_SHARE * ramp(lips.distance, *_LIP_LINE_MM))
    lining = np.isin(np.arange(len(colours)), cage.quads[cage.parts == "mouth"])
    colours[lining] = mix(colour(_LINING), colour(_THROAT), ramp(lips.distance[lining], *_THROAT_MM))
    return colours
