"""Robust losses. Each takes squared residuals, and grows as half of them while they are small.

`weight` is twice the loss's slope: what a residual counts for in iteratively reweighted least squares.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..arrays import Array


class Loss(Protocol):
    def cost(self, squares: Array) -> Array: ...

    def weight(self, squares: Array) -> Array: ...


@dataclass(frozen=True)
class Squared:
    """Plain least squares: no residual is an outlier."""

    def cost(self, squares: Array) -> Array:
        return squares / 2

    def weight(self, squares: Array) -> Array:
        return np.ones_like(squares)


@dataclass(frozen=True, eq=False)
class Cauchy:
    """A residual of length `scale` has half the weight."""

    scale: float | Array

    def cost(self, squares: Array) -> Array:
        return self.scale**2 / 2 * np.log1p(squares / self.scale**2)

    def weight(self, squares: Array) -> Array:
        return 1 / (1 + squares / self.scale**2)


@dataclass(frozen=True, eq=False)
class GemanMcClure:
    """A residual of length `scale` has a quarter of the weight, and a far longer one no longer pulls."""

    scale: float | Array

    def cost(self, squares: Array) -> Array:
        return squares / 2 / (1 + squares / self.scale**2)

    def weight(self, squares: Array) -> Array:
        return 1 / (1 + squares / self.scale**2) ** 2
