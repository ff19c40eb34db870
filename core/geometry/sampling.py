"""Farthest-point sampling."""

import numpy as np

from ..arrays import Array


def farthest_points(features: Array, start: int, count: int, gains: Array | float = 1.0) -> Array:
    """Up to `count` rows of `features` (n, D), each the farthest, times its gain, from `start` and those before it."""
    distance = np.linalg.norm(features - features[start], axis=1)
    chosen: list[int] = []
    while len(chosen) < count and distance.max() > 0:
        chosen.append(int((distance * gains).argmax()))
        distance = np.minimum(distance, np.linalg.norm(features - features[chosen[-1]], axis=1))
    return np.array(chosen, int)
