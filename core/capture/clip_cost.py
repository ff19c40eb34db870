"""The weights of a whole clip, from one cost: each frame's normal equations, time, and the phones.

It is solved in overlapping windows, so that the memory does not grow with the clip.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face.gaze import gaze_channels, weights_from_gaze
from ..face.landmark_groups import BROWS, LIDS, LIPS
from ..face.take import Word
from ..face.valid import closing_room, valid_weights
from ..geometry.units import MM
from ..parallel import ordered_map
from ..solver.chain import solve_chain
from ..solver.expression_prior import closing_term
from ..solver.terms import LinearTerm, QuadraticTerm, Term
from .clip_fit import ClipFit
from .frame_fits import FrameFits
from .smoothing import bridged, springs

QUIET_SKIN_M_S = 3 * MM  # slower motion is taken for noise; set against the jitter of the benchmark `accuracy`
_SPRING_M = 0.15 * MM  # the deviation of a channel's step under a spring of 1; set on the same
_WINDOW_FRAMES, _OVERLAP_SECONDS = 240, 0.5  # the overlap is three times the springs' reach


@dataclass(frozen=True, eq=False)
class Spoken:
    """What the sound adds to T frames: terms, the weights (T, E) that it would give, and how far (T,) it acts."""

    terms: list[LinearTerm]
    weights: Array
    shares: Array
    words: tuple[Word, ...]


def sizes_of(shapes: Array) -> Array:
    """A square matrix that measures weights by the root mean square of the motion of their shapes (D, P, 3)."""
    return np.linalg.qr(shapes.reshape(len(shapes), -1).T / np.sqrt(shapes.shape[1]))[1].T


def solve_clip(
    fit: ClipFit, solved: FrameFits, anchors: Array, gaze: Array, strength: float, spoken: Spoken | None
) -> Array:
    """(T, E) the weights. Only the frames that are `anchors` (T,) have evidence, and the others are bridged."""
    names, times = fit.prior.names, fit.track.times
    own = bridged(solved.motion.weights[:, : len(names)], times, anchors)
    wanted, speaking = (spoken.weights, spoken.shares > 0) if spoken else (own, np.zeros(len(times), bool))
    heard = spoken.terms if spoken else []
    low, high = _limits(fit, wanted, gaze)
    stiffness = _springs(fit, wanted, anchors, speaking, strength)
    overlap = math.ceil(_OVERLAP_SECONDS * max(strength, 1) * fit.track.rate)

    def window(first: int) -> Array:
        rows = slice(max(first - overlap, 0), first + _WINDOW_FRAMES + overlap)
        precision = np.where(anchors[rows, None, None], solved.precisions[rows], fit.prior.precision)
        frames = QuadraticTerm(own[rows], solved.slope[rows] * anchors[rows, None], precision)
        terms: list[Term] = [closing_term(closing_room(names)), *(term[rows] for term in heard)]
        weights = solve_chain(frames, stiffness[rows.start : rows.stop - 1], terms, low[rows], high[rows])
        return weights[first - rows.start :][:_WINDOW_FRAMES]

    weights = np.concatenate(list(ordered_map(window, range(0, len(times), _WINDOW_FRAMES))))
    if fit.prior.convex:
        weights[:, fit.prior.mixed] /= np.maximum(weights[:, fit.prior.mixed].sum(axis=1, keepdims=True), 1)
    return valid_weights(weights, names)


def _limits(fit: ClipFit, wanted: Array, gaze: Array) -> tuple[Array, Array]:
    """The least and the most (T, E). What each frame has chosen among channels that exclude each other stays."""
    names, bounds = fit.prior.names, fit.prior.bounds
    low, high = (np.tile(side, (len(wanted), 1)) for side in (bounds.low, bounds.high))
    for pair in arkit.opposed_pairs(names) if fit.prior.bounded else ():
        high[:, pair] *= wanted[:, pair] >= wanted[:, pair[::-1]]
    if fit.prior.sparse:
        high *= (wanted > 0) | ~fit.prior.mixed
    given = np.where(gaze_channels(names), weights_from_gaze(gaze, names), wanted)
    is_given = gaze_channels(names) | (bounds.low == bounds.high)
    return np.where(is_given, given, low), np.where(is_given, given, high)


def _springs(fit: ClipFit, weights: Array, anchors: Array, speaking: Array, strength: float) -> Array:
    """(T - 1, E) the springs of the lips, the lids and the brows, each for the channels that mostly move those."""
    times, regions = (
        fit.track.times,
        [fit.subject.on_mesh.shapes[: weights.shape[1], each] for each in (LIPS, LIDS, BROWS)],
    )
    squares = [(shapes**2).sum(axis=2).mean(axis=1) for shapes in regions]
    home = np.argmax(squares, axis=0)
    shown = [(fit.survey.hidden < 1 / 2) | speaking, anchors, anchors]
    stiffness = np.zeros((len(times) - 1, len(home)))
    for region in np.unique(home):
        places = bridged(weights[:, home == region], times, shown[region]) @ sizes_of(regions[region][home == region])
        stiffness[:, home == region] = springs(places, times, anchors, QUIET_SKIN_M_S, strength)[:, None]
    return stiffness * np.max(squares, axis=0) / _SPRING_M**2
