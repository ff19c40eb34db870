"""The similarity transform, and fitting one to pairs of points (Procrustes analysis)."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array

_ROBUST_ROUNDS = 8  # a round guess


@dataclass(frozen=True, eq=False)
class Similarity:
    """`scale * rotation @ point + shift`. As with matrices, `a @ b` applies b first."""

    scale: float = 1.0
    rotation: Array = field(default_factory=lambda: np.eye(3))
    shift: Array = field(default_factory=lambda: np.zeros(3))

    def points(self, points: Array) -> Array:
        return self.vectors(points) + self.shift

    def vectors(self, vectors: Array) -> Array:
        return vectors @ (self.scale * self.rotation.T).astype(np.result_type(vectors, np.float32))

    def inverse(self) -> "Similarity":
        return Similarity(1 / self.scale, self.rotation.T, -self.shift @ self.rotation / self.scale)

    def __matmul__(self, first: "Similarity") -> "Similarity":
        return Similarity(self.scale * first.scale, self.rotation @ first.rotation, self.points(first.shift))

    def taking(self, source: Array, target: Array | float = 0.0) -> "Similarity":
        """The same scale and rotation, with the shift that takes one point (3,) to another."""
        return Similarity(self.scale, self.rotation, target - self.vectors(source))

    @property
    def matrix(self) -> Array:
        """(4, 4) for composing with Blender's matrices."""
        return np.vstack([np.column_stack([self.scale * self.rotation, self.shift]), [0, 0, 0, 1]])


def transformed(points: Array, matrix: Array) -> Array:
    """Points (..., 3) through one of Blender's matrices (4, 4), which may also shear or mirror."""
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def fit_similarity(
    source: Array,
    target: Array,
    weights: Array | None = None,
    scale: float | None = None,
    rotation: Array | None = None,
) -> Similarity:
    """The similarity that best takes points (P, 3) onto others, with no mirroring. A given scale or rotation is kept.

    The scale is the ratio of the two spreads (Horn 1987), so a poor match does not shrink the source.
    """
    weights = np.ones(len(source)) if weights is None else weights
    start, end = weights @ source / weights.sum(), weights @ target / weights.sum()
    before, after = (source - start) * np.sqrt(weights)[:, None], (target - end) * np.sqrt(weights)[:, None]
    if rotation is None:
        left, _, right = np.linalg.svd(after.T @ before)
        rotation = left * [1, 1, np.sign(np.linalg.det(left @ right))] @ right
    scale = scale or float(np.linalg.norm(after)) / max(float(np.linalg.norm(before)), 1e-15)
    return Similarity(scale, rotation).taking(start, end)


def fit_similarity_robustly(
    source: Array, target: Array, weights: Array, cut_off: tuple[float, float], scale: float | None = None
) -> Similarity:
    """As `fit_similarity`, by iterative reweighting. Source points that are NaN are left out.

    cut_off: a multiple and a quantile. A residual of that multiple of that quantile of them all has half the weight.
    """
    known = np.isfinite(source).all(axis=1)
    source, target, weights = source[known], target[known], weights[known]
    fitted = fit_similarity(source, target, weights, scale)
    for _ in range(_ROBUST_ROUNDS):
        residuals = np.linalg.norm(fitted.points(source) - target, axis=1)
        half = cut_off[0] * np.quantile(residuals, cut_off[1]) + 1e-6 * np.ptp(target)
        fitted = fit_similarity(source, target, weights / (1 + (residuals / half) ** 4), scale)
    return fitted


def as_complex(points: Array) -> Array:
    """Points (..., 2) as x + iy, on which a similarity of the plane is `factor * point + shift`."""
    return points[..., 0] + 1j * points[..., 1]


def as_pairs(points: Array) -> Array:
    return np.stack([points.real, points.imag], axis=-1)


def fit_in_plane(reference: Array, shapes: Array) -> tuple[Array, Array]:
    """The least-squares factors and shifts (...,) that take a centred complex reference (n,) onto shapes (..., n)."""
    return shapes @ reference.conj() / (reference @ reference.conj()).real, shapes.mean(axis=-1)
