"""Turning, scaling and shifting one set of points onto another."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array


@dataclass(frozen=True, eq=False)
class Similarity:
    """A similarity: `scale * rotation @ point + shift`."""

    scale: float
    rotation: Array
    shift: Array

    def points(self, points: Array) -> Array:
        return self.vectors(points) + self.shift

    def vectors(self, vectors: Array) -> Array:
        return vectors @ (self.scale * self.rotation.T).astype(vectors.dtype)

    def inverse(self) -> "Similarity":
        return Similarity(1 / self.scale, self.rotation.T, -self.shift @ self.rotation / self.scale)


def fit_placement(source: Array, target: Array, weights: Array | None = None) -> Similarity:
    """The placement that takes points (P, 3) onto others, never through a mirror.

    The scale is the ratio of the two spreads (Horn 1987), so a poor match does not shrink the source.
    """
    weights = np.ones(len(source)) if weights is None else weights
    start, end = (np.average(points, axis=0, weights=weights) for points in (source, target))
    before, after = (
        (points - centre) * np.sqrt(weights)[:, None] for points, centre in ((source, start), (target, end))
    )
    left, _, right = np.linalg.svd(after.T @ before)
    rotation = left * [1, 1, np.sign(np.linalg.det(left @ right))] @ right
    scale = float(np.linalg.norm(after) / np.linalg.norm(before))
    return Similarity(scale, rotation, end - scale * rotation @ start)
