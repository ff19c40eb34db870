"""A model's identity, expression and placement for a scan: first from its landmarks, then by ICP."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial.transform import Rotation

from .. import landmarks as lm
from ..arrays import Array
from ..editing.regions import BLINKS
from ..fitting.landmark_matches import EYE_CORNERS, LIDS, LIPS
from ..fitting.motion import MM, blended
from ..fitting.prior import Guard
from ..geometry.mesh import vertex_normals
from ..geometry.placement import Placement
from ..retarget.puppet import LIDS as PAIRED_LIDS
from ..retarget.puppet import gaps
from ..tensor.mixing import mixed_identity
from .scan import Scan
from .template import Template

CUT_OFF = 0.01
_SIMILARITY = 7
_FEATURE_MM, _GUESSED_MM, _OUTLINE_MM, _MARKS_COUNT = 0.7, 2.0, 6.0, 90
"""The network's landmarks err together, so all of them count as only so many."""
_AREA_COUNTED = (9 * MM) ** 2
_OFF_FACE = 0.15
_MOST_VERTICES = 3500
_PRICE = 25.0
_SHUT, _SHUTTING = 0.4, 1e4
_ASTRAY_MM = 6.0
_SCALES_MM = (None, None, None, 6.0, 4.0, 3.0, 2.0, 1.5, 1.5)
"""Round by round, the gap at which a point of the surface counts a quarter. None uses the landmarks alone."""
_FOLLOWING_MM = (None, 3.0, 2.0, 1.5)


@dataclass(frozen=True, eq=False)
class Posed:
    """A face of a model on a scan.

    placement: from the model's frame to the scan's. shapes: (1 + E, V, 3) the person's rig.
    trust: (478,) how far each of the scan's landmarks was believed, from 0 to 1.
    """

    placement: Placement
    identity: Array
    expression: Array
    shapes: Array
    trust: Array = field(default_factory=lambda: np.ones(lm.COUNT))

    @property
    def vertices(self) -> Array:
        """(V, 3) in the model's frame."""
        return blended(self.shapes, self.expression)


