"""The prior over weights: which channels go together, and how much each is used."""

import numpy as np

from ...core.arrays import Array
from ...core.face.arkit import NAMES
from ...core.face.gaze import gaze_channels
from .expressions import Expressions, from_rest, mirrored

_SHARES = (0.35, 0.15, 0.5)
"""Of the iPhone takes, the real smiles and the drawn faces. The takes are of two people, who show few emotions."""
_DRAWN = 20_000
_LEAST_MEAN = 0.01  # for a channel that the data lacks


def prior_of(takes: list[Array], smiles: Array, expressions: Expressions) -> dict[str, Array]:
    """The mean (52,) and the covariance (52, 52) of the weights. The gaze is left out, as it is measured.

    The mean is of the takes as an iPhone gave them. In the covariance, what differs between resting faces is left out.
    """
    random = np.random.default_rng(0)
    others = [smiles, np.array([expressions.draw(random) for _ in range(_DRAWN)])]
    weights, counts = _pooled(takes, others)
    mean = np.average(weights, axis=0, weights=counts)
    weights, counts = _pooled(list(map(from_rest, takes)), others)
    return {"mean": np.maximum(mean, _LEAST_MEAN), "covariance": np.cov(weights.T, aweights=counts)}


def _pooled(takes: list[Array], others: list[Array]) -> tuple[Array, Array]:
    """All rows (N, 52) with their mirror images, and how much each counts (N,)."""
    sources = [*takes, *others]
    shares = [*[_SHARES[0] / len(takes)] * len(takes), *_SHARES[1:]]
    counts = [np.full(len(rows), share / len(rows)) for rows, share in zip(sources, shares, strict=True)]
    weights = np.vstack([*sources, *map(mirrored, sources)]) * ~gaze_channels(NAMES)
    return weights, np.tile(np.concatenate(counts), 2)
