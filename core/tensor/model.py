"""The multilinear face model: identity x expression x vertices (Papanek 3.4.3)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Array
from ..geometry.combination import Combination
from ..geometry.mesh import SurfacePoints, Topology
from ..settings import SUBSPACE
from .algebra import mode_dot


@dataclass(frozen=True, eq=False)
class FaceModel:
    """A face is `tensor x_1 [1, identity] x_2 [1, expression]`, in metres, with Y up and the nose towards +Z.

    The origin is the point between the ears about which the head turns. Identity weights count
    standard deviations from the mean face. The expression mode is kept in named channels: slot 0 is
    the neutral face, and slot 1 + e is how far channel e moves it at weight 1.

    A channel moves only a part of the head, so the tensor (1 + I, 1 + E, V, 3) is held without its zeros:
    core: (1 + I, N, 3) float32.
    support: (N,) rising, the index `slot * V + vertex` of each of the core's columns.
    landmarks: where the network's 478 landmarks lie on the mesh.
    common: (E, V, 3) float32, offsets that the channels have on every face beside the core's, or None.
    people: (P, I) the identities that the model was made from, or None if they are not known.
    kind: which of Graßhof's four models it is, which says how its weights are fitted.
    combinations: shapes that a shown head adds where channels act together. No fit uses them.
    """

    name: str
    credit: str
    expression_names: tuple[str, ...]
    core: Array
    support: Array
    topology: Topology
    landmarks: SurfacePoints
    common: Array | None = None
    people: Array | None = None
    kind: str = SUBSPACE
    combinations: tuple[Combination, ...] = ()

    @property
    def identity_count(self) -> int:
        return len(self.core) - 1

    @property
    def expression_count(self) -> int:
        return len(self.expression_names)

    @property
    def vertex_count(self) -> int:
        return self.topology.vertex_count

    def shapes(self, identity: Array | None = None) -> Array:
        """One person's rig (1 + E, V, 3): the neutral face, then each channel's offsets. None is the mean face."""
        weights = _with_one(identity, self.identity_count, "identity").astype(self.core.dtype)
        shapes: Array = np.zeros(((1 + self.expression_count) * self.vertex_count, 3))
        shapes[self.support] = mode_dot(self.core, weights, 0) if weights[1:].any() else self.core[0]
        shapes = shapes.reshape(-1, self.vertex_count, 3)
        if self.common is not None:
            shapes[1:] += self.common
        return shapes

    def synthesise(self, identity: Array | None = None, expression: Array | None = None) -> Array:
        """The vertices (V, 3) of one face."""
        return mode_dot(self.shapes(identity), _with_one(expression, self.expression_count, "expression"), 0)

    def combined(self, expression: Array) -> Array:
        """(V, 3) what the combination shapes add to a shown face at these weights (E,)."""
        weights = dict(zip(self.expression_names, expression.tolist(), strict=True))
        offsets = np.zeros((self.vertex_count, 3), np.float32)
        for combination in self.combinations:
            if amount := combination.amount(weights):
                offsets += amount * combination.offsets
        return offsets

    def identity_offsets(self) -> Array:
        """(I, V, 3) how one standard deviation of each identity weight moves the neutral face."""
        return self._identity_offsets.copy()

    @cached_property
    def _identity_offsets(self) -> Array:
        neutral = self.support < self.vertex_count
        offsets = np.zeros((self.identity_count, self.vertex_count, 3), self.core.dtype)
        offsets[:, self.support[neutral]] = self.core[1:, neutral]
        return offsets

    def moved(self, offsets: Array) -> "FaceModel":
        """The same model with offsets (V, 3) added to every neutral face."""
        core, neutral = self.core.copy(), self.support < self.vertex_count
        core[0, neutral] += offsets[self.support[neutral]]
        return replace(self, core=core)

    def with_signs(self, signs: Array) -> "FaceModel":
        """The same model with each identity component multiplied by its sign (I,)."""
        core = self.core * _with_one(signs, self.identity_count, "identity").astype(self.core.dtype)[:, None, None]
        return replace(self, core=core, people=None if self.people is None else self.people * signs)

    def identity_at(self, points: SurfacePoints) -> Array:
        """(1 + I, P, 3) the mean neutral face and each component's offsets, at some points of the surface."""
        neutral = self.support < self.vertex_count
        mean = np.zeros((1, self.vertex_count, 3))
        mean[0, self.support[neutral]] = self.core[0, neutral]
        return np.concatenate([points.sample(mean), points.sample(self._identity_offsets)])

    def tensor_at(self, points: SurfacePoints) -> Array:
        """The whole tensor at some points of the surface: (1 + I, 1 + E, P, 3)."""
        slots = 1 + self.expression_count
        wanted = (np.arange(slots)[:, None, None] * self.vertex_count + points.vertices).reshape(-1, 3)
        column = np.minimum(np.searchsorted(self.support, wanted), len(self.support) - 1)
        rows, corners = np.nonzero(self.support[column] == wanted)
        entries = (points.weights[rows % len(points), corners], (rows, column[rows, corners]))
        sampler = sparse.csr_matrix(entries, (len(wanted), len(self.support)), self.core.dtype)
        tensor = np.empty((len(self.core), slots, len(points), 3), self.core.dtype)
        for sampled, layer in zip(tensor, self.core, strict=True):
            sampled[:] = (sampler @ layer).reshape(sampled.shape)
        if self.common is not None:
            tensor[0, 1:] += points.sample(self.common)
        return tensor


def _with_one(weights: Array | None, count: int, mode: str) -> Array:
    if weights is None:
        weights = np.zeros(count)
    if np.shape(weights) != (count,):
        raise ValueError(f"{mode} weights of shape {np.shape(weights)} do not fit a model that takes {(count,)}")
    return np.concatenate([[1.0], weights])
