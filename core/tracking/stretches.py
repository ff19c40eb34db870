"""Runs of consecutive frames: finding them, trimming their ends and naming them to the user."""

from collections.abc import Iterable

import numpy as np

from ..arrays import Array

EDGE_SECONDS = 1.0  # the most that is trimmed from an end; a round guess at how long a face takes to leave the picture
MOST_NAMED = 6


def stretches(flags: Array) -> list[range]:
    """The frames of each run of True in `flags` (T,)."""
    edges = np.flatnonzero(np.diff(flags.astype(np.int8), prepend=0, append=0))
    return [range(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]


def flags_of(runs: Iterable[range], count: int) -> Array:
    """(count,) True in the frames of these runs."""
    flags = np.zeros(count, bool)
    for run in runs:
        flags[run.start : run.stop] = True
    return flags


def without_poor_edges(found: Array, good: Array, times: Array) -> Array:
    """(T,) `found` less the frames that are not `good` and lie between a gap and a good frame, or between two gaps.

    A poor stretch that lasts longer than EDGE_SECONDS is kept, and so is everything if nothing would be left.
    """
    kept, beside_gap = found.copy(), np.pad(~found, 1)
    for poor in stretches(found & ~good):
        if (beside_gap[poor.start] or beside_gap[poor.stop + 1]) and times[poor[-1]] - times[poor[0]] <= EDGE_SECONDS:
            kept[poor.start : poor.stop] = False
    return kept if kept.any() else found


def named(runs: list[range]) -> str:
    """Such as "frames 3 to 9, 12 and 40 to 44", counted from 1. Of too many, the longest are named."""
    longest = sorted(sorted(runs, key=len, reverse=True)[:MOST_NAMED], key=lambda run: run.start)
    names = [f"{run.start + 1} to {run.stop}" if len(run) > 1 else f"{run.stop}" for run in longest]
    if more := len(runs) - len(longest):
        names.append(f"{more} more stretch{'es' * (more > 1)}")
    listed = f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]
    return f"frame{'s' * (sum(map(len, runs)) > 1)} {listed}"
