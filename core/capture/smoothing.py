"""The term of time: each frame is tied to the next by a spring that goes slack where the curves move.

That is a robust loss on the speed, reweighted once. All springs are solved at once, so nothing is delayed, and a blink
of three frames keeps its depth.
"""

import numpy as np
from scipy.linalg import solveh_banded
from scipy.ndimage import gaussian_filter1d

from ..arrays import Array

# Set against the jitter and the blinks of the accuracy benchmark.
_STILL_SECONDS, _MOVING_SECONDS = 0.18, 0.002  # how far the smoothing reaches, each way
_TREND_SECONDS = 0.07  # the blur under which speed is measured
_NOISE_QUANTILE = 0.25  # of the jumps from frame to frame


def bridged(values: Array, times: Array, seen: Array) -> Array:
    """Curves (T, D) that run in a straight line through the frames that are not `seen` (T,)."""
    if seen.all() or not seen.any():
        return values
    return np.column_stack([np.interp(times, times[seen], column[seen]) for column in values.T])


def springs(places: Array, times: Array, seen: Array, quiet: float, strength: float) -> Array:
    """(T - 1,) each spring's stiffness, beside a frame's own evidence of 1. Those beside unseen frames are slack.

    places: (T, n) curves in which a move's length is its size. quiet: the speed below which a move is taken for noise.
    """
    if len(times) < 2:
        return np.zeros(0)
    gaps = np.maximum(np.diff(times), 1e-4)
    usual = float(np.median(gaps))
    steps = np.diff(places, axis=0)
    jumps = np.linalg.norm(steps, axis=1)
    noise = float(np.quantile(jumps[seen[1:]], _NOISE_QUANTILE)) if seen[1:].any() else 0.0
    trend = np.linalg.norm(gaussian_filter1d(steps, _TREND_SECONDS / usual, axis=0, mode="nearest"), axis=1)
    speed = np.maximum(trend, jumps - 2 * noise) / gaps
    calm = 1 / (1 + (speed / (quiet * max(strength, 1e-6))) ** 4)
    reach = strength**2 * (_STILL_SECONDS**2 * calm + _MOVING_SECONDS**2)
    return np.where(seen[1:] & seen[:-1], reach, 1e-7) / (gaps * usual) + 1e-12


def smooth(values: Array, times: Array, trust: Array, sizes: Array, quiet: float, strength: float) -> Array:
    """Curves (T, D) that have no bounds, smoothed together. Frames with no `trust` (T,) are bridged.

    sizes: (D, n) turns a change of the values into a vector whose length is the size of the move.
    """
    seen = trust > 0
    if len(times) < 2 or not seen.any():
        return np.where(seen[:, None], values, 0)
    values = bridged(values, times, seen)
    stiffness = springs(values @ sizes, times, seen, quiet, strength)
    bands = np.zeros((2, len(times)))
    bands[0, 1:] = -stiffness
    bands[1] = trust + np.pad(stiffness, (1, 0)) + np.pad(stiffness, (0, 1))
    return solveh_banded(bands, values * trust[:, None])
