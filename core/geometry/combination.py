"""Combination shapes: corrections for channels that act together."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ..arrays import Array


@dataclass(frozen=True, eq=False)
class Combination:
    """offsets: (V, 3) metres, added by the product of its channels' weights, each times its gain and at most 1."""

    name: str
    gains: Mapping[str, float]
    offsets: Array

    def amount(self, weights: Mapping[str, float]) -> float:
        return math.prod(min(max(gain * weights.get(name, 0.0), 0.0), 1.0) for name, gain in self.gains.items())
