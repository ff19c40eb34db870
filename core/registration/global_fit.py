"""A model's identity, expression and similarity for a scan: first from its landmarks, then by ICP."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Array
from ..face import landmarks as lm
from ..face.gaps import LIDS as PAIRED_LIDS
from ..face.gaps import gaps
from ..face.landmark_groups import EYE_CORNERS, LIDS, LIPS
from ..face.motion import POSE
from ..face.regions import BLINKS
from ..face.rig import BlendshapeRig, blended
from ..face.template import Template
from ..geometry.mesh import vertex_normals
from ..geometry.similarity import Similarity
from ..geometry.units import MM
from ..solver.distance import DistanceTerm
from ..solver.expression_prior import ExpressionPrior
from ..solver.gauss_newton import SolverOptions, hold_constant, normal_equations, solve
from ..solver.losses import GemanMcClure
from ..solver.similarity_step import Linearisation
from ..solver.terms import LinearTerm, PriorTerm, Term
from ..tensor.mixing import mixed_identity, needs_mixing
from ..tensor.model import FaceModel
from .scan import Scan

_SOLVER = SolverOptions("scan", 1)  # the nearest points are found anew after each step
# Round guesses, whose result the benchmark `scans` measures:
CUT_OFF_M, _OUTLIER_MM, _OUTLIER_MEDIANS = 0.01, 6.0, 2.5  # how far the surface is searched; a landmark's robust scale
_SIZE_SPREAD = 0.1  # share by which a scan in unknown units may be off the size that it was given
_FEATURE_MM, _GUESSED_MM, _OUTLINE_MM = 0.7, 2.0, 6.0  # the landmarks' deviations
_INDEPENDENT_LANDMARKS, _INDEPENDENT_AREA_M2 = 90, (9 * MM) ** 2  # neighbours err together, and count as one
_OFF_FACE_WEIGHT, _MOST_VERTICES, _SPARSITY_COST, _FOLLOWING_SPARSITY_COST = 0.15, 3500, 25.0, 5.0
_SHUT_SHARE, _BLINK_PRECISION = 0.4, 1e4  # lids with less of their usual gap are a blink, held this firmly
# Round by round, the residual at which a point of the surface counts a quarter. None uses the landmarks alone.
_SCALES_MM, _FOLLOWING_MM = (None, None, None, 6.0, 4.0, 3.0, 2.0, 1.5, 1.5), (None, 3.0, 2.0, 1.5)


@dataclass(frozen=True, eq=False)
class Posed:
    """A face of a model on a scan.

    similarity: from the model's frame to the scan's. shapes: (1 + E, V, 3) the person's rig.
    trust: (478,) how far each of the scan's landmarks was believed, from 0 to 1.
    """

    similarity: Similarity
    identity: Array
    expression: Array
    shapes: Array
    trust: Array = field(default_factory=lambda: np.ones(lm.COUNT))

    @property
    def vertices(self) -> Array:
        """(V, 3) in the model's frame."""
        return blended(self.shapes, self.expression)


