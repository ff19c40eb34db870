"""The prior on expression weights: a correlated Gaussian, an L1 penalty, and bounds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..settings import FOUR_WAY
from ..tensor.mixing import EMOTIONS
from .bounds import Bounds
from .terms import PriorTerm

# Round guesses, checked by the miss of the accuracy benchmark.
_DEVIATION = 0.3  # of a weight
_RARE_SHARE = {"jawForward": 0.3, "jawLeft": 0.6, "jawRight": 0.6, "cheekPuff": 0.6}  # of that deviation
_UNSEEN = ("tongueOut",)
"""Nothing that is tracked shows these, so they are left to the animator."""
_SIDES_CORRELATION = 0.85
_APART = ("jaw", "mouth", "eyeLookIn", "eyeLookOut", "eyeBlink")
"""Left and right are directions in the first of these, and a wink must not draw the other eye shut."""
_TOGETHER = (
    ("mouthSmile", "cheekSquint", "mouthDimple"),
    ("cheekSquint", "eyeSquint", "noseSneer"),
    ("browDown", "noseSneer", "eyeSquint"),
    ("browInnerUp", "browOuterUp", "eyeWide"),
    ("jawOpen", "mouthLowerDown", "mouthStretch"),
    ("mouthFunnel", "mouthPucker"),
    ("mouthShrugLower", "mouthShrugUpper", "mouthPress", "mouthFrown"),
)
"""Actions that share muscles or that people commonly make at once."""
_TOGETHER_COVARIANCE = 0.4  # beside a channel's own variance of 1
_COST_PER_WEIGHT = 1.0
_HINT_SHARE = 0.7  # of the network's guess, which is the prior's mean


def _action(name: str) -> str:
    return name.removesuffix("Left").removesuffix("Right")


def _covariance(names: tuple[str, ...]) -> Array:
    actions = np.array([_action(name) for name in names])
    paired = (actions[:, None] == actions) & ~np.isin(actions, _APART)
    shared = _SIDES_CORRELATION * paired
    np.fill_diagonal(shared, 1)
    for group in _TOGETHER:
        member = np.isin(actions, group)
        shared += _TOGETHER_COVARIANCE * np.outer(member, member)
    spread = _DEVIATION * np.array([_RARE_SHARE.get(name, 1.0) for name in names]) / np.sqrt(np.diag(shared))
    return shared * np.outer(spread, spread)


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
        return cls(names, bounded, np.linalg.inv(_covariance(names)) * (1 if bounded else 4), kind == "convex", sparse)

    @property
    def mixed(self) -> Array:
        """(E,) the channels that share the face between them; the eyes act on their own."""
        return np.array([not name.startswith("eye") for name in self.names])

    @cached_property
    def bounds(self) -> Bounds:
        low, high = (0.0, 1.0) if self.bounded else (-np.inf, np.inf)
        unseen = np.isin(self.names, _UNSEEN)
        mixed = self.mixed if self.convex or self.sparse else None
        return Bounds(np.where(unseen, 0.0, low), np.where(unseen, 0.0, high), mixed, EMOTIONS if self.sparse else None)

    def term(self, hints: Array) -> PriorTerm:
        """The prior for frames whose weights are guessed to be `hints` (B, E)."""
        return PriorTerm(
            "expression prior", _HINT_SHARE * hints, self.precision, _COST_PER_WEIGHT if self.bounded else 0.0
        )


def from_arkit(weights: Array, names: tuple[str, ...]) -> Array:
    """Weights (..., 52) in ARKit's order as (..., E) under a model's names; its other channels are 0."""
    return weights @ np.array([[known == name for name in names] for known in arkit.NAMES], weights.dtype)
