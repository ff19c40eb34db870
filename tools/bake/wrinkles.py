"""The wrinkle maps, drawn as strokes on the base cage. Lengths are millimetres, and all are set by eye."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...core.arrays import Array
from ...core.face.arkit import NAMES, mirrored
from ...core.geometry.mesh import Topology
from ...core.geometry.ramp import ramp
from ...core.geometry.units import MM
from ...core.geometry.wrinkles import DEEPEST_M, Wrinkles
from ...core.render.atlas import make_atlas
from .strokes import FROWN_FOLD, SMILE_FOLD, SNEER_FOLD, Stroke, beside

_SIZE_PX = 1024
_WAVER_MM, _WAVER_PX = 0.35, 9.0  # how far lines stray from their strokes, and over how many texels
_FACE_Z_MM = 40.0  # the skin behind this is not drawn on
_FACE_Y_MM = -85.0  # nor is that below this
_DEPTH_WAVER, _PROFILE_POWER, _REACH_WIDTHS = 0.1, 1.25, 5  # a groove's depth varies by this share; its floor is sharp
_ARCH_SPAN_MM, _TEMPLE_DROP_MM, _TEMPLE_X_MM, _FOREHEAD_WIDTHS_MM = 62, 7, 55, (1.3, 1.9)  # of the forehead's lines


@dataclass(frozen=True)
class _Groove:
    """A stroke on the left of the face. Its depth falls to a third within `widths`, to its two sides.

    fades: the shares of its length over which it fades in and out.
    """

    stroke: Stroke
    depth: float
    widths: tuple[float, float] = (1.2, 1.2)
    fades: tuple[float, float] = (0.3, 0.35)


def _forehead(height: float, start: float, end: float, arch: float, depth: float) -> _Groove:
    """A line across the forehead, which rises by `arch` over the middle of the brow."""
    across = np.linspace(start, end, 9)
    rise = arch * np.sin(np.pi * across / _ARCH_SPAN_MM) ** 2 - _TEMPLE_DROP_MM * (across / _TEMPLE_X_MM) ** 4
    return _Groove(tuple(zip(across.tolist(), (height + rise).tolist(), strict=True)), depth, _FOREHEAD_WIDTHS_MM)


_MAPS: tuple[tuple[dict[str, float], tuple[_Groove, ...]], ...] = (
    (
        {"browInnerUp": 1.15, "browDownLeft": -0.3},
        (
            _forehead(height=50, start=-22, end=22, arch=-1.5, depth=0.6),
            _forehead(height=57, start=-36, end=36, arch=0.5, depth=0.8),
            _forehead(height=64.5, start=-40, end=40, arch=1, depth=0.75),
            _forehead(height=72, start=-32, end=32, arch=1, depth=0.5),
        ),
    ),
    (
        {"browOuterUpLeft": 1.3},
        (
            _forehead(height=47, start=20, end=56, arch=3, depth=0.55),
            _forehead(height=55.5, start=16, end=58, arch=2.5, depth=0.75),
            _forehead(height=63.5, start=18, end=56, arch=2, depth=0.7),
            _forehead(height=71.5, start=14, end=48, arch=1.5, depth=0.45),
        ),
    ),
    (
        {"browDownLeft": 1.3, "noseSneerLeft": 0.35, "browInnerUp": 0.25, "browOuterUpLeft": -0.25},
        (
            _Groove(((6.5, 51), (5, 44), (4.6, 37), (6.2, 28)), depth=1.5, widths=(1.3, 2.6)),
            _Groove(((17, 49), (13, 45), (10.5, 39)), depth=0.4, widths=(1.6, 2.6)),
            _Groove(((-9, 25.5), (0, 27), (9, 25.5)), depth=0.6),
        ),
    ),
    (
        {"eyeSquintLeft": 0.75, "cheekSquintLeft": 0.9, "mouthSmileLeft": 0.52, "noseSneerLeft": 0.4},
        (
            _Groove(((44, 23), (51, 24.5), (59, 28)), depth=0.4, widths=(0.8, 0.8)),
            _Groove(((43, 21.5), (52, 20.5), (61, 20)), depth=0.65, widths=(0.9, 0.9)),
            _Groove(((43, 19), (51, 16), (59, 10.5)), depth=0.55, widths=(0.9, 0.9)),
            _Groove(((43, 15.5), (50, 10.5), (55, 3)), depth=0.45, widths=(0.9, 0.9)),
            _Groove(((18, 16.5), (25, 12.8), (34, 11.8), (46, 15.5)), depth=0.8, widths=(1.4, 0.8)),
            _Groove(((15, 15), (22, 8.5), (32, 5), (44, 6.5)), depth=0.5, widths=(2.4, 1.4)),
        ),
    ),
    (
        {"noseSneerLeft": 1.1},
        (
            _Groove(((-10, 21), (0, 23), (10, 21)), depth=1.1),
            _Groove(((-8, 17), (0, 18.5), (8, 17)), depth=0.6, widths=(0.9, 0.9)),
            _Groove(((13, 21), (8, 16), (3, 9)), depth=0.8),
            _Groove(((15.5, 16.5), (10.5, 10), (5.5, 2)), depth=0.8),
            _Groove(((19, 12), (13.5, 5), (9, -3)), depth=0.5, widths=(1.3, 1.3)),
        ),
    ),
    (
        {"noseSneerLeft": 1.2, "mouthUpperUpLeft": 0.9, "mouthFrownLeft": 0.5, "mouthSmileLeft": -1.1},
        (_Groove(SNEER_FOLD, depth=1.4, widths=(3.0, 2.0), fades=(0.15, 0.6)),),
    ),
    (
        {"mouthSmileLeft": 1.5, "cheekSquintLeft": 0.3, "mouthDimpleLeft": 0.3},
        (
            _Groove(SMILE_FOLD, depth=1.25, widths=(3.8, 2.6), fades=(0.25, 0.6)),
            _Groove(((24.5, -40.5), (27.3, -44), (27, -50)), depth=0.8),
            _Groove(((40, -34), (41.5, -48), (37, -64)), depth=0.4, widths=(2.2, 2.2)),
        ),
    ),
    (
        {"mouthFrownLeft": 1.3, "mouthStretchLeft": 0.6, "mouthSmileLeft": -1.1},
        (_Groove(FROWN_FOLD, depth=1.0, widths=(3.0, 2.2), fades=(0.1, 0.8)),),
    ),
    (
        {"mouthShrugLower": 1.2, "mouthFrownLeft": 0.7, "mouthPressLeft": 0.4},
        (
            _Groove(((-22, -69), (-12, -63.5), (0, -62), (12, -63.5), (22, -69)), depth=0.9, widths=(2.0, 2.4)),
            _Groove(((2, -69), (3.5, -73), (3, -78)), depth=0.25, widths=(1.6, 1.6)),
            _Groove(((8, -69), (10, -73), (10, -78)), depth=0.25, widths=(1.6, 1.6)),
        ),
    ),
)
"""Each map's gains on the left of the face, and its grooves. Three maps make a picture."""


