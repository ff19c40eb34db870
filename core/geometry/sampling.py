"""Farthest-point sampling."""

import numpy as np

from ..arrays import Array


def spread_frames(features: Array, start: int, count: int) -> Array:
    """Up to `count` rows of `features` (n, D), each as unlike `start` and those before it as can be."""
    distance = np.linalg.norm(features - features[start], axis=1)
    chosen: list[int] = []
    while len(chosen) < count and distance.max() > 0:
        chosen.append(int(distance.argmax()))
        distance = np.minimum(distance, np.linalg.norm(features - features[chosen[-1]], axis=1))
    return np.array(chosen, int)
