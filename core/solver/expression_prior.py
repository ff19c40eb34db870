"""The prior on expression weights: a correlated Gaussian, an L1 penalty, and bounds.

tools/learn takes the covariance and each channel's mean from iPhone takes, real smiles and acted poses.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face.gaze import gaze_channels
from ..face.learnt import learnt
from ..settings import FOUR_WAY
from ..tensor.mixing import EMOTIONS
from .bounds import Bounds
from .terms import LinearTerm, PriorTerm

_UNSEEN = ("tongueOut",)
"""Nothing that is tracked shows these, so they are left to the animator."""
_IN_DEPTH = ("jawForward",)
"""An iPhone measures depth. Here these count as the rarest, or they take up the errors of the head's shape."""
# Set on the benchmarks `accuracy` and `portraits`:
_DEVIATION = 0.27  # of every weight; with the data's own, a much used channel stands in for rare ones
_OWN_DEVIATION = 0.12  # of each channel alone, added to the data before its correlations are taken
_SPARSITY = 0.012  # the cost of a unit of weight in a channel of usual rarity; it grows with the cube of that
_USUAL_MEAN = 0.1  # of a weight in the data
_UNBOUNDED_PRECISION = 4  # times the usual, where no bounds help; a round guess
_CLOSING_CERTAINTY = 500.0  # one over the deviation of a weight: as good as a bound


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
        precision = np.linalg.inv(_covariance(names))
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

    @cached_property
    def rarity(self) -> Array:
        """(E,) the usual mean weight over each channel's own. It is 0 without bounds, where no L1 cost can act."""
        means = from_arkit(learnt("prior")["mean"] - _USUAL_MEAN, self.names) + _USUAL_MEAN
        return self.bounded * _USUAL_MEAN / np.where(np.isin(self.names, _IN_DEPTH), means.min(), means)

    def term(self, strength: float = 1.0) -> PriorTerm:
        costs = _SPARSITY * self.rarity**3 * ~gaze_channels(self.names)
        return PriorTerm("expression prior", np.zeros((1, 1)), strength * self.precision, strength * costs)


def closing_term(room: Array, least: Array | float = 0.0) -> LinearTerm:
    """Holds mouthClose under jawOpen. room: (E,) of `closing_room`. least: (B,) below 0 where it may exceed that."""
    least = np.minimum(np.reshape(least, (-1, 1)), 0)
    return LinearTerm("mouthClose under jawOpen", room[None], least, np.full((1, 1), _CLOSING_CERTAINTY), at_least=True)


def _covariance(names: tuple[str, ...]) -> Array:
    channels = arkit_channels(names)
    covariance = channels.T @ learnt("prior")["covariance"] @ channels + _OWN_DEVIATION**2 * np.eye(len(names))
    scale = _DEVIATION / np.sqrt(np.diag(covariance))
    return covariance * np.outer(scale, scale)


def from_arkit(weights: Array, names: tuple[str, ...]) -> Array:
    """Weights (..., 52) in ARKit's order as (..., E) under a model's names; its other channels are 0."""
    return weights @ arkit_channels(names).astype(weights.dtype)


@cache
def arkit_channels(names: tuple[str, ...]) -> Array:
    """(52, E) 1 where a model's channel is that of ARKit. The array is shared, so it must not be changed."""
    return np.array([[known == name for name in names] for known in arkit.NAMES], float)
