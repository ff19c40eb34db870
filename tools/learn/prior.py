"""The prior over weights: which channels go together, and how much each is used."""

import numpy as np

from ...core.arrays import Array
from ...core.face.gaze import gaze_channels
from ...core.face.arkit import NAMES
from .expressions import Expressions, mirrored

_SHARES = (0.35, 0.15, 0.5)
"""Of the iPhone takes, the real smiles and the drawn faces. The takes are of two people, who show few emotions."""
_DRAWN = 20_000
_ACTIVE_WEIGHT = 0.1
_INDEPENDENT_SHARE = 0.2  # of each variance, which allows for combinations that the data lacks; a round guess
_LEAST_MEAN, _UNUSED_DEVIATION = 0.01, 0.3


def learn_prior(takes: list[Array], smiles: Array, expressions: Expressions) -> dict[str, Array]:
    """Each channel's mean, and a covariance. Most weights are 0, so its deviations are those of channels in use."""
    random = np.random.default_rng(0)
    sources = [*takes, smiles * ~gaze_channels(NAMES), np.array([expressions.draw(random) for _ in range(_DRAWN)])]
    shares = [*[_SHARES[0] / len(takes)] * len(takes), *_SHARES[1:]]
    counts = np.concatenate([np.full(len(rows), share / len(rows)) for rows, share in zip(sources, shares, strict=True)])
    weights, counts = np.vstack([*sources, *map(mirrored, sources)]), np.tile(counts, 2)
    covariance, active = np.cov(weights.T, aweights=counts), weights > _ACTIVE_WEIGHT
    spread = np.sqrt(np.diag(covariance)) + 1e-9
    correlation = (1 - _INDEPENDENT_SHARE) * covariance / np.outer(spread, spread)
    correlation[gaze_channels(NAMES)] = correlation[:, gaze_channels(NAMES)] = 0
    np.fill_diagonal(correlation, 1)
    in_use = np.sqrt((counts @ (active * weights**2) + 1e-9 * _UNUSED_DEVIATION**2) / (counts @ active + 1e-9))
    mean = np.average(weights, axis=0, weights=counts)
    return {"mean": np.maximum(mean, _LEAST_MEAN), "covariance": correlation * np.outer(in_use, in_use)}