def fit_global(template: Template, scan: Scan, prior: ExpressionPrior, person: Posed | None = None) -> Posed:
    """The model's best face for a scan. With a `person`, only expression and pose are fitted, from that expression."""
    model, start = template.model, Similarity()
    fit = person or Posed(start, np.zeros(model.identity_count), np.zeros(model.expression_count), model.shapes())
    fit = replace(fit, similarity=start)
    used = template.skin_vertices[:: -(-len(template.skin_vertices) // _MOST_VERTICES)]
    counts = template.skin.areas[used] / _INDEPENDENT_AREA_M2 * len(template.skin_vertices) / len(used)
    counts *= np.where(template.is_face[used], 1, _OFF_FACE_WEIGHT)
    identities = template.identity_offsets[: 0 if person else None]
    at_marks, at_used = model.landmarks.sample(identities), identities[:, used]
    priors = _priors(template, scan, prior, len(identities))
    for scale in _FOLLOWING_MM if person else _SCALES_MM:
        vertices, back = fit.vertices, fit.similarity.inverse()
        at = Linearisation(fit.similarity, np.concatenate([fit.expression, fit.identity[: len(identities)]]))
        marks = model.landmarks.sample(vertices)
        rig = at.rig(marks, model.landmarks.sample(fit.shapes[1:]), at_marks)
        landmarks, trust = _landmark_term(rig, marks, back.points(scan.marks))
        terms = [landmarks, *priors]
        if scale is not None:
            normals = vertex_normals(vertices, template.skin.triangles)[used] @ fit.similarity.rotation.T
            facing, apart, sure = scan.cloud.match(fit.similarity.points(vertices[used]), normals, CUT_OFF_M)
            facing, rig = facing @ fit.similarity.rotation, at.rig(vertices[used], fit.shapes[1:, used], at_used)
            targets, loss = vertices[used] + facing * apart[:, None] * back.scale, GemanMcClure(scale * MM)
            terms.append(DistanceTerm("surface", rig, targets, counts * sure / MM**2, loss, facing))
        at = _step(model, at, terms, prior, bool(scan.units))
        expression, identity = np.split(at.weights, [model.expression_count])
        identity, shapes = (identity, model.shapes(identity)) if len(identity) else (fit.identity, fit.shapes)
        fit = Posed(at.similarity, identity, expression, shapes, trust)
    return fit


def _shut_eyes(template: Template, scan: Scan) -> Array:
    """(E,) true for the blink of an eye whose lids nearly meet, which is no narrow eye."""
    seen, usual = (gaps(points, PAIRED_LIDS).mean(axis=1) for points in (scan.marks, template.marks))
    shut = [blink for blink, openness in zip(BLINKS, seen / usual, strict=True) if openness < _SHUT_SHARE]
    return np.isin(template.model.expression_names, shut)


def _priors(template: Template, scan: Scan, prior: ExpressionPrior, identities: int) -> list[Term]:
    shut, channels = _shut_eyes(template, scan), template.model.expression_count
    sparsity = (_SPARSITY_COST if identities else _FOLLOWING_SPARSITY_COST) * prior.bounded
    precision = template.identity_precision[:identities, :identities]
    return [
        LinearTerm("blinks", np.eye(channels)[shut], np.ones((1, 1)), np.full((1, shut.sum()), _BLINK_PRECISION**0.5)),
        PriorTerm("expression prior", np.zeros((1, 1)), prior.precision, sparsity),
        PriorTerm("identity prior", np.zeros((1, 1)), precision, first=channels),
    ]


def _landmark_term(rig: BlendshapeRig, points: Array, targets: Array) -> tuple[Term, Array]:
    """The landmarks' term, and each one's robust weight. Outliers are judged against the median residual."""
    known = np.isfinite(targets[:, 0]) & (np.arange(lm.COUNT) < lm.SKIN_COUNT)
    targets = np.where(known[:, None], targets, points)
    lengths = np.linalg.norm(targets - points, axis=1)
    loss = GemanMcClure(max(_OUTLIER_MM * MM, _OUTLIER_MEDIANS * float(np.median(lengths[known]))))
    deviations = np.full(lm.COUNT, _GUESSED_MM)
    deviations[[*LIPS, *LIDS, *EYE_CORNERS]], deviations[list(lm.OUTLINE)] = _FEATURE_MM, _OUTLINE_MM
    precision = known / (deviations * MM) ** 2 * min(_INDEPENDENT_LANDMARKS / known.sum(), 1)
    return DistanceTerm("landmarks", rig, targets, precision, loss), known * loss.weight(lengths**2)


def _step(model: FaceModel, at: Linearisation, terms: list[Term], prior: ExpressionPrior, sized: bool) -> Linearisation:
    """One solver step on the expression, perhaps the identity, and the scale, which is constant if `sized`."""
    last, own = len(at.weights), slice(model.expression_count, -1)
    size = PriorTerm("size prior", -np.log([[at.similarity.scale]]), np.array([[_SIZE_SPREAD**-2]]), first=last)
    terms, bounds = [*terms, size], prior.bounds.widened(last + 1)
    constant = (np.arange(POSE + last + 1) == POSE + last) & sized
    motion = solve(at.start, terms, bounds, _SOLVER, constant).motion
    if last > model.expression_count and needs_mixing(model, prior.convex):
        order = np.roll(np.arange(len(constant)), -POSE - model.expression_count)
        hessian, gradient = normal_equations(at.start, terms)
        hold_constant(hessian, gradient, constant)
        mixed = mixed_identity(model, hessian[0][np.ix_(order, order)], motion.weights[0, own])
        bounds.low[own] = bounds.high[own] = mixed
        motion = solve(at.start, terms, bounds, _SOLVER, constant).motion
    return at.after(motion)
