"""Keeping the lips' closures through what would lose them: smoothing, a lower frame rate and fewer keys."""

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..face.take import Take
from ..geometry.ramp import ramp
from ..geometry.units import MM
from .lips import MouthGoals, lip_gap, reshaped

# By eye:
_SHUT_M, _PARTED_M = 0.5 * MM, 2 * MM  # lips touch; they are seen to be apart
_EASE_SECONDS = 0.09  # into a closure that is put back, and out of it
_LONGEST_SECONDS = 0.25  # of a b, p or m; a longer closure is a mouth at rest


def closures(gap: Array, times: Array) -> list[range]:
    """The rows of each stretch in which the lips touch, and have parted just before or do so just after."""
    edges = np.flatnonzero(np.diff(gap <= _SHUT_M, prepend=False, append=False)).reshape(-1, 2).tolist()
    found = []
    for start, stop in edges:
        first, last = np.searchsorted(times, [times[start] - _LONGEST_SECONDS, times[stop - 1] + _LONGEST_SECONDS])
        if gap[first : last + 1].max() >= _PARTED_M:
            found.append(range(start, stop))
    return found


def with_closures(take: Take, before: Array, blur: float = 0.0) -> Take:
    """A take that was blurred by some seconds, with its lips shut again where they were with the gap `before` (T,)."""
    goals, times, share = MouthGoals.of(take), take.times, np.zeros(len(take))
    ease = max(_EASE_SECONDS, blur)
    for rows in closures(before, times):
        first, last = times[rows[0]], times[rows[-1]]
        near = slice(*np.searchsorted(times, [first - ease, last + ease]))
        share[near] = np.maximum(share[near], ramp(np.maximum(first - times[near], times[near] - last), ease, 0))
    return reshaped(take, replace(goals, gap=goals.gap - share * np.maximum(goals.gap, 0))) if share.any() else take


def shown_at(take: Take, rate: float) -> Take:
    """The take with each closure that falls between the frames of another rate held until the nearest of them."""
    goals, frames = MouthGoals.of(take), take.times * rate
    gap = goals.gap.copy()
    for rows in closures(goals.gap, take.times):
        nearest = round((frames[rows[0]] + frames[rows[-1]]) / 2)
        if np.interp(nearest, frames, goals.gap) > _SHUT_M:
            before, after = np.searchsorted(frames, nearest, "right") - 1, np.searchsorted(frames, nearest)
            held = slice(max(min(before, rows[0]), 0), max(after, rows[-1]) + 1)
            gap[held] = np.minimum(gap[held], 0)
    return take if (gap == goals.gap).all() else reshaped(take, replace(goals, gap=gap))


def closure_rows(take: Take) -> Array:
    """The rows that the mouth needs keys on: all of a short closure, and the ends of a long one."""
    kept = np.zeros(len(take), bool)
    for rows in closures(lip_gap(take), take.times):
        is_short = take.times[rows[-1]] - take.times[rows[0]] <= _LONGEST_SECONDS
        kept[list(rows) if is_short else [rows[0], rows[-1]]] = True
    return np.flatnonzero(kept)
