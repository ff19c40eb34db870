"""The prior on expression weights: a correlated Gaussian, an L1 penalty, and bounds.

tools/learn takes the covariance and each channel's mean from iPhone takes, real smiles and acted poses.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face.learnt import learnt
from ..face.valid import closing_room
from ..settings import FOUR_WAY
from ..tensor.mixing import EMOTIONS
from .bounds import Bounds
from .terms import LinearTerm, PriorTerm

_UNSEEN = ("tongueOut",)
"""Nothing that is tracked shows these, so they are left to the animator."""
_OTHER_DEVIATION, _OTHER_MEAN = 0.3, 0.1  # of a channel that is not ARKit's: about those of mouthSmile
_SPARSITY_SHARE = 0.1  # of the cost under an exponential distribution with a channel's mean; set on `accuracy`
_UNBOUNDED_PRECISION = 4  # times the usual, where no bounds help; a round guess
_CLOSING_CERTAINTY = 100.0  # one over the deviation of a weight: as good as a bound


@dataclass(frozen=True, eq=False)
class ExpressionPrior:
    """Keeps expressions plausible in one of Papanek's ways (3.5.5).

    Bounded weights stay from 0 to 1 and pay a price for leaving 0. Regularised ones are only drawn to their mean.
    Convex ones are bounded and, with the neutral face's, add up to 1. A four-way model makes few emotions at once.
    """

    names: tuple[str, ...]
    bounded: bool
    precision: Array
    convex: bool = False
    sparse: bool = False

    @classmethod
    def of(cls, names: tuple[str, ...], kind: str = "bounded", model_kind: str = "") -> "ExpressionPrior":
        sparse = model_kind == FOUR_WAY
        bounded = sparse or kind != "regularised"
        precision = np.linalg.inv(covariance_of(learnt("prior")["covariance"], names, _OTHER_DEVIATION))
        return cls(names, bounded, precision * (1 if bounded else _UNBOUNDED_PRECISION), kind == "convex", sparse)

    @property
    def mixed(self) -> Array:
        """(E,) the channels that share the face between them; the eyes act on their own."""
        return np.array([not name.startswith("eye") for name in self.names])

    @cached_property
    def bounds(self) -> Bounds:
        low, high = (0.0, 1.0) if self.bounded else (-np.inf, np.inf)
        unseen = np.isin(self.names, _UNSEEN)
        mixed = self.mixed if self.convex or self.sparse else None
        pairs = arkit.opposed_pairs(self.names)
        opposed = np.array(pairs) if pairs and self.bounded else None
        low_of, high_of = np.where(unseen, 0.0, low), np.where(unseen, 0.0, high)
        return Bounds(low_of, high_of, mixed, EMOTIONS if self.sparse else None, opposed)

    def term(self, strength: float = 1.0) -> PriorTerm:
        means = from_arkit(learnt("prior")["mean"] - _OTHER_MEAN, self.names) + _OTHER_MEAN
        sparsity = self.bounded * _SPARSITY_SHARE / means
        return PriorTerm("expression prior", np.zeros((1, 1)), strength * self.precision, strength * sparsity)


def closing_term(names: tuple[str, ...]) -> LinearTerm:
    """The lips close no further than the jaw opens."""
    certainty = np.full((1, 1), _CLOSING_CERTAINTY)
    return LinearTerm("closing", closing_room(names)[None], np.zeros((1, 1)), certainty, at_least=True)


def covariance_of(covariance: Array, names: tuple[str, ...], other_deviation: float) -> Array:
    """A covariance (52, 52) of ARKit's channels as (E, E) under a model's names. Its other channels are independent."""
    channels = arkit_channels(names)
    return channels.T @ covariance @ channels + np.diag(other_deviation**2 * ~channels.any(axis=0))


def from_arkit(weights: Array, names: tuple[str, ...]) -> Array:
    """Weights (..., 52) in ARKit's order as (..., E) under a model's names; its other channels are 0."""
    return weights @ arkit_channels(names).astype(weights.dtype)


@cache
def arkit_channels(names: tuple[str, ...]) -> Array:
    """(52, E) 1 where a model's channel is that of ARKit. The array is shared, so it must not be changed."""
    return np.array([[known == name for name in names] for known in arkit.NAMES], float)
