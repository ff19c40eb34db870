"""Blurring a take over time, with no lag."""

from dataclasses import replace

import numpy as np
import scipy  # which loads `interpolate` on first use: most takes are not blurred
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from ..arrays import Array
from ..geometry.quaternions import without_flips
from .regions import BLINKS
from .take import Take
from .valid import faults, shut_share, valid_weights

_JITTER_WEIGHT, _BLINK_WEIGHT = 0.1, 0.25
"""A blur that changes a lid by less than the first removes jitter; by more than the second, it removes a blink.

Both are round guesses.
"""
_MOST_STEPS_A_ROW = 4  # bounds the even grid of a take with long gaps


def smoothed(take: Take, seconds: float) -> Take:
    """Everything gets the same blur, so channels and detail that cancel each other still do. Blinks are spared."""
    if len(take) < 2:
        return take

    def blur(values: Array) -> Array:
        return _blurred(values, take.times, seconds)

    weights = blur(take.weights)
    lids = [index for index, name in enumerate(take.names) if name in BLINKS]
    if lids:
        lost = take.weights[:, lids] - weights[:, lids]
        nearby = maximum_filter1d(np.abs(lost).max(axis=1), 2 * round(2 * seconds * take.rate) + 1)
        blinking = np.interp(nearby[:, None], (_JITTER_WEIGHT, _BLINK_WEIGHT), (0, 1))
        weights[:, lids] += lost * np.maximum(blinking, shut_share(take.weights[:, lids]))
    rotation = blur(without_flips(take.rotation))
    return replace(
        take,
        weights=valid_weights(weights, take.names, blur(faults(take.weights, take.names))),
        gaze=blur(take.gaze),
        rotation=rotation / np.linalg.norm(rotation, axis=1, keepdims=True),
        translation=blur(take.translation),
        skin=replace(take.skin, detail=blur(take.skin.detail)),
    )


def _blurred(values: Array, times: Array, seconds: float) -> Array:
    """Rows (T, ...) at uneven times are blurred on an even grid."""
    if values.size == 0:
        return values
    steps = min(round((times[-1] - times[0]) / np.median(np.diff(times))), _MOST_STEPS_A_ROW * len(times))
    grid = np.linspace(times[0], times[-1], steps + 1)
    even = scipy.interpolate.make_interp_spline(times, values, 1)(grid)
    even = gaussian_filter1d(even, min(max(seconds / (grid[1] - grid[0]), 0.01), steps), axis=0, mode="nearest")
    return scipy.interpolate.make_interp_spline(grid, even, 1)(times)
