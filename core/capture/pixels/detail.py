"""Smooth movements of the skin that no shape of the model makes.

Fitted beside the expression weights, they keep a motion that the model lacks from being blamed on the
wrong channel, and they carry it into the take, for a better rig to act.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import eigsh

from ...arrays import Array
from ...face.motion import Motion
from ...face.rig import BlendshapeRig
from ...geometry.units import MM
from ...linalg import gram
from ...solver.terms import PriorTerm

# Round guesses, checked by the miss of the character benchmark, which is solved from the detail.
_MODES = 36  # for each axis
_SIZE_MM, _AXIS_SHARES = 1.5, (1, 1, 0.7)  # the deviation of the detail, and each axis's share of that
_STILL_MM, _MISFIT_SHARE = 0.4, 0.4  # the deviation where the channels move nothing, and what their motion adds
_PLACES = 20  # how many independent places of the skin that prior counts as
_LEAST_MOBILE_SHARE, _MOBILE_QUANTILE = 0.1, 0.98  # the least mobility, as a share of that of this quantile
_REACH_M = 0.03  # wider modes are all equally likely


def detail_shapes(shapes: Array, triangles: Array) -> Array:
    """(K, V, 3) offsets, each one standard deviation, on a patch of a rig (1 + E, V, 3).

    They are the patch's lowest modes of vibration, so they part at the lips and the lids as skin does.
    They are larger and finer where the model's own shapes move the skin most.
    """
    triangles = _largest_piece(triangles, shapes.shape[1])
    used, corners = np.unique(triangles, return_inverse=True)
    count = min(_MODES, len(used) // 4)
    if count == 0:
        return np.zeros((0, *shapes.shape[1:]))
    stiffness, area = _laplacian(shapes[0, used], corners.reshape(-1, 3))
    mobility = np.sqrt(np.linalg.norm(shapes[1:, used], axis=2).sum(axis=0))
    mobility = np.maximum(mobility / max(np.quantile(mobility, _MOBILE_QUANTILE), 1e-9), _LEAST_MOBILE_SHARE)
    mass = area * mobility
    values, modes = eigsh(stiffness, count, sparse.diags(mass), sigma=-1.0, v0=np.linspace(1, 2, len(used)))
    fields = modes.T / np.sqrt(values + _REACH_M**-2)[:, None]
    fields *= mobility * _SIZE_MM * MM / np.sqrt((fields**2).sum(axis=0) @ area / area.sum())
    detail = np.zeros((count, 3, *shapes.shape[1:]), np.float32)
    for axis, share in enumerate(_AXIS_SHARES):
        detail[:, axis, used, axis] = fields * share
    return detail.reshape(-1, *shapes.shape[1:])


def detail_prior(rig: BlendshapeRig, motion: Motion, reference: Array) -> PriorTerm:
    """The prior on the detail, which is likely where the channels move the skin far from the `reference` (E,).

    That is what tells a nod from a dropped jaw. The rig's shapes are the channels, then `detail_shapes`.
    """
    channels = len(reference)
    acted = np.pad(motion.weights[:, :channels].clip(0, 1) - reference, ((0, 0), (0, len(rig.shapes) - channels)))
    moved = np.linalg.norm(rig.points(acted) - rig.rest, axis=2)
    certainty = np.sqrt(_PLACES / len(rig)) / (_STILL_MM * MM + _MISFIT_SHARE * moved)
    modes = rig.by_point[:, 0, channels::3] * certainty[..., None].astype(np.float32)  # each axis has the same
    count = len(rig.shapes) - channels
    precision, by_mode = np.tile(np.eye(count), (len(motion), 1, 1)), gram(modes)
    for axis, share in enumerate(_AXIS_SHARES):
        precision[:, axis::3, axis::3] += share**2 * by_mode
    return PriorTerm("detail prior", np.zeros((1, count)), precision, first=channels)


def _largest_piece(triangles: Array, count: int) -> Array:
    links = sparse.coo_matrix(
        (np.ones(triangles.size), (triangles.ravel(), np.roll(triangles, 1, 1).ravel())), (count,) * 2
    )
    piece = connected_components(links, directed=False)[1][triangles[:, 0]]
    return triangles[piece == np.bincount(piece).argmax()]


def _laplacian(vertices: Array, triangles: Array) -> tuple[sparse.csc_matrix, Array]:
    """The cotangent stiffness matrix, and each vertex's share of the area."""
    opposite = vertices[np.roll(triangles, -2, 1)] - vertices[np.roll(triangles, -1, 1)]
    area = np.maximum(np.linalg.norm(np.cross(opposite[:, 0], opposite[:, 1]), axis=1) / 2, 1e-10)
    local = opposite @ opposite.transpose(0, 2, 1) / (4 * area[:, None, None])
    rows, columns = np.repeat(triangles, 3, axis=1).ravel(), np.tile(triangles, 3).ravel()
    stiffness = sparse.csc_matrix((local.ravel(), (rows, columns)), (len(vertices),) * 2)
    return stiffness, np.bincount(triangles.ravel(), np.repeat(area / 3, 3), len(vertices))