def fit_global(template: Template, scan: Scan, guard: Guard, person: Posed | None = None) -> Posed:
    """With a `person`, only the expression and the placement are fitted, starting from that expression."""
    model, start = template.model, Placement(1.0, np.eye(3), np.zeros(3))
    if person is None:
        fit = Posed(start, np.zeros(model.identity_count), np.zeros(model.expression_count), model.shapes())
    else:
        fit = replace(person, placement=start)
    used = template.skin_vertices[:: -(-len(template.skin_vertices) // _MOST_VERTICES)]
    counts = template.skin.areas[used] / _AREA_COUNTED * len(template.skin_vertices) / len(used)
    counts *= np.where(template.is_face[used], 1, _OFF_FACE)
    identities = template.identity_offsets[: 0 if person else None]
    at_marks, at_used = model.landmarks.sample(identities), identities[:, used]
    blinks = np.flatnonzero(_shut_eyes(template, scan)) - model.expression_count
    for scale in _FOLLOWING_MM if person else _SCALES_MM:
        vertices = fit.vertices
        hessian, gradient, trust = _landmark_equations(template, scan, fit, vertices, at_marks)
        if scale is not None:
            normals = fit.placement.rotation @ vertex_normals(vertices, template.skin.triangles)[used].T
            facing, apart, sure = scan.cloud.match(fit.placement.points(vertices[used]), normals.T, CUT_OFF)
            modes = np.concatenate([_similarity_modes(vertices[used]), at_used, fit.shapes[1:, used]])
            rows = np.einsum("mpd,pd->mp", modes, facing @ fit.placement.rotation) / MM
            apart /= fit.placement.scale * MM
            weighted = rows * counts * sure / (1 + (apart / scale) ** 2) ** 2
            hessian, gradient = hessian + weighted @ rows.T, gradient - weighted @ apart
        hessian[blinks, blinks] += _SHUTTING
        gradient[blinks] += _SHUTTING * (fit.expression[blinks] - 1)
        fit = replace(_stepped(template, fit, hessian, gradient, guard, bool(scan.units)), trust=trust)
    return fit


def _deviations() -> Array:
    deviations = np.full(lm.COUNT, _GUESSED_MM)
    deviations[[*LIPS, *LIDS, *EYE_CORNERS]], deviations[list(lm.OUTLINE)] = _FEATURE_MM, _OUTLINE_MM
    return deviations


def _shut_eyes(template: Template, scan: Scan) -> Array:
    """(E,) true for the blink of an eye whose lids nearly meet, which is no narrow eye."""
    seen, usual = (gaps(points, PAIRED_LIDS).mean(axis=1) for points in (scan.marks, template.marks))
    shut = [blink for blink, openness in zip(BLINKS, seen / usual, strict=True) if openness < _SHUT]
    return np.isin(template.model.expression_names, shut)


def _similarity_modes(points: Array) -> Array:
    turns = np.cross(np.eye(3)[:, None], points)
    return np.concatenate([turns, np.broadcast_to(np.eye(3)[:, None], turns.shape), points[None]])


def _landmark_equations(
    template: Template, scan: Scan, fit: Posed, vertices: Array, identities: Array
) -> tuple[Array, Array, Array]:
    """A landmark that the model cannot reach, while it reaches the others, is wrong."""
    ties = template.model.landmarks
    points = ties.sample(vertices)
    misses = (fit.placement.inverse().points(scan.marks) - points) / MM
    known = np.isfinite(misses[:, 0]) & (np.arange(lm.COUNT) < lm.SKIN_COUNT)
    misses[~known] = 0
    lengths = np.linalg.norm(misses, axis=1)
    trust = known / (1 + (lengths / max(_ASTRAY_MM, 2.5 * np.median(lengths[known]))) ** 2) ** 2
    weights = trust / _deviations() ** 2 * min(_MARKS_COUNT / known.sum(), 1)
    rows = np.concatenate([_similarity_modes(points), identities, ties.sample(fit.shapes[1:])]) / MM
    rows = rows.reshape(len(rows), -1)
    weighted = rows * np.repeat(weights, 3)
    return weighted @ rows.T, -weighted @ misses.ravel(), trust


def _stepped(template: Template, fit: Posed, hessian: Array, gradient: Array, guard: Guard, sized: bool) -> Posed:
    """Add the priors and take the step. The unknowns are a similarity, perhaps the identity, and the expression."""
    model, first = template.model, len(gradient) - len(fit.expression)
    own, free = slice(_SIMILARITY, first), first > _SIMILARITY
    sizing = 1e8 if sized else 100.0
    hessian[range(_SIMILARITY), range(_SIMILARITY)] += [
        *[1.0] * 6,
        sizing,
    ]
    gradient[6] += sizing * np.log(fit.placement.scale)
    if free:
        hessian[own, own] += template.identity_precision
        gradient[own] += template.identity_precision @ fit.identity
    hessian[first:, first:] += guard.precision
    gradient[first:] += guard.precision @ fit.expression + (_PRICE if free else _PRICE / 5) * guard.bounded
    bounds = guard.bounds
    step = bounds.step(hessian[None], gradient[None], fit.expression[None])[0]
    identity, shapes = fit.identity, fit.shapes
    if free:
        order = np.roll(np.arange(len(gradient)), -_SIMILARITY)
        mix = mixed_identity(model, hessian[np.ix_(order, order)], fit.identity + step[own], guard.convex)
        if mix is not None:
            hessian[own, own] += 1e6 * np.eye(len(mix))
            gradient[own] -= 1e6 * (mix - fit.identity)
            step = bounds.step(hessian[None], gradient[None], fit.expression[None])[0]
        identity = fit.identity + step[own]
        shapes = model.shapes(identity)
    old, turn = fit.placement, Rotation.from_rotvec(step[:3]).as_matrix()
    placement = Placement(old.scale * float(np.exp(step[6])), old.rotation @ turn, old.points(step[3:6]))
    return Posed(placement, identity, fit.expression + step[first:], shapes)
