"""Measuring a take's mouth, and the least change of its channels that gives another gap, width or jaw.

A head and a take table show only the channels, so a contact that is left to the skin's detail is lost there.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..face import landmarks as lm
from ..face.arkit import NAMES, weights_of
from ..face.gaps import LIPS, gaps
from ..face.landmark_groups import LIPS as LIP_POINTS
from ..face.motion import Motion
from ..face.take import Take
from ..face.valid import closing_room, faults, valid_weights
from ..geometry.units import MM
from ..solver.bounds import Bounds
from ..solver.expression_prior import closing_term
from ..solver.gauss_newton import SolverOptions, solve
from ..solver.terms import LinearTerm, PriorTerm, Term

_DEVIATIONS = {
    "jawOpen": 0.04, "mouthClose": 0.04, "mouthFunnel": 0.08, "mouthPucker": 0.25, "mouthRollLower": 0.2,
    "mouthRollUpper": 0.1, "mouthShrugLower": 0.1, "mouthShrugUpper": 0.05, "mouthLowerDown": 0.25,
    "mouthUpperUp": 0.06, "mouthStretch": 0.1,
}  # fmt: skip
"""The channels that may change, and how readily; by eye. Smiles and frowns are not among them, so an emotion stays."""
CONTACT_CHANNELS = {name: size for name, size in zip(NAMES, weights_of(_DEVIATIONS), strict=True) if size}
_GAPS_M, _GAP_DEVIATIONS_M = (0, 5 * MM, 12 * MM), (0.03 * MM, 0.3 * MM, 1.2 * MM)  # a contact must be exact; by eye
_WIDTH_DEVIATION_M = 0.4 * MM  # by eye
_MET_M = 1e-9  # rounding
_RIDGE_SHARE = 1e-6  # of the trace; an edit may leave shapes of the detail that repeat each other
_ITERATIONS = 6  # the terms are linear but for one hinge, so three are usual
_BATCH = 1024  # frames; bounds the memory of their Hessians


def _gap(points: Array) -> Array:
    return gaps(points, LIPS)[..., 1]


def _width(points: Array) -> Array:
    return points[..., lm.OUTER_LIP_CORNERS[1], 0] - points[..., lm.OUTER_LIP_CORNERS[0], 0]


def lip_gap(take: Take) -> Array:
    """(T,) the metres between the middles of the lips that the channels give."""
    return _gap(take.skin.rest) + take.weights @ _gap(take.skin.shapes)


def mouth_width(take: Take) -> Array:
    """(T,) the metres between the mouth's corners that the channels give."""
    return _width(take.skin.rest) + take.weights @ _width(take.skin.shapes)


def can_speak(take: Take) -> bool:
    """Whether the take has ARKit's channels for the mouth. A model from scans may have others."""
    return "jawOpen" in take.names


@dataclass(frozen=True, eq=False)
class MouthGoals:
    """What the mouth should do in each of T frames. gap, width: metres. jaw: the most that jawOpen may be."""

    gap: Array
    width: Array
    jaw: Array

    @classmethod
    def of(cls, take: Take) -> "MouthGoals":
        """The goals that a take meets already."""
        return cls(lip_gap(take), mouth_width(take), np.ones(len(take)))


def goal_term(take: Take, goals: MouthGoals) -> LinearTerm:
    """The term of the gap and the width, on all of a take's channels."""
    shapes, rest = take.skin.shapes, take.skin.rest
    targets = np.column_stack([goals.gap - _gap(rest), goals.width - _width(rest)])
    deviations = np.interp(goals.gap, _GAPS_M, _GAP_DEVIATIONS_M), np.full(len(take), _WIDTH_DEVIATION_M)
    return LinearTerm(
        "gap and width", np.array([_gap(shapes), _width(shapes)]), targets, 1 / np.column_stack(deviations)
    )


def reshaped(take: Take, goals: MouthGoals, wanted: Array | None = None) -> Take:
    """The take with the weights nearest to `wanted` (T, E), or to its own, that meet the goals."""
    if not can_speak(take):
        return take
    allowed = faults(take.weights, take.names)
    start = take if wanted is None else replace(take, weights=valid_weights(wanted, take.names, allowed))
    free = np.flatnonzero([name in CONTACT_CHANNELS for name in take.names])
    names, weights = np.take(take.names, free), start.weights.copy()
    precision = np.diag([CONTACT_CHANNELS[name] ** -2 for name in names])
    goal = goal_term(start, goals)
    missed: Array = goal.targets - weights @ goal.matrix.T
    measures, certainty = goal.matrix[:, free], goal.certainty
    high = np.where(names == "jawOpen", goals.jaw[:, None].clip(0, 1), 1.0)
    room = closing_room(take.names)[free]
    unmet = np.flatnonzero((np.abs(missed) > _MET_M).any(axis=1) | (weights[:, free] > high).any(axis=1))
    for first in range(0, len(unmet), _BATCH):
        frames = unmet[first : first + _BATCH]
        own = weights[np.ix_(frames, free)]
        terms: list[Term] = [
            PriorTerm("mouth as it is", own, precision),
            LinearTerm("gap and width", measures, own @ measures.T + missed[frames], certainty[frames]),
            closing_term(room, own @ room),
        ]
        motion = Motion.unposed(own)
        bounds = Bounds(0 * high[frames], high[frames])
        weights[np.ix_(frames, free)] = solve(motion, terms, bounds, SolverOptions("mouth", _ITERATIONS)).motion.weights
    weights[unmet] = valid_weights(weights[unmet], take.names, allowed[unmet])
    return replace(take, weights=weights, skin=replace(take.skin, detail=_detail_left(take, weights)))


def _detail_left(take: Take, weights: Array) -> Array:
    """(T, K) the detail less what new weights now do for it, so that a character does not get that motion twice."""
    skin = take.skin
    if not skin.detail.size:
        return skin.detail
    by_channel, by_detail = (each[:, LIP_POINTS].reshape(len(each), -1) for each in (skin.shapes, skin.detail_shapes))
    every = skin.detail_shapes.reshape(len(by_detail), -1)
    gram = every @ every.T
    ridge = np.eye(len(gram)) * (_RIDGE_SHARE * gram.trace() + 1e-30)
    as_detail = np.linalg.solve(gram + ridge, every @ skin.shapes.reshape(len(by_channel), -1).T).T
    change = weights - take.weights
    shared = ((change @ (by_channel @ by_detail.T)) * skin.detail).sum(axis=1)
    size = ((change @ (by_channel @ by_channel.T)) * change).sum(axis=1)
    return skin.detail - np.clip(shared / np.maximum(size, 1e-12), 0, 1)[:, None] * (change @ as_detail)
