"""The bust: shoulders in a plain shirt, closed below, and fitted to the rim of a head's neck."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

from ...arrays import Array
from ...assets import asset
from ...geometry.mesh import unit
from ...geometry.ramp import ramp
from ...geometry.units import MM
from ...io.archive import Format, read_archive, write_archive

BUST_FILE = "builtin.bust"
_FORMAT = Format("bust", 1)
# All are set by eye.
PIVOT_M = np.array([0, -95, -30]) * MM
"""The point of the head's frame that stays when only the head turns."""
_COLLAR_M = np.array([(0, 0), (1.5, -3), (1.5, 7), (3.5, 8.5), (5.5, 6.5), (8.5, -2)]) * MM
"""The rings from the neck's rim over the collar: how far each lies out from the rim, and up the neck."""
_SKIN_RINGS = 1
_FOLLOWING_M = (0 * MM, 125 * MM)  # the shirt follows the rim less between these distances from it
_BENDING_M = (8 * MM, 78 * MM)  # the neck follows the head more between these heights over its rim
_FACE_Z_M = (25 * MM, 50 * MM)  # the jaw, ahead of these, never bends


@dataclass(frozen=True, eq=False)
class Torso:
    """vertices: (V, 3), of which the first go round the neck. faces: (F, 4); a triangle repeats its last corner.

    rim: the head's vertices that those first ones meet.
    """

    vertices: Array
    faces: Array
    rim: Array


@dataclass(frozen=True, eq=False)
class Bust:
    """vertices and faces: as a Torso's. is_skin: (F,). following: (V,) how far each moves with the neck's foot."""

    vertices: Array
    faces: Array
    is_skin: Array
    following: Array


def save_torso(torso: Torso, path: Path) -> None:
    arrays = {"vertices": torso.vertices.astype(np.float32), "faces": torso.faces.astype(np.int32), "rim": torso.rim}
    write_archive(path, _FORMAT, {}, arrays)


@cache
def builtin_torso() -> Torso:
    with read_archive(asset(BUST_FILE), _FORMAT, asset(BUST_FILE)) as archive:
        vertices = archive.array("vertices", float, "V", 3)
        return Torso(vertices, archive.indices("faces", len(vertices), "F", 4), archive.array("rim", int, "R"))


def fit_bust(neutral: Array) -> Bust:
    """The bust for the built-in head with these vertices. A broad neck gets broad shoulders."""
    torso = builtin_torso()
    rim, count = neutral[torso.rim], len(torso.rim)
    own, middle, up = torso.vertices[:count], rim.mean(axis=0), _upwards(rim)
    size = np.sqrt(np.ptp(rim[:, 0]) / np.ptp(own[:, 0]))
    body = (torso.vertices - own.mean(axis=0)) * size + middle
    outwards = unit(rim - middle)
    rings = rim + _COLLAR_M[:, None, :1] * outwards + _COLLAR_M[:, None, 1:] * up
    apart = cdist(body, body[:count])
    following = ramp(apart.min(axis=1), *_FOLLOWING_M[::-1])
    body += following[:, None] * spread(body[:count], rings[-1] - body[:count], body)
    numbers = np.arange(rings.size // 3).reshape(-1, count)
    after = np.roll(numbers, -1, axis=1)
    collar = np.dstack([numbers[:-1], numbers[1:], after[1:], after[:-1]]).reshape(-1, 4)
    faces = np.vstack([collar, torso.faces + numbers[-1, 0]])
    vertices, following = np.vstack([*rings[:-1], body]), np.pad(following, (numbers[-1, 0], 0), constant_values=1)
    return Bust(vertices, faces, np.arange(len(faces)) < _SKIN_RINGS * count, following)


def neck_weights(neutral: Array, skin: Array) -> Array:
    """(V,) how far each of a head's vertices stays with the foot of its neck. skin: the vertices that may."""
    rim = neutral[builtin_torso().rim]
    heights, weights = (neutral[skin] - rim.mean(axis=0)) @ _upwards(rim), np.zeros(len(neutral))
    weights[skin] = ramp(heights, *_BENDING_M[::-1]) * ramp(neutral[skin, 2], *_FACE_Z_M[::-1])
    return weights


def spread(anchors: Array, moves: Array, points: Array) -> Array:
    """(P, 3) Shepard's interpolation of the moves (A, 3) of some anchors, at points (P, 3)."""
    weights = 1 / (cdist(points, anchors, "sqeuclidean") + 1e-12) ** 2
    return np.einsum("pa,ad->pd", weights / weights.sum(axis=1, keepdims=True), moves)


def _upwards(rim: Array) -> Array:
    normal = np.cross(rim - rim.mean(axis=0), np.roll(rim, 1, axis=0) - rim.mean(axis=0)).sum(axis=0)
    return unit(normal) * np.sign(normal[1])
