"""Drawing a fitted head and its profiles' cameras onto outlines, ears and the user's marks."""

from collections.abc import Sequence
from dataclasses import replace
from operator import add

import numpy as np

from ...arrays import Array
from ...face import landmarks as lm
from ...face.head import Looks, View
from ...face.landmark_groups import INNER
from ...face.marks import Mark
from ...face.motion import POSE
from ...face.rig import BlendshapeRig
from ...face.template import Template
from ...geometry.units import MM
from ...parallel import ordered_map
from ...solver.bounds import Bounds
from ...solver.gauss_newton import SolverOptions, solve
from ...solver.losses import Cauchy, Loss, Squared
from ...solver.reprojection import ReprojectionTerm
from ...solver.terms import PosePrior, Term
from ..texture.sight import Sight
from .ears import ear_evidence
from .evidence import Sighted, texture_evidence
from .outline import outline_evidence
from .pinned import mark_evidence
from .scatter import Witness, interpolate

_ROUNDS = 3
_HELD_MM = (0.7, 3.0)
"""How far the face may leave its place in the resting photo, and in the others that the network read."""
_SURE, _EAR, _HELD, _OUTLINE, _FLOW = Squared(), Cauchy(5.0), Cauchy(3.0), Cauchy(2.0), Cauchy(1.5)
"""The loss of each kind of point, with its scale in standard deviations."""
_TURN_HELD = np.array([1e3, 1e3, 0, 0, 0, 0])
_READ_FREEDOM = np.array([0.02, 0.005, 0.005, 0.003, 0.003, 0.002])
_PROFILE_FREEDOM = np.array([0.03, 0.04, 0.03, 0.005, 0.005, 0.015])
"""Radians and metres by which a pose may be off. Only a profile can tell that of a photo which the network read."""

Evidence = list[tuple[Sighted, Loss]]


def align_view(template: Template, shapes: Array, view: View, looks: Looks, marks: Sequence[Mark]) -> View:
    """A roughly placed view without landmarks, with the pose that suits the rig."""
    for _ in range(_ROUNDS - 1):
        view = _aligned(template, view, shapes, _evidence(template, shapes, view, looks, marks))
    return view


def refine_shape(
    template: Template, shapes: Array, views: list[View], looks: Looks | None, marks: dict[str, list[Mark]]
) -> tuple[Array, list[View]]:
    """The offsets (V, 3) that the views ask for, and the views with the profiles aligned to the result."""
    sights = [Sight(view, shapes, template.model.topology) for view in views]
    ties, supple = template.model.landmarks[INNER[::4]], _supple(template)
    fixed: list[Evidence] = [[] for _ in views]
    freedom = np.array([_PROFILE_FREEDOM * (view.points is None) for view in views])
    has_profile = freedom.any()
    for index, sight in enumerate(sights[:6]):
        if sight.view.points is not None:
            fixed[index].append((Sighted.of(sight, ties, ties.sample(sight.pixels), _HELD_MM[index > 0]), _HELD))
            freedom[index] = _READ_FREEDOM * has_profile
    for own, ear in zip(fixed, ordered_map(lambda sight: ear_evidence(sight, template), sights), strict=True):
        own.extend([] if ear is None else [(ear, _EAR)])
    field, steps, moved = np.zeros_like(shapes[0]), np.zeros_like(freedom), shapes.copy()
    for _ in range(_ROUNDS):
        seen = ordered_map(lambda view: _evidence(template, moved, view, looks, marks[view.name]), views)
        witnesses = list(map(Witness, views, map(add, fixed, seen), freedom, steps))
        field, steps = interpolate(moved, field, witnesses, supple)
        field = template.keeping_solids(field, shapes[0])
        moved[0] = shapes[0] + field
        views = [_stepped(sight.view, step) for sight, step in zip(sights, steps, strict=True)]
    return field, views


def _stepped(view: View, step: Array) -> View:
    return replace(view, motion=view.motion.stepped(np.pad(step, (0, view.motion.weights.size))[None]))


def _supple(template: Template) -> Array:
    """(V,) 1 where the outline is the skin's own, and little on the skull, whose few vertices would turn to peaks."""
    above = np.clip((template.mean[:, 1] - template.marks[lm.NOSE_BRIDGE, 1]) / (40 * MM), 0, 1)
    return 1 - 0.85 * above * (1 - template.near_face)


def _evidence(template: Template, shapes: Array, view: View, looks: Looks | None, marks: Sequence[Mark]) -> Evidence:
    topology = template.model.topology
    sight = Sight(view, shapes, topology if looks is None else looks.on(topology))
    evidence: Evidence = [(mark_evidence(sight, template, marks), _SURE), (outline_evidence(sight, template), _OUTLINE)]
    if view.points is None and looks is not None:
        evidence.append((texture_evidence(sight, template, looks), _FLOW))
    return [each for each in evidence if len(each[0].points)]


def _aligned(template: Template, view: View, shapes: Array, evidence: Evidence) -> View:
    """The pose that suits the face; the skull's outline is hair. An outline hardly tells the turn, so that is held."""
    terms: list[Term] = [PosePrior(view.motion, _TURN_HELD[None])]
    for sighted, loss in evidence:
        own, on_face = sighted.points.sample(shapes), sighted.points.sample(template.near_face[:, None]).T
        matches = sighted.matches(loss).trusted(np.maximum(on_face, loss is _SURE))
        terms.append(ReprojectionTerm("points", view.camera, BlendshapeRig(own[0], own[1:]), matches))
    bounds, constant = Bounds.none(len(shapes) - 1), np.arange(POSE + len(shapes) - 1) >= POSE
    return replace(view, motion=solve(view.motion, terms, bounds, SolverOptions("profile", 4), constant).motion)
