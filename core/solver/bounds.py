"""The limits within which the solver keeps the weights."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from .quadratic import eliminate, solve_bounded, solve_capped, solve_sparse

_ON_BOUND = 1e-9  # of a weight: rounding
_OVER_SUM = 0.01  # of a weight: `solve_capped` meets its sum through a penalty, and so not exactly


@dataclass(frozen=True, eq=False)
class Bounds:
    """The least and the most of each weight, (W,) or (B, W); infinite where there is no bound.

    mixed: a mask of the first weights. They add up to 1 at most, or only `most` of them are used, if that is given.
    opposed: (N, 2) pairs of weights of which one rests on its lower bound.
    """

    low: Array
    high: Array
    mixed: Array | None = None
    most: int | None = None
    opposed: Array | None = None

    @classmethod
    def none(cls, count: int) -> "Bounds":
        return cls(np.full(count, -np.inf), np.full(count, np.inf))

    def __getitem__(self, frames: Array | list[int]) -> "Bounds":
        return self if self.low.ndim == 1 else replace(self, low=self.low[frames], high=self.high[frames])

    def widened(self, count: int) -> "Bounds":
        """The same bounds, followed by unbounded weights."""
        padding = [(0, 0)] * (self.low.ndim - 1) + [(0, count - self.low.shape[-1])]
        low = np.pad(self.low, padding, constant_values=-np.inf)
        high = np.pad(self.high, padding, constant_values=np.inf)
        return replace(self, low=low, high=high)

    def active(self, weights: Array) -> Array:
        """(B, W) true for a weight that rests on a bound."""
        return (weights <= self.low + _ON_BOUND) | (weights >= self.high - _ON_BOUND)

    def hold(self, weights: Array) -> Array:
        """(B,) true for a frame whose weights (B, W) are within the bounds."""
        within = ((weights >= self.low - _ON_BOUND) & (weights <= self.high + _ON_BOUND)).all(axis=1)
        if self.opposed is not None:
            within &= ((weights - self.low)[:, self.opposed].min(axis=2) <= _ON_BOUND).all(axis=1)
        if self.mixed is None:
            return within
        members = weights[:, : len(self.mixed)] * self.mixed
        few = (members > _ON_BOUND).sum(axis=1) <= self.most if self.most else members.sum(axis=1) <= 1 + _OVER_SUM
        return within & few

    def step(self, hessian: Array, gradient: Array, weights: Array) -> Array:
        """The best steps (B, n) that keep the weights (B, W), which are the last unknowns, within bounds.

        Where both of an opposed pair would act, the weaker is held at its bound and the step is solved again.
        """
        if self.opposed is None:
            return self._step(hessian, gradient, weights)
        count = 1 + np.flatnonzero(np.isfinite(np.atleast_2d(self.low)).any(axis=0))[-1]
        kept = np.pad(np.arange(weights.shape[1]) < count, (gradient.shape[1] - weights.shape[1], 0))
        hessian, gradient, restore = eliminate(hessian, gradient, kept)
        low, high = (np.broadcast_to(side, weights.shape)[:, :count].copy() for side in (self.low, self.high))
        weights = weights[:, :count]
        steps = replace(self, low=low, high=high)._step(hessian, gradient, weights)
        for _ in self.opposed:
            pairs = (weights + steps - low)[:, self.opposed]
            frames, which = np.nonzero(pairs.min(axis=2) > _ON_BOUND)
            if not len(frames):
                break
            weaker, again = self.opposed[which, pairs[frames, which].argmin(axis=1)], np.unique(frames)
            high[frames, weaker] = low[frames, weaker]
            narrowed = replace(self, low=low[again], high=high[again])
            steps[again] = narrowed._step(hessian[again], gradient[again], weights[again])
        return restore(steps)

    def _step(self, hessian: Array, gradient: Array, weights: Array) -> Array:
        first = gradient.shape[1] - weights.shape[1]
        low, high = np.full(gradient.shape, -np.inf), np.full(gradient.shape, np.inf)
        low[:, first:], high[:, first:] = self.low - weights, self.high - weights
        if self.mixed is None:
            return solve_bounded(hessian, gradient, low, high)
        members = np.pad(self.mixed, (first, weights.shape[1] - len(self.mixed)))
        if self.most:
            return solve_sparse(hessian, gradient, low, high, members, self.most)
        return solve_capped(hessian, gradient, low, high, members, 1 - weights @ members[first:])
