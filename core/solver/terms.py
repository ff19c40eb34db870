"""What a term of the solver is, and the terms on the weights and the pose alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..face.motion import POSE, Motion
from ..linalg import gram, matmul


class Term(Protocol):
    """A cost on each of B frames: half the sum of its squared residuals, which are in standard deviations."""

    @property
    def name(self) -> str:
        """What the solver's report calls it."""

    def cost(self, motion: Motion) -> Array:
        """(B,) each frame's cost."""

    def add_to(self, hessian: Array, gradient: Array, motion: Motion) -> None:
        """Add the cost's Gauss-Newton Hessian (B, 6 + W, 6 + W) and its gradient (B, 6 + W)."""


@dataclass(frozen=True, eq=False)
class LinearTerm:
    """G measures that are linear in the first w weights, such as the gap between the lids.

    `matrix` (G, w) times the weights should give `targets` (B, G), with `certainty` (B, G) one over the deviation.
    With `at_least`, only falling short of a target costs.
    """

    name: str
    matrix: Array
    targets: Array
    certainty: Array
    at_least: bool = False

    def __getitem__(self, frames: slice) -> "LinearTerm":
        return replace(self, targets=self.targets[frames], certainty=self.certainty[frames])

    def residuals(self, motion: Motion) -> tuple[Array, Array]:
        """The measures less their targets (B, G), and the certainty of each."""
        residuals = motion.weights[:, : self.matrix.shape[1]] @ self.matrix.T - self.targets
        return residuals, self.certainty * ((residuals < 0) | (not self.at_least))

    def cost(self, motion: Motion) -> Array:
        return (np.multiply(*self.residuals(motion)) ** 2).sum(axis=1) / 2

    def add_to(self, hessian: Array, gradient: Array, motion: Motion) -> None:
        add_linear([self], hessian, gradient, motion)


def add_linear(terms: Sequence[LinearTerm], hessian: Array, gradient: Array, motion: Motion) -> None:
    """`add_to` of terms on the same weights, which costs little more than that of one."""
    residuals, certainty = (np.hstack(each) for each in zip(*(term.residuals(motion) for term in terms), strict=True))
    matrix = np.vstack([term.matrix for term in terms])
    span = slice(POSE, POSE + matrix.shape[1])
    hessian[:, span, span] += gram(certainty[..., None] * matrix)
    gradient[:, span] += matmul(certainty**2 * residuals, matrix)


@dataclass(frozen=True, eq=False)
class PriorTerm:
    """A Gaussian prior on the w weights from `first` on (Papanek 3.46), with an L1 penalty.

    mean: (B or 1, w). precision: (w, w) or (B, w, w).
    sparsity: (w,) or one for all, the cost of each unit of weight, which keeps idle channels at a lower bound of zero.
    """

    name: str
    mean: Array
    precision: Array
    sparsity: Array | float = 0.0
    first: int = 0

    def cost(self, motion: Motion) -> Array:
        weights = motion.weights[:, self.first : self.first + self.precision.shape[-1]]
        pull = (self.precision @ (weights - self.mean)[..., None])[..., 0]
        return ((weights - self.mean) * pull / 2 + self.sparsity * weights).sum(axis=1)

    def add_to(self, hessian: Array, gradient: Array, motion: Motion) -> None:
        count = self.precision.shape[-1]
        span = slice(POSE + self.first, POSE + self.first + count)
        hessian[:, span, span] += self.precision
        residuals = motion.weights[:, self.first : self.first + count] - self.mean
        gradient[:, span] += (self.precision @ residuals[..., None])[..., 0] + self.sparsity


@dataclass(frozen=True, eq=False)
class QuadraticTerm:
    """What other terms say of the weights, linearised: their `slope` (B, w) and `precision` (B, w, w) at `weights`."""

    weights: Array
    slope: Array
    precision: Array
    name: str = "linearised"

    def gradient(self, weights: Array) -> Array:
        return self.slope + (self.precision @ (weights - self.weights)[..., None])[..., 0]

    def cost(self, motion: Motion) -> Array:
        return ((motion.weights - self.weights) * (self.slope + self.gradient(motion.weights))).sum(axis=1) / 2

    def add_to(self, hessian: Array, gradient: Array, motion: Motion) -> None:
        hessian[:, POSE:, POSE:] += self.precision
        gradient[:, POSE:] += self.gradient(motion.weights)


@dataclass(frozen=True, eq=False)
class PosePrior:
    """A Gaussian prior on the pose, about that of `mean`, with a `precision` (B, 6) for rotation and translation."""

    mean: Motion
    precision: Array
    name: str = "pose prior"

    def _residuals(self, motion: Motion) -> Array:
        turn = Rotation.from_matrix(motion.rotation @ self.mean.rotation.transpose(0, 2, 1)).as_rotvec()
        return np.column_stack([turn, motion.translation - self.mean.translation])

    def cost(self, motion: Motion) -> Array:
        return (self.precision * self._residuals(motion) ** 2).sum(axis=1) / 2

    def add_to(self, hessian: Array, gradient: Array, motion: Motion) -> None:
        residuals = self._residuals(motion)
        turn, pull = residuals[:, :3], self.precision * residuals
        crossed = np.cross(turn, pull[:, :3])
        pull[:, :3] += crossed / 2 + np.cross(turn, crossed) / 12  # the inverse left Jacobian of SO(3), to second order
        hessian[:, range(POSE), range(POSE)] += self.precision
        gradient[:, :POSE] += pull
