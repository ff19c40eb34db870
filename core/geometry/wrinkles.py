"""Wrinkle maps: grooves in the skin that deepen with the expression's weights."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .ramp import ramp

DEEPEST_M = 0.002  # the depth that a map's white stands for
DARKENING = 0.8  # the share of light that a groove of that depth loses; by eye
SIDES_MEET_U = (0.49, 0.51)  # where the right half of the face fades into the left


@dataclass(frozen=True, eq=False)
class Wrinkles:
    """pictures: (M, H, W, 3) uint8 on the skin's UVs, top row first. Each colour channel is one map of depths.

    gains: (M, 2, 3, C) how much each of the `channels` brings out each map, on the right of the face and on the left.
    """

    pictures: Array
    channels: tuple[str, ...]
    gains: Array

    def strengths(self, weights: Mapping[str, float]) -> Array:
        """(M, 2, 3) from 0 to 1: the smoothstep of the weighted sum, so that a calm face stays smooth."""
        return ramp(self.gains @ np.array([weights.get(name, 0.0) for name in self.channels]))
