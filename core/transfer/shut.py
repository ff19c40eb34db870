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
from .openings import FAR_MM, Opening, along

_REACH_MM, _SEALED_SLACK, _SLACK = 7.0, 0.3, 0.03  # how far an edge drags the skin, and how loosely it is held
_OVERLAP_MM, _OPEN_MM, _MOST_BLINK_GAIN, _UPPER_LID_SHARE, _SLIVER_GAIN = 0.5, (0, 2), 1.5, 0.9, 1.5
_LIP_ROUNDS, _LID_ROUNDS, _SLIVER_ROUNDS = 3, 4, 6
_CLEARANCE_MM, _MOST_RADIUS_MM, _LID_MM, _LID_THICKNESS_MM, _STILL_MM, _FACING_COSINE = 0.6, 25, 15, 5, 0.1, 0.1
_BALL_MARGIN_MM, _BALL_PX, _LID_MARGIN_MM, _LID_PIXEL_MM, _SPREAD_MM, _NEIGHBOURS = 2, 160, 1, 0.5, 2, 16
_PROBES = np.vstack([np.eye(3), (1 - np.eye(3)) / 2, np.full((1, 3), 1 / 3), (1 + 3 * np.eye(3)) / 6])
_OPEN, _CLOSE = NAMES.index("jawOpen"), NAMES.index("mouthClose")


class _Edges:
    """Moves the two edges of an opening by given amounts, and the skin round them smoothly along."""

    def __init__(self, opening: Opening) -> None:
        self._opening, skin = opening, opening.skin
        sampler = sparse.vstack([skin.sampler(opening.upper), skin.sampler(opening.lower)]).tocsr()
        self._near = near = np.union1d(np.flatnonzero(opening.distances.min(axis=0) < 3 * _REACH_MM), sampler.indices)
        system = (skin.stiffness + sparse.diags(skin.areas / _REACH_MM**2)).tocsr()[near][:, near]
        self._solver, self._sampler = factorise(system), sampler[:, near]
        responses = [self._sampler @ self._solver.solve(row.toarray()[0]) for row in self._sampler]
        slack = (_SEALED_SLACK if opening.sealed else _SLACK) * np.eye(sampler.shape[0])
        self._forces = np.linalg.inv(responses + slack)

    def gaps(self, shape: Array) -> Array:
        """(P, 3) from each point of the upper edge to the lower edge straight below, in a shape (V, 3)."""
        upper, lower = self._opening.sample(self._opening.skin.vertices + shape)
        return (along(lower, upper[:, 0]) - upper) * [0, 1, 1]

    def move(self, shape: Array, upper: Array, lower: Array) -> None:
        shape[self._near] += self._solver.solve(self._sampler.T @ (self._forces @ np.vstack([upper, lower])))


def shut_lips(offsets: Array, lips: Opening) -> None:
    """Make mouthClose undo the gap that jawOpen makes, in place."""
    edges = _Edges(lips)
    for _ in range(_LIP_ROUNDS):
        gaps = edges.gaps(offsets[_OPEN] + offsets[_CLOSE]) - edges.gaps(np.zeros(3))
        edges.move(offsets[_CLOSE], gaps / 2, -gaps / 2)


def shut_lids(offsets: Array, lids: Opening, side: str) -> None:
    """Make the blink as deep as this eye is open, in place."""
    edges, blink = _Edges(lids), offsets[NAMES.index(f"eyeBlink{side}")]
    opened = edges.gaps(np.zeros(3))[:, 1]
    travel = opened.sum() - edges.gaps(blink)[:, 1].sum()
    blink *= np.clip(opened.sum() / min(travel, -1e-6), 0, _MOST_BLINK_GAIN)
    overlap = np.outer(ramp(-opened, *_OPEN_MM), [0, 0 if lids.sealed else -_OVERLAP_MM, _OVERLAP_MM])
    for _ in range(_LID_ROUNDS):
        gaps = edges.gaps(blink) + overlap
        edges.move(blink, _UPPER_LID_SHARE * gaps, (_UPPER_LID_SHARE - 1) * gaps)
    for _ in range(0 if lids.sealed else _SLIVER_ROUNDS):  # long edges leave slivers between their vertices
        slivers = np.minimum(edges.gaps(blink) + overlap / 2, 0) * [0, _SLIVER_GAIN, 0]
        edges.move(blink, slivers, 0 * slivers)


def clear_eyeball(offsets: Array, skin: Surface, ball: Eyeball, side: str) -> None:
    """Lift the outside of the lids over the eyeball in every shape, at half and at full strength, in place."""
    radius = np.linalg.norm(ball.surface.vertices - ball.centre, axis=1).max()
    front = ball.surface.vertices[ball.surface.vertices[:, 2].argmax()]
    part, used = skin.around(np.linalg.norm(skin.vertices - front, axis=1) < min(radius, _MOST_RADIUS_MM) + _LID_MM)
    resting = _view(ball, 0)
    outer = _outer_triangles(part, resting)
    least = np.minimum(_clearance(part.vertices[outer], resting), _CLEARANCE_MM)
    distances, neighbours = cKDTree(part.vertices).query(part.vertices, min(_NEIGHBOURS, len(part)))
    blur = np.exp(-((distances / _SPREAD_MM) ** 2))  # through space, so that a lid's two layers are lifted as one
    for shape, turn in zip(offsets, ball.offsets(side), strict=True):
        if abs(shape[used]).max() < _STILL_MM:
            continue
        for strength in (0.5, 1.0):
            view = _view(ball, strength * turn) if turn.any() else resting
            for last in (False, False, True):
                moved = part.vertices + strength * shape[used]
                lift = np.zeros(len(part))
                np.maximum.at(lift, outer, (least - _clearance(moved[outer], view)).max(axis=1, initial=0)[:, None])
                shape[used, 2] += (lift if last else np.average(lift[neighbours], 1, blur)) / strength


def _view(ball: Eyeball, turn: Array | float) -> FrontView:
    vertices = ball.surface.vertices
    pixel = np.ptp(vertices[:, 0]) / _BALL_PX
    return FrontView(vertices + turn, ball.surface.triangles, vertices, _BALL_MARGIN_MM, pixel)


def _clearance(corners: Array, view: FrontView) -> Array:
    """(T, probes) how far places on triangles (T, 3, 3) lie before the eyeball; a large number beside it."""
    probes = (_PROBES @ corners).reshape(-1, 3)
    return (probes[:, 2] - np.maximum(view.depth_at(probes), -FAR_MM)).reshape(len(corners), len(_PROBES))


def _outer_triangles(part: Surface, ball: FrontView) -> Array:
    """The triangles that face forwards and are before the eyeball, not round its back as a socket is."""
    facing = unit(triangle_normals(part.vertices, part.triangles))[:, 2]
    corners = part.vertices[part.triangles]
    seen = FrontView(part.vertices, part.triangles, part.vertices, _LID_MARGIN_MM, _LID_PIXEL_MM)
    forwards = np.sign(seen.image(part.normals[:, 2], 0).sum())
    centres = corners.mean(axis=1)
    shallow = centres[:, 2] > seen.depth_at(centres) - _LID_THICKNESS_MM
    return part.triangles[(facing * forwards > _FACING_COSINE) & shallow & (_clearance(corners, ball) > 0).any(axis=1)]
