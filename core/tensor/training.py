"""From a data tensor of people and their expressions to the face model (Papanek 3.4)."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..geometry.mesh import SurfacePoints, Topology
from .algebra import gram_basis, mode_dot, mode_gram
from .model import FaceModel

_NEGLIGIBLE_SHARE = 1e-4  # of the first component; a weaker one is float32's rounding noise
_BLOCK_POINTS = 1 << 20  # 24 MB at a time


@dataclass(frozen=True, eq=False)
class FaceData:
    """Registered and aligned faces, held without their zeros as a FaceModel's core is.

    tensor: (people, N, 3) metres: each person's neutral face, then the offsets of their expressions.
    support: (N,) rising, the index `slot * V + vertex` of each column.
    """

    tensor: Array
    support: Array
    expression_names: tuple[str, ...]
    topology: Topology
    landmarks: SurfacePoints


def find_support(shapes: Array, least: float = 0.0) -> Array:
    """The columns of rigs (..., 1 + E, V, 3) to keep: the neutral face, and offsets that ever exceed `least`."""
    moving = (np.abs(shapes) > least).any(axis=-1).reshape(-1, *shapes.shape[-3:-1]).any(axis=0)
    moving[0] = True
    return np.flatnonzero(moving)


def train_model(
    data: FaceData, identity_count: int, name: str, credit: str, importance: Array | None = None
) -> FaceModel:
    """Factor the people's mode, keeping at most `identity_count` components, in standard deviations.

    importance: (N,) positive; how much each column's error counts in choosing the components.
    A linear relation that holds for every person, such as lids that meet, holds for every face of the model.
    """
    people, columns = data.tensor.shape[:2]
    if people < 1 or data.tensor.shape != (people, len(data.support), 3):
        raise ValueError(f"a tensor of shape {data.tensor.shape} does not fit a support of {len(data.support)}")
    weights = np.ones(columns) if importance is None else importance
    mixes = person_mixes(centred_gram(data.tensor, weights), identity_count)
    core = mode_dot(data.tensor, mixes.astype(np.float32), 0)
    model = FaceModel(name, credit, data.expression_names, core, data.support, data.topology, data.landmarks)
    return replace(model, people=mixes[1:].T * (people - 1))


def centred_gram(tensor: Array, weights: Array | None = None) -> Array:
    """(n, n) the products of the faces (n, N, 3) about their mean, column block by column block."""
    gram, step = np.zeros((len(tensor),) * 2), max(_BLOCK_POINTS // len(tensor), 1)
    for start in range(0, tensor.shape[1], step):
        block = tensor[:, start : start + step].astype(float)
        block -= block.mean(axis=0)
        gram += mode_gram(block if weights is None else block * weights[start : start + step, None], 0)
    return gram


def person_mixes(gram: Array, rank: int) -> Array:
    """(1 + I, P) the mixes of the people that are their mean, and one standard deviation of each component."""
    basis, strengths = gram_basis(gram, min(rank, len(gram) - 1))
    basis = basis[:, strengths[: basis.shape[1]] > _NEGLIGIBLE_SHARE * strengths[0]]
    components = (basis - basis.mean(axis=0)).T / np.sqrt(max(len(gram) - 1, 1))
    return np.vstack([np.full(len(gram), 1 / len(gram)), components])
