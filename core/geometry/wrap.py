"""Wrapping a face model onto a mesh: first its identity, then a free-form finish (after Amberg et al. 2007).

Lengths are the model's, which are metres.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..arrays import Array
from ..tensor.model import FaceModel
from .mesh import SKIN, SurfacePoints, unit
from .placement import Placement, fit_placement
from .surface import Surface, factorise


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
    placement: Placement
    vertices: Array


def wrap(model: FaceModel, target: Surface, marks: Marks, settings: WrapSettings | None = None) -> Wrap:
    """The model's neutral head, laid on a target of any place and size. The target may be partial, or a whole body."""
    settings = settings or WrapSettings()
    return finish(model, fit_identity(model, target, marks, settings), target, marks, settings)


def fit_identity(model: FaceModel, target: Surface, marks: Marks, settings: WrapSettings) -> Wrap:
    """The likeliest face of the model, given the marks and then also the target's surface."""
    face = mean = model.synthesise()
    basis = model.identity_offsets().astype(float)
    at_marks = marks.points.sample(basis)
    placement = fit_placement(marks.points.sample(mean), marks.places, marks.trust)
    for step in range(2 + settings.identity_rounds):
        back = placement.inverse()
        start, goal, modes = marks.points.sample(mean), back.points(marks.places), at_marks
        weights = marks.trust * _robust(goal - marks.points.sample(face), 2 * settings.mark_error)
        if step >= 2:
            used, places, shares = _match(model, face, target, placement, settings)
            start, goal = np.vstack([start, mean[used]]), np.vstack([goal, places])
            modes, weights = np.hstack([modes, basis[:, used]]), np.concatenate([weights, shares])
        identity = _solve_identity(modes, start, goal, weights / settings.mark_error**2)
        face = mean + np.tensordot(identity, basis, 1)
        placement = fit_placement(start + np.tensordot(identity, modes, 1), placement.points(goal), weights)
    return Wrap(identity, placement, face)


def finish(model: FaceModel, fitted: Wrap, target: Surface, marks: Marks, settings: WrapSettings) -> Wrap:
    """Bend the fitted head the rest of the way. Pieces without skin, such as eyeballs, are carried along whole."""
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
        trust = marks.trust[tied] * _robust(goal - sampler @ face, settings.mark_error * np.sqrt(marks.trust[tied]))
        pull = sampler.T @ sparse.diags(trust)
        system = (span**2 * rest.stiffness + span**4 * bending) / settings.skin_per_mark
        forces = hold[:, None] * wanted + pull @ (goal - sampler @ rest.vertices)
        face = rest.vertices + factorise(system + sparse.diags(hold) + pull @ sampler).solve(forces)
    return replace(fitted, vertices=_carry_loose(rest, face, bends))


def _solve_identity(modes: Array, start: Array, goal: Array, weights: Array) -> Array:
    """Least squares under the identity's prior. A small turn, shift and change of size are free."""
    turns = np.cross(np.eye(3)[:, None], start)
    shifts = np.broadcast_to(np.eye(3)[:, None], turns.shape)
    rows = np.concatenate([modes, turns, shifts, start[None]]).reshape(len(modes) + 7, -1)
    weighted = rows * np.repeat(weights, 3)
    prior = np.diag(np.concatenate([np.ones(len(modes)), np.full(7, 1e-9)]))
    return np.linalg.solve(weighted @ rows.T + prior, weighted @ (goal - start).ravel())[: len(modes)]


def _match(
    model: FaceModel, face: Array, target: Surface, placement: Placement, settings: WrapSettings
) -> tuple[Array, Array, Array]:
    """The skin's vertices, their nearest places on the target in the model's frame, and the weight of each."""
    skin, used = Surface(face, model.topology.triangles).part(model.topology.triangles_of(SKIN))
    found = target.nearest(placement.points(skin.vertices))
    places = placement.inverse().points(found.sample(target.vertices))
    normals = unit(found.sample(target.normals)) @ placement.rotation
    misses = places - skin.vertices
    agreement = (normals * skin.normals).sum(axis=1)
    near = _robust(misses, settings.reach) ** 2 * skin.areas / settings.skin_per_mark
    agreement *= np.sign(agreement @ near)  # a target may be inside out
    sideways = np.cross(misses, normals)  # large past the edge of a partial target
    return used, places, near * np.clip(2 * agreement - 0.8, 0, 1) * _robust(sideways, settings.reach / 4)


def _robust(misses: Array, scale: float | Array) -> Array:
    return 1 / (1 + (misses**2).sum(axis=1) / (scale**2 + 1e-30))


def _carry_loose(rest: Surface, face: Array, bends: Array) -> Array:
    loose = np.flatnonzero(~bends)
    if len(loose):
        beside = rest.nearest(rest.vertices[loose], rest.triangles[bends[rest.triangles[:, 0]]])
        shifts, pieces = beside.sample(face - rest.vertices), rest.pieces[loose]
        sums = np.stack([np.bincount(pieces, column) for column in shifts.T], axis=1)
        face[loose] = rest.vertices[loose] + sums[pieces] / np.bincount(pieces)[pieces, None]
    return face
