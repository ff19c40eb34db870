"""Graßhof's CPD+ (4.2.2.2): coherent point drift with priors from landmarks and a falling stiffness.

Two things keep its cost from growing with the product of the two sets' sizes: a scan's point weighs only its
nearest centroids, and the field is spanned by a few hundred control points.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..arrays import Array
from ..face import landmarks as lm
from ..face.template import Template
from ..geometry.mesh import SurfacePoints, unit, vertex_normals
from ..geometry.units import MM
from .global_fit import CUT_OFF, Posed
from .scan import Scan

_BETAS_MM = (50.0, 30.0, 18.0, 11.0, 7.0)
_ROUNDS = 4
_CONTROLS = 700
_POINTS = 14_000
_NEAREST = 6
_STIFFNESS = 0.6
_SLIDING = 0.1
"""Along the surface a mixture only evens out its centroids, which is no news of correspondence."""
_NOISE = 0.02
_NEIGHBOURHOOD, _RING_MM, _RINGS = 0.2, 3.0, 3
_MARK_WEIGHT, _MOST_MASS = 0.3, 3.0
_LEAST_SIGMA_MM = 1.0


def drift(template: Template, scan: Scan, fit: Posed) -> Array:
    """The fitted face (V, 3), in the model's frame, moved the rest of the way onto the scan."""
    back, vertices, triangles = fit.placement.inverse(), fit.vertices / MM, template.skin.triangles
    centroids = _centroids(template)
    near = cKDTree(centroids.sample(vertices)).query(
        back.points(scan.cloud.points) / MM, distance_upper_bound=CUT_OFF / MM
    )
    chosen = np.flatnonzero(np.isfinite(near[0]))
    chosen = chosen[:: max(len(chosen) // _POINTS, 1)]
    points, normals = back.points(scan.cloud.points[chosen]) / MM, scan.cloud.normals[chosen] @ back.rotation.T
    known = np.flatnonzero(fit.trust > 0.05)
    ties, marks = template.model.landmarks[known], back.points(scan.marks[known]) / MM
    firmness = _MARK_WEIGHT * fit.trust[known] * np.where(np.isin(known, lm.OUTLINE), 0.05, 1)
    rings, sigma = (_rings(marks, points), _rings(ties.sample(vertices), centroids.sample(vertices))), 3.0
    controls, wanted = _spread(vertices, template), centroids.sample(template.near_face[:, None])[:, 0]
    for beta in _BETAS_MM:
        centres = vertices[controls[: int(np.clip(_CONTROLS * (12 / beta) ** 1.5, 80, _CONTROLS))]]
        basis = _kernel(vertices, centres, beta)
        rows = np.vstack([centroids.sample(basis), ties.sample(basis)]).astype(np.float32)
        prior, field, solver = _kernel(centres, centres, beta) + 0.02 * np.eye(len(centres)), 0 * vertices, None
        for _ in range(_ROUNDS):
            moved = vertices + field
            facing = unit(centroids.sample(vertex_normals(moved, triangles)))
            mass, pull, sigma = _expect(centroids.sample(moved), facing, (points, normals), rings, sigma)
            across = facing * (pull * facing).sum(axis=1, keepdims=True)
            if solver is None:  # the first round's masses serve for the others, which saves factorising again
                weights = np.concatenate([np.minimum(mass, _MOST_MASS) * wanted, firmness]).astype(np.float32)[:, None]
                solver = cho_factor((rows * weights).T @ rows + _STIFFNESS * sigma**2 * prior)
            steps = (across + _SLIDING * (pull - across)) / (mass[:, None] + 0.05)
            goals = np.vstack([centroids.sample(field) + steps, marks - ties.sample(vertices)])
            field = basis @ cho_solve(solver, rows.T @ (weights * goals))
        vertices = vertices + template.keeping_solids(field, vertices)
    return vertices * MM


def _kernel(points: Array, centres: Array, beta: float) -> Array:
    return np.exp(np.maximum(cdist(points, centres, "sqeuclidean") / (-2 * beta**2), -30))


def _centroids(template: Template) -> SurfacePoints:
    """The skin's vertices, and the middles of its larger triangles."""
    triangles, vertices = template.skin.triangles, template.skin_vertices
    large = triangles[template.skin.areas[triangles].mean(axis=1) > (3.5 * MM) ** 2]
    corners = np.vstack([np.repeat(vertices[:: -(-len(vertices) // 5000), None], 3, axis=1), large])
    return SurfacePoints(corners, np.full(corners.shape, 1 / 3))


def _spread(vertices: Array, template: Template) -> Array:
    """Vertices of the skin, each as far from those before it as can be, and closer together on the face."""
    skin = template.skin_vertices
    points, favour = vertices[skin], np.where(template.is_face[skin], 3.0, 1.0)
    distance, chosen = np.full(len(skin), 1e9), []
    for _ in range(min(_CONTROLS, len(skin))):
        chosen.append(int((distance * favour).argmax()))
        distance = np.minimum(distance, np.linalg.norm(points - points[chosen[-1]], axis=1))
    return skin[chosen]


def _rings(marks: Array, points: Array) -> tuple[Array, Array]:
    """Each point's nearest landmark, and in which ring round it, from 1, it lies."""
    distance, nearest = cKDTree(marks).query(points)
    return nearest, 1 + distance // _RING_MM


def _expect(
    centroids: Array, facing: Array, scan: tuple[Array, Array], rings: tuple[tuple[Array, Array], ...], sigma: float
) -> tuple[Array, Array, float]:
    """The E-step: each centroid's mass (M,) and pull (M, 3), and the new deviation.

    A point and a centroid round the same landmark are likelier to belong together (her 4.38).
    """
    (points, normals), ((own_mark, own_ring), (mark, ring)) = scan, rings
    distances, near = cKDTree(centroids).query(points, _NEAREST)
    together = (mark[near] == own_mark[:, None]) & (ring[near] <= _RINGS) & (own_ring[:, None] <= _RINGS)
    alike = np.clip(2.5 * np.abs(np.einsum("nkd,nd->nk", facing[near], normals)) - 1, 0, 1)
    offsets = points[:, None] - centroids[near]
    heights = np.einsum("nkd,nd->nk", offsets, normals)
    exponent = heights**2 / sigma**2 + (distances**2 - heights**2) / (sigma**2 + 4)
    likelihood = np.exp(-exponent / 2) * alike * (1 + _NEIGHBOURHOOD * together / ring[near])
    shares = likelihood / (likelihood.sum(axis=1, keepdims=True) + _NOISE)
    gather = sparse.csr_matrix((shares.ravel(), (near.ravel(), np.arange(near.size))), (len(centroids), near.size))
    spread = np.sqrt(3 * (shares * heights**2).sum() / max(shares.sum(), 1e-9))
    mass = np.asarray(gather.sum(axis=1)).ravel()
    return mass, gather @ offsets.reshape(-1, 3), float(np.clip(spread, _LEAST_SIGMA_MM, sigma))
