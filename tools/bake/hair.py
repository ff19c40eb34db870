"""The left lashes and brow: single hairs as slivers of mesh that ride on the skin. Lengths are millimetres."""

import numpy as np

from ...core.arrays import Array
from ...core.geometry.mesh import unit, vertex_normals
from ...core.geometry.nearest import nearest_points
from ...core.geometry.ramp import ramp
from .cage import LASH_LINE, Cage
from .pieces import Piece, colour, join, sheet
from .seams import interpolation, split_loop

_BROW_X = np.array([9.5, 14, 24, 36, 45, 52, 57])
_BROW_Y = np.array([33.2, 34.7, 36.8, 38.2, 37.6, 34.8, 31.0])
_BROW_HALF_HEIGHT = np.array([2.4, 3.4, 3.4, 3.0, 2.4, 1.6, 0.6])
_BROW_HAIRS = 270


class Lashes:
    """One lid's lashes. `upwards` is 1 on the upper lid and -1 on the lower."""

    def __init__(self, cage: Cage, upwards: int, count: int, length: float) -> None:
        random = np.random.default_rng(count)
        self._upwards = upwards
        self._row = split_loop(cage.loop(LASH_LINE), cage.vertices)[0 if upwards > 0 else 1]
        steps = np.linalg.norm(np.diff(cage.vertices[self._row], axis=0), axis=1)
        known = np.concatenate([[0], np.cumsum(steps)]) / steps.sum()
        places = np.linspace(0.16, 0.97, count) + random.normal(0, 0.2 / count, count)
        self._roots = interpolation(places, known)
        lengths = length * (0.4 + 0.6 * ramp(places, 0.1, 0.6)) * random.uniform(0.7, 1.05, count)
        along = np.linspace(0, 1, 3 if upwards > 0 else 2)[:, None]
        curl = (0.6 * along**2 - 0.12 * along) if upwards > 0 else -0.5 * along
        self._out = lengths[:, None, None] * (0.85 * along - 0.03)
        self._up = lengths[:, None, None] * (curl + along * random.normal(0, 0.07, (count, 1, 1)))
        sweep = (random.normal(0, 0.1, count) + 0.25 * (places - 0.45))[:, None, None] * lengths[:, None, None]
        half_width = (0.17 if upwards > 0 else 0.09) * (1.1 - along**1.5)
        self._side = sweep * along + half_width * [upwards, -upwards]

    def points(self, heads: Array, centre: Array) -> Array:
        """(..., hairs, rows, 2, 3) on heads (..., V, 3). The lashes turn with the lid about the eye's centre."""
        roots = (self._roots @ heads[..., self._row, :])[..., None, None, :]
        out = unit((roots - centre - [0, 2.6 * self._upwards, 0]) * [0.6, 2.2, 1])
        side = unit(np.cross([0, 1, 0], out))
        return (
            roots
            + self._out[..., None] * out
            + self._up[..., None] * np.cross(out, side)
            + self._side[..., None] * side
        )


def lash_piece(lids: list[Array]) -> Piece:
    """The mesh of several lids' lashes, from their points."""
    return join([sheet(hair, colour("17110e"), "lashes") for points in lids for hair in points])


def brow_density(vertices: Array) -> Array:
    """(V,) from 0 to 1: where the brows grow on the base cage."""
    x, y, z = np.abs(vertices[:, 0]), vertices[:, 1], vertices[:, 2]
    aside = np.abs(y - np.interp(x, _BROW_X, _BROW_Y)) - np.interp(x, _BROW_X, _BROW_HALF_HEIGHT)
    return ramp(aside, 2, -2) * ramp(x, 7, 16) * ramp(x, 60, 46) * (z > 50)


class Brow:
    """Each hair is one slim quad, whose corners are tied to the skin under them."""

    def __init__(self, cage: Cage) -> None:
        random = np.random.default_rng(2)
        flat = _brow_hairs(random).reshape(-1, 2)
        self._triangles = cage.skin_triangles[(cage.vertices[cage.skin_triangles, 2] > 50).all(axis=1)]
        self._ties = nearest_points(cage.vertices * [1, 1, 0], self._triangles, np.pad(flat, ((0, 0), (0, 1))))
        self._heights = (random.uniform(0.7, 1.3, (_BROW_HAIRS, 1)) * [0.1, 0.45, 0.6, 0.45]).reshape(-1, 1)
        shades = random.uniform(0.6, 1.7, (_BROW_HAIRS, 1)) * [1, 1, 1.5, 1]
        uv = np.tile([[0.5, 0], [1, 0.4], [0.5, 1], [0, 0.4]], (_BROW_HAIRS, 1, 1))
        self.piece = Piece(
            self.rig(cage.vertices[None])[0],
            shades.reshape(-1, 1) * colour("38281e"),
            np.arange(len(flat)).reshape(-1, 4),
            uv,
            np.full(_BROW_HAIRS, "brows"),
        )

    def rig(self, skin: Array) -> Array:
        """The hairs at rest and their offsets (1 + E, n, 3), from the same of the cage."""
        rig = self._ties.sample(skin)
        rig[0] += self._heights * self._ties.sample(vertex_normals(skin[0], self._triangles))
        return rig


def _brow_hairs(random: np.random.Generator) -> Array:
    """(hairs, 4, 2) seen from the front. They stand up by the nose, then lie outwards and meet along the middle."""
    grid = np.linspace(_BROW_X[0], _BROW_X[-1] - 2, 100)
    share = np.cumsum(np.interp(grid, _BROW_X, _BROW_HALF_HEIGHT + 0.6) * (0.4 + 0.6 * ramp(grid, 9, 15)))
    x = np.interp((np.arange(_BROW_HAIRS) + 0.5) / _BROW_HAIRS, share / share[-1], grid)
    level = (np.arange(_BROW_HAIRS) * 0.618034 % 1) * 2 - 1 + random.normal(0, 0.1, _BROW_HAIRS)
    y = np.interp(x, _BROW_X, _BROW_Y) + level * np.interp(x, _BROW_X, _BROW_HALF_HEIGHT)
    degrees = np.interp(x, _BROW_X, [80, 52, 22, 6, -12, -32, -42]) - 16 * level + random.normal(0, 6, _BROW_HAIRS)
    along = np.column_stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    lengths = np.interp(x, _BROW_X, [4, 5.5, 7, 7, 6, 4.5, 3]) * random.uniform(0.7, 1.15, _BROW_HAIRS)
    forwards = (lengths[:, None] * [-0.4, -0.05, 0.6, -0.05])[..., None] * along[:, None]
    sideways = np.array([0, 0.02, 0, 0.28])[:, None] * (along[:, None, ::-1] * [-1, 1])
    return np.column_stack([x, y])[:, None] + forwards + sideways
