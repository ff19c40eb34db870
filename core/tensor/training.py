"""From a data tensor of people and their expressions to the face model (Papanek 3.4)."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..geometry.mesh import SurfacePoints, Topology
from .algebra import hosvd
from .model import FaceModel

_NEGLIGIBLE = 1e-4
"""A component weaker than this share of the first is rounding noise."""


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
    weights = (np.ones(columns) if importance is None else importance).astype(np.float32)[:, None]
    mean = data.tensor.mean(axis=0, dtype=np.float64).astype(np.float32)
    core = mean[None]
    rank = min(identity_count, people - 1)
    if rank > 0:
        centred = np.subtract(data.tensor, mean, dtype=np.float32)
        centred *= weights
        components = hosvd(centred, (rank, None, None)).core
        strengths = np.linalg.norm(components.reshape(rank, -1), axis=1)
        components = components[strengths > _NEGLIGIBLE * strengths[0]]
        core = np.concatenate([core, components / (weights * np.float32(np.sqrt(people - 1)))])
    return FaceModel(name, credit, data.expression_names, core, data.support, data.topology, data.landmarks)
