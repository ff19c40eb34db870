"""Lids on a bulging eyeball: how much of it they leave in sight, and the pose of bones that slides them over it.

A blink that is fitted to landmarks alone moves the lids straight down, and so into an eyeball that is large.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array
from ..face import landmarks as lm
from ..face.gaze import IRISES
from ..geometry.mesh import SurfacePoints, unit
from ..geometry.textured_mesh import TexturedMesh
from ..geometry.units import MM
from ..render.picture import look, visible_part
from ..solver.quadratic import solve_bounded
from ..tracking.on_mesh.face import MeshFace
from ..tracking.on_mesh.search import CLOSE_UP

_SIGHT_PX = 256
_CONCENTRIC_SHARE = 0.3  # of an eyeball's size, within which the centres of its other shells lie; a round guess
# All by eye, on the benchmark `characters`. Costs are beside 1 for a mean square miss of the rims.
_LID_RADII, _LID_REACH_RADII = 1.3, 1.6  # where the skin is a lid's, and where it is watched
_CLEARANCE_RADII = 0.11
_MEETING_SHARE = 0.25  # of the way from the lower lid to the upper
_OVERLAP_SHARE = 0.04  # of the opening
_SINKING_COST, _MOVING_COST, _RIDGE_COST_MM2 = 100.0, 0.15, 1.0
_ROUNDS, _NEIGHBOURS, _MOST_TRIANGLES = 12, 6, 600
_ON_TRIANGLE = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1 / 3] * 3])
_RIM_POINTS = 2 * len(lm.LEFT_UPPER_LID)


def eyeball_triangles(mesh: TexturedMesh, face: MeshFace) -> Array:
    """(2, N) for the left eye and the right, the piece under the iris and the shells about it."""
    pieces, middles = mesh.pieces(), mesh.vertices[mesh.triangles].mean(axis=1)
    piece_of = np.zeros(len(mesh.vertices), int)
    piece_of[mesh.triangles] = pieces[:, None]
    low, high = np.full((2, pieces.max() + 1, 3), [[[np.inf]], [[-np.inf]]])
    np.minimum.at(low, pieces, middles)
    np.maximum.at(high, pieces, middles)
    found, skin = np.zeros((2, len(pieces)), bool), piece_of[face.ties.vertices[: lm.SKIN_COUNT, 0]]
    used = np.setdiff1d(pieces, skin)
    for eye in np.flatnonzero(face.eyeballs):
        own = piece_of[face.ties.vertices[IRISES[eye, 0], 0]]
        apart = np.linalg.norm(low[used] + high[used] - low[own] - high[own], axis=1) / 2
        found[eye] = np.isin(pieces, used[apart < _CONCENTRIC_SHARE * (high[own] - low[own]).max()])
    return found


def eyes_showing(mesh: TexturedMesh, face: MeshFace, eyeballs: Array, posed: Array) -> Array:
    """(2,) the share of each eyeball's sight from the front that is left when the mesh's vertices are `posed`."""
    on_eyes, counts = np.zeros((len(posed), 2), bool), []
    for eye, triangles in enumerate(eyeballs):
        on_eyes[mesh.triangles[triangles], eye] = True
    for vertices in (mesh.vertices, posed):
        shown = visible_part(replace(mesh, vertices=vertices).moved(CLOSE_UP @ face.to_head))
        counts.append(on_eyes[shown.triangles[look(shown, _SIGHT_PX).triangles, 0]].sum(axis=0))
    return counts[1] / np.maximum(counts[0], 1)


class Lids:
    """The skin about one eyeball, in the head's frame. points: its two rims, then samples of its triangles."""

    def __init__(self, mesh: TexturedMesh, face: MeshFace, eyeball: Array, eye: int) -> None:
        vertices = face.to_head.points(mesh.vertices)
        ball = vertices[np.unique(mesh.triangles[eyeball])]
        self._centre = _sphere_centre(ball)
        self._radii = np.linalg.norm(ball - self._centre, axis=1)
        self._directions = cKDTree(unit(ball - self._centre))
        radius, middles = float(np.median(self._radii)), vertices[mesh.triangles].mean(axis=1) - self._centre
        near = mesh.triangles[~eyeball & (np.linalg.norm(middles, axis=1) < _LID_REACH_RADII * radius)]
        near = near[:: len(near) // _MOST_TRIANGLES + 1]
        upper, lower = ((lm.LEFT_UPPER_LID, lm.LEFT_LOWER_LID), (lm.RIGHT_UPPER_LID, lm.RIGHT_LOWER_LID))[eye]
        rims = face.ties[[*upper, *lower]]
        self.points = SurfacePoints(
            np.vstack([rims.vertices, np.repeat(near, len(_ON_TRIANGLE), axis=0)]),
            np.vstack([rims.weights, np.tile(_ON_TRIANGLE, (len(near), 1))]),
        )
        self._rest, self._clearance = self.points.sample(vertices), _CLEARANCE_RADII * radius
        self._landmarks, self._lid_reach = face.points, _LID_RADII * radius

    def carried_by(self, shapes: Array) -> Array:
        """(D,) the movements of the landmarks (D, 478, 3) that chiefly move these lids, and not the eyeball."""
        travel = np.linalg.norm(shapes, axis=2)
        skin = travel[:, : lm.SKIN_COUNT]
        is_lid = np.linalg.norm(self._landmarks[skin.argmax(axis=1)] - self._centre, axis=1) < self._lid_reach
        return is_lid & (travel[:, lm.SKIN_COUNT :].max(axis=1) < skin.max(axis=1) / 2)

    def shut(self, shapes: Array, high: Array, stiffness: Array, effect: Callable[[Array], Array]) -> Array:
        """The amounts (D,) of movements that bring the rims together and keep the skin outside the eyeball.

        shapes: (D, P, 3) what each does to `points` at 1. effect: the offsets (P, 3) that amounts truly make.
        """
        rims, count = self._rim_offsets(), len(self._rest)
        least = np.minimum(self._heights(self._rest), 0) + self._clearance
        outside = self._heights(self._rest) > -self._clearance
        weights = np.repeat(np.where(np.arange(count) < len(rims), 1 / len(rims), _MOVING_COST / count), 3)
        goal, rows = np.pad(rims, ((0, count - len(rims)), (0, 0))).ravel(), shapes.reshape(len(shapes), -1)
        steady = (rows * weights) @ rows.T + np.diag(_RIDGE_COST_MM2 * MM**2 * stiffness)
        amounts, made = np.zeros(len(shapes)), np.zeros_like(self._rest)
        for step in range(_ROUNDS):
            places = self._rest + made
            depths = least - self._heights(places)
            sunk = outside & (depths > 0) & (step > 0)
            lifts = np.einsum("dpk,pk->dp", shapes[:, sunk], unit(places[sunk] - self._centre))
            hessian = steady + _SINKING_COST / count * lifts @ lifts.T
            wanted = (rows * weights) @ (goal - made.ravel() + amounts @ rows)
            wanted += _SINKING_COST / count * lifts @ (depths[sunk] + amounts @ lifts)
            found = solve_bounded(hessian[None] / MM**2, -wanted[None] / MM**2, np.zeros((1, len(high))), high[None])[0]
            amounts += (found - amounts) / (1 + (step > 0))  # half steps, as the points that sink change
            made = effect(amounts)
        return amounts

    def _rim_offsets(self) -> Array:
        """(14, 3) that take the upper rim and the lower to the line where they meet, on the eyeball."""
        upper, lower = rims = self._rest[:_RIM_POINTS].reshape(2, -1, 3)
        goals = np.array([lower + (_MEETING_SHARE + way * _OVERLAP_SHARE) * (upper - lower) for way in (-1, 1)])
        goals = goals.reshape(-1, 3)
        lift = np.maximum(self._heights(self._rest[:_RIM_POINTS]), self._clearance) - self._heights(goals)
        return goals + lift[:, None] * unit(goals - self._centre) - rims.reshape(-1, 3)

    def _heights(self, points: Array) -> Array:
        """(n,) how far points lie outside the eyeball."""
        nearest = self._directions.query(unit(points - self._centre), min(_NEIGHBOURS, len(self._radii)))[1]
        return np.linalg.norm(points - self._centre, axis=1) - self._radii[nearest].max(axis=1)


def _sphere_centre(points: Array) -> Array:
    """Of the sphere that fits points (n, 3) best."""
    terms = np.column_stack([2 * points, np.ones(len(points))])
    return np.linalg.lstsq(terms, (points**2).sum(axis=1), rcond=None)[0][:3]
