"""Bringing the edges of an opening together, and keeping lids in front of their eyeball."""

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ..arrays import Array
from ..face.arkit import NAMES
from ..geometry.mesh import triangle_normals, unit
from ..geometry.ramp import ramp
from ..geometry.surface import Surface, factorise
from .eyeballs import Eyeball
from .front import FrontView
from .openings import Opening, along

_REACH = 7.0
_OVERLAP = 0.5
_CLEARANCE = 0.6
_PROBES = np.vstack([np.eye(3), (1 - np.eye(3)) / 2, np.full((1, 3), 1 / 3), (1 + 3 * np.eye(3)) / 6])
_BLINK, _OPEN, _CLOSE = "eyeBlink", NAMES.index("jawOpen"), NAMES.index("mouthClose")


class Edges:
    """Moves the two edges of an opening by given amounts, and the skin round them smoothly along."""

    def __init__(self, skin: Surface, opening: Opening) -> None:
        self._skin, self._opening = skin, opening
        sampler = sparse.vstack([skin.sampler(opening.upper), skin.sampler(opening.lower)]).tocsr()
        distance = np.minimum(skin.distances(opening.upper), skin.distances(opening.lower))
        near = distance < 3 * _REACH
        near[sampler.indices] = True
        self._near = np.flatnonzero(near)
        sampler = sampler[:, self._near]
        system = (skin.stiffness + sparse.diags(skin.areas / _REACH**2)).tocsr()[self._near][:, self._near]
        responses = factorise(system).solve(sampler.T.toarray())
        self._drag = responses @ np.linalg.inv(
            sampler @ responses + (0.3 if opening.sealed else 0.03) * np.eye(sampler.shape[0])
        )

    def gaps(self, shape: Array) -> Array:
        """(P, 3) from each point of the upper edge to the lower edge straight below, in a shape (V, 3)."""
        upper, lower = self._opening.edges(self._skin.vertices + shape)
        return (along(lower, upper[:, 0]) - upper) * [0, 1, 1]

    def move(self, shape: Array, upper: Array, lower: Array) -> None:
        shape[self._near] += self._drag @ np.vstack([upper, lower])


def shut_lips(offsets: Array, skin: Surface, lips: Opening) -> None:
    """Make mouthClose undo the gap that jawOpen makes, in place."""
    edges = Edges(skin, lips)
    for _ in range(3):
        gaps = edges.gaps(offsets[_OPEN] + offsets[_CLOSE]) - edges.gaps(np.zeros(3))
        edges.move(offsets[_CLOSE], gaps / 2, -gaps / 2)


def shut_lids(offsets: Array, skin: Surface, lids: Opening, side: str) -> None:
    """Make the blink as deep as this eye is open, in place."""
    edges, blink = Edges(skin, lids), offsets[NAMES.index(_BLINK + side)]
    opened = edges.gaps(np.zeros(3))[:, 1]
    travel = opened.sum() - edges.gaps(blink)[:, 1].sum()
    blink *= np.clip(opened.sum() / min(travel, -1e-6), 0, 1.5)
    overlap = np.outer(ramp(-opened, 0, 2), [0, 0 if lids.sealed else -_OVERLAP, 0.5])
    for _ in range(4):
        gaps = edges.gaps(blink) + overlap
        edges.move(blink, 0.9 * gaps, -0.1 * gaps)
    for _ in range(0 if lids.sealed else 6):  # long edges leave slivers between their vertices
        slivers = np.minimum(edges.gaps(blink) + overlap / 2, 0) * [0, 1.5, 0]
        edges.move(blink, slivers, 0 * slivers)


def clear_eyeball(offsets: Array, skin: Surface, ball: Eyeball, side: str) -> None:
    """Lift the outside of the lids over the eyeball in every shape, at half and at full strength, in place."""
    radius = np.linalg.norm(ball.surface.vertices - ball.centre, axis=1).max()
    front = ball.surface.vertices[ball.surface.vertices[:, 2].argmax()]
    part, used = skin.around(np.linalg.norm(skin.vertices - front, axis=1) < min(radius, 25) + 15)
    resting = _view(ball, 0)
    outer = _outer_triangles(part, resting)
    least = np.minimum(_clearance(part.vertices[outer], resting), _CLEARANCE)
    spread = _spread(part)
    for shape, turn in zip(offsets, ball.offsets(side), strict=True):
        if abs(shape[used]).max() < 0.1:
            continue
        for strength in (0.5, 1.0):
            view = _view(ball, strength * turn) if turn.any() else resting
            for last in (False, False, True):
                moved = part.vertices + strength * shape[used]
                lift = np.zeros(len(part))
                np.maximum.at(lift, outer, (least - _clearance(moved[outer], view)).max(axis=1, initial=0)[:, None])
                shape[used, 2] += (lift if last else spread @ lift) / strength


def _view(ball: Eyeball, turn: Array | float) -> FrontView:
    vertices = ball.surface.vertices
    return FrontView(vertices + turn, ball.surface.triangles, vertices, 2, np.ptp(vertices[:, 0]) / 160)


def _clearance(corners: Array, view: FrontView) -> Array:
    """(T, probes) how far places on triangles (T, 3, 3) lie before the eyeball; a large number beside it."""
    probes = (_PROBES @ corners).reshape(-1, 3)
    return (probes[:, 2] - np.maximum(view.depth[view.pixels(probes)], -1e3)).reshape(len(corners), len(_PROBES))


def _outer_triangles(part: Surface, ball: FrontView) -> Array:
    """The triangles that face forwards and are before the eyeball, not round its back as a socket is."""
    facing = unit(triangle_normals(part.vertices, part.triangles))[:, 2]
    corners = part.vertices[part.triangles]
    seen = FrontView(part.vertices, part.triangles, part.vertices, 1, 0.5)
    forwards = np.sign(seen.image(part.normals[:, 2], 0).sum())
    centres = corners.mean(axis=1)
    shallow = centres[:, 2] > seen.depth[seen.pixels(centres)] - 5
    return part.triangles[(facing * forwards > 0.1) & shallow & (_clearance(corners, ball) > 0).any(axis=1)]


def _spread(part: Surface) -> sparse.csr_matrix:
    """The matrix that averages over each vertex's neighbours in space, so a lid's two layers are lifted as one."""
    distances, neighbours = cKDTree(part.vertices).query(part.vertices, min(16, len(part)))
    weights = np.exp(-((distances / 2) ** 2))
    return sparse.csr_matrix(
        (
            (weights / weights.sum(axis=1, keepdims=True)).ravel(),
            neighbours.ravel(),
            np.arange(len(part) + 1) * weights.shape[1],
        )
    )