def make_wrinkles(topology: Topology, cage: Array) -> Wrinkles:
    """The maps on the skin's UVs, for the base cage's vertices (V, 3)."""
    texels = make_atlas(topology, _SIZE_PX).spread(np.pad(cage, ((0, topology.vertex_count - len(cage)), (0, 0))))
    white = np.random.default_rng(0).normal(size=texels.shape).astype(np.float32)
    noise: Array = cv2.GaussianBlur(white, (0, 0), _WAVER_PX)
    on_face = (texels[..., 2] > _FACE_Z_MM) & (texels[..., 1] > _FACE_Y_MM)
    noise = noise[on_face] / noise.std()
    places = texels[on_face][:, :2] + _WAVER_MM * noise[:, :2]
    places[:, 0] = np.abs(places[:, 0])
    maps = np.zeros((len(_MAPS), _SIZE_PX, _SIZE_PX), np.uint8)
    for picture, (_, grooves) in zip(maps, _MAPS, strict=True):
        depths = sum(_depths(groove, places) for groove in grooves) * (1 + _DEPTH_WAVER * noise[:, 2])
        picture[on_face] = np.rint(255 * np.clip(depths * MM / DEEPEST_M, 0, 1))
    left = np.array([[gains.get(name, 0.0) for name in NAMES] for gains, _ in _MAPS]).reshape(-1, 3, len(NAMES))
    right = left[..., [NAMES.index(mirrored(name)) for name in NAMES]]
    pictures = np.ascontiguousarray(maps.reshape(-1, 3, _SIZE_PX, _SIZE_PX).transpose(0, 2, 3, 1))
    return Wrinkles(pictures, NAMES, np.stack([right, left], axis=1))


def _depths(groove: _Groove, places: Array) -> Array:
    """(n,) a groove with a sharp floor and round shoulders, which fades out towards its ends."""
    reach = _REACH_WIDTHS * max(groove.widths)
    low, high = np.min(groove.stroke, axis=0) - reach, np.max(groove.stroke, axis=0) + reach
    near = ((places > low) & (places < high)).all(axis=1)
    distance, along = beside(groove.stroke, places[near])
    across = np.abs(distance) / np.where(distance < 0, *groove.widths)
    depths = np.zeros(len(places))
    depths[near] = (
        groove.depth
        * np.exp(-(across**_PROFILE_POWER))
        * ramp(along, 0, groove.fades[0])
        * ramp(1 - along, 0, groove.fades[1])
    )
    return depths
