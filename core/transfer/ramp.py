"""Fading one thing into another."""

import numpy as np

from ..arrays import Array


def ramp(values: Array, start: float, end: float) -> Array:
    """A smooth step from 0 at `start` to 1 at `end`."""
    return np.sin(np.pi / 2 * np.clip((values - start) / (end - start), 0, 1)) ** 2
