"""Wrapping a face model onto a mesh: first its identity, then a free-form finish (after Amberg et al. 2007).

Lengths are the model's, which are metres.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..arrays import Array
from ..geometry.mesh import SKIN, SurfacePoints, unit
from ..geometry.similarity import Similarity, fit_similarity
from ..geometry.surface import Surface, factorise
from ..solver.bounds import Bounds
from ..solver.distance import DistanceTerm
from ..solver.gauss_newton import SolverOptions, solve
from ..solver.losses import Cauchy, GemanMcClure, Squared
from ..solver.similarity_step import Linearisation
from ..solver.terms import PriorTerm, Term
from ..tensor.model import FaceModel


@dataclass(frozen=True, eq=False)
class Marks:
    """Points of the model, where they belong on the target (P, 3), and how much each counts (P,); 1 is usual."""

    points: SurfacePoints
    places: Array
    trust: Array


@dataclass(frozen=True)
class WrapSettings:
    """mark_error: how far off a usual mark is.
    skin_per_mark: the area of matched skin that counts as much as one mark.
    reach: skin further than this from the target is matched with little weight.
    identity_rounds: how often the identity is fitted to new matches.
    spans: over what length the finish is smooth, round by round.
    """

    mark_error: float = 0.004
    skin_per_mark: float = 3e-5
    reach: float = 0.006
    identity_rounds: int = 3
    spans: tuple[float, ...] = (0.016, 0.009, 0.005, 0.003, 0.003)


@dataclass(frozen=True, eq=False)
class Wrap:
    """identity: (I,) the model's nearest face.
    placement: from the model's frame to the target's.
    vertices: (V, 3) the finished wrap, in the model's frame.
    """

    identity: Array
    placement: Similarity
    vertices: Array


def wrap(model: FaceModel, target: Surface, marks: Marks, settings: WrapSettings | None = None) -> Wrap:
    """The model's neutral head, laid on a target of any place and size. The target may be partial, or a whole body."""
    settings = settings or WrapSettings()
    return finish(model, fit_identity(model, target, marks, settings), target, marks, settings)


def fit_identity(model: FaceModel, target: Surface, marks: Marks, settings: WrapSettings) -> Wrap:
    """The likeliest face of the model, given the marks and then also the target's surface."""
    face = mean = model.synthesise()
    basis, count = model.identity_offsets(), model.identity_count
    at = Linearisation(fit_similarity(marks.points.sample(mean), marks.places, marks.trust), np.zeros(count))
    prior, per_mark = PriorTerm("identity prior", np.zeros((1, 1)), np.eye(count)), settings.mark_error**-2
    for step in range(2 + settings.identity_rounds):
        rig, goal = (
            at.rig(marks.points.sample(face), marks.points.sample(basis)),
            at.similarity.inverse().points(marks.places),
        )
        terms: list[Term] = [
            prior,
            DistanceTerm("marks", rig, goal, per_mark * marks.trust, Cauchy(2 * settings.mark_error)),
        ]
        if step >= 2:
            used, places, shares = _match(model, face, target, at.similarity, settings)
            terms.append(
                DistanceTerm("surface", at.rig(face[used], basis[:, used]), places, per_mark * shares, Squared())
            )
        at = at.after(solve(at.start, terms, Bounds.none(count + 1), SolverOptions("wrap", 1)).motion)
        face = mean + np.tensordot(at.weights, basis, 1)
    return Wrap(at.weights, at.similarity, face)


def finish(model: FaceModel, fitted: Wrap, target: Surface, marks: Marks, settings: WrapSettings) -> Wrap:
    """Bend the fitted head the rest of the way. Pieces without skin, such as eyeballs, are carried along whole.

    Each round is a linear problem with an unknown for every vertex. It is one sparse factorisation, which the dense
    solver cannot match: on the built-in head's 10,000 vertices a dense solve takes 200 times as long.
    """
    rest = Surface(fitted.vertices, model.topology.triangles)
    bends = np.isin(rest.pieces, rest.pieces[model.topology.triangles_of(SKIN)])
    tied = bends[marks.points.vertices[:, 0]]
    sampler, goal = rest.sampler(marks.points[tied]), fitted.placement.inverse().points(marks.places[tied])
    bending = rest.stiffness @ sparse.diags(1 / np.maximum(rest.areas, 1e-6)) @ rest.stiffness
    face = rest.vertices
    for span in settings.spans:
        used, places, shares = _match(model, face, target, fitted.placement, settings)
        hold, wanted = np.full(len(rest), 1e-6), np.zeros_like(face)
        hold[used], wanted[used] = shares + 1e-6, places - rest.vertices[used]
        loss = Cauchy(settings.mark_error * np.sqrt(marks.trust[tied] + 1e-12))
        trust = marks.trust[tied] * loss.weight(((goal - sampler @ face) ** 2).sum(axis=1))
        pull = sampler.T @ sparse.diags(trust)
        system = (span**2 * rest.stiffness + span**4 * bending) / settings.skin_per_mark
        forces = hold[:, None] * wanted + pull @ (goal - sampler @ rest.vertices)
        face = rest.vertices + factorise(system + sparse.diags(hold) + pull @ sampler).solve(forces)
    return replace(fitted, vertices=_carry_loose(rest, face, bends))


def _match(
    model: FaceModel, face: Array, target: Surface, placement: Similarity, settings: WrapSettings
) -> tuple[Array, Array, Array]:
    """The skin's vertices, their nearest places on the target in the model's frame, and the weight of each."""
    skin, used = Surface(face, model.topology.triangles).part(model.topology.triangles_of(SKIN))
    found = target.nearest(placement.points(skin.vertices))
    places = placement.inverse().points(found.sample(target.vertices))
    normals = unit(found.sample(target.normals)) @ placement.rotation
    misses = places - skin.vertices
    agreement = (normals * skin.normals).sum(axis=1)
    near = GemanMcClure(settings.reach).weight((misses**2).sum(axis=1)) * skin.areas / settings.skin_per_mark
    agreement *= np.sign(agreement @ near)  # a target may be inside out
    sideways = (np.cross(misses, normals) ** 2).sum(axis=1)  # large past the edge of a partial target
    return used, places, near * np.clip(2 * agreement - 0.8, 0, 1) * Cauchy(settings.reach / 4).weight(sideways)


def _carry_loose(rest: Surface, face: Array, bends: Array) -> Array:
    loose = np.flatnonzero(~bends)
    if len(loose):
        beside = rest.nearest(rest.vertices[loose], rest.triangles[bends[rest.triangles[:, 0]]])
        shifts, pieces = beside.sample(face - rest.vertices), rest.pieces[loose]
        sums = np.stack([np.bincount(pieces, column) for column in shifts.T], axis=1)
        face[loose] = rest.vertices[loose] + sums[pieces] / np.bincount(pieces)[pieces, None]
    return face
