"""Carrying the donor's shapes over to the character's own skin."""

import numpy as np
from scipy import sparse

from ..arrays import Array
from ..geometry.mesh import SurfacePoints, unit
from ..geometry.ramp import ramp
from ..geometry.surface import Surface, factorise
from .anatomy import in_head
from .donor import Donor
from .openings import LIPS, Opening, Rows, along

_SMOOTHING = 0.8
"""Millimetres over which matched skin is smoothed. Where a match is doubtful, the length grows."""
_LINING_TRUST = 0.03
_FAR = 1e3


def transfer(donor: Donor, skin: Surface, openings: list[tuple[Rows, Opening]]) -> Array:
    """(52, V, 3) float32. Skin with a sure match copies the donor, and the rest is stretched between it."""
    places = _match(donor, skin, openings)
    trust = _trust(donor, skin, places, openings)
    inside = in_head(skin.vertices)
    hold = skin.areas * np.where(inside, trust, 0) / _SMOOTHING**2
    solver = factorise(skin.stiffness + sparse.diags(hold + skin.areas * np.where(inside, 1e-6, 1e3)))
    pull = sparse.diags(hold) @ donor.surface.sampler(places)
    return np.array([solver.solve(pull @ shape).astype(np.float32) for shape in donor.offsets])


def _ways(surface: Surface, edges: list[tuple[SurfacePoints, SurfacePoints]]) -> tuple[Array, Array]:
    """For each vertex: the opening that is nearest along the surface, and 1 if by its upper edge or else -1."""
    distances = np.array([surface.distances(edge) for pair in edges for edge in pair])
    opening, lower = np.divmod(np.minimum(distances, _FAR).argmin(axis=0), 2)
    return opening, 1 - 2 * lower


def _match(donor: Donor, skin: Surface, openings: list[tuple[Rows, Opening]]) -> SurfacePoints:
    """Each vertex's nearest place on the donor, but never on the lip or lid across from its own."""
    marks, lined = donor.model.landmarks, donor.lined
    their_zone, their_side = _ways(donor.surface, [(marks[r.upper[1:-1]], marks[r.lower[1:-1]]) for r, _ in openings])
    zone, side = _ways(skin, [(opening.upper, opening.lower) for _, opening in openings])
    places = SurfacePoints(np.zeros((len(skin), 3), int), np.zeros((len(skin), 3)))
    x = donor.surface.vertices[:, 0]
    for index, (_, opening) in enumerate(openings):
        upper, lower = opening.edges(skin.vertices)
        if opening.sealed:
            above = skin.vertices[:, 1] > along((upper + lower) / 2, skin.vertices[:, 0])[:, 1]
            side = np.where(zone == index, np.where(above, 1, -1), side)
        between = (their_zone == index) & (x > upper[0, 0]) & (x < upper[-1, 0])
        for way in (1, -1):
            chosen = (zone == index) & (side == way)
            if chosen.any():
                across = (between & (their_side != way))[lined].sum(axis=1) >= 2
                found = donor.surface.nearest(skin.vertices[chosen], lined[~across])
                places.vertices[chosen], places.weights[chosen] = found.vertices, found.weights
    return places


def _trust(donor: Donor, skin: Surface, places: SurfacePoints, openings: list[tuple[Rows, Opening]]) -> Array:
    """(V,) from 0 to 1: high where the donor is close and faces the same way, and none where skin has to stretch."""
    near = ramp(np.linalg.norm(places.sample(donor.surface.vertices) - skin.vertices, axis=1), 9, 1.5)
    agreement = (unit(places.sample(donor.surface.normals)) * skin.normals).sum(axis=1)
    for piece in np.unique(skin.pieces):
        own = skin.pieces == piece
        agreement[own] *= np.sign(agreement[own] @ (near * skin.areas)[own])
    trust = near * (0.02 + 0.98 * ramp(agreement, 0.2, 0.8))
    for rows, opening in openings:
        if rows is LIPS and not opening.sealed:
            lining = np.isin(places.vertices, donor.vertices_of("mouth")).all(axis=1)
            trust = np.where(lining, _LINING_TRUST, trust)
        trust *= _off_seal(skin, opening, 3.0 if rows is LIPS else 0.5) if opening.sealed else _off_joins(skin, opening)
    return trust


def _off_joins(skin: Surface, opening: Opening) -> Array:
    """0 where the upper side runs into the lower: in the corners, and at the back of the mouth."""
    above, below = (np.minimum(skin.distances(edge), _FAR) for edge in (opening.upper, opening.lower))
    edge = opening.upper.sample(skin.vertices)
    beside = np.maximum(edge[0, 0] - skin.vertices[:, 0], skin.vertices[:, 0] - edge[-1, 0])
    return 1 - ramp(abs(above - below), 6, 1) * ramp(beside, 5, 1)


def _off_seal(skin: Surface, opening: Opening, margin: float) -> Array:
    """0 between the edges and just beyond them."""
    x, y, z = skin.vertices.T
    upper, lower = (along(edge, x) for edge in opening.edges(skin.vertices))
    outside = np.maximum.reduce([y - upper[:, 1], lower[:, 1] - y, abs(x - upper[:, 0]), upper[:, 2] - z - 20])
    return ramp(outside, margin / 3, margin) ** 2
