"""The expression that a face holds in its calmest frames, inferred from cues that do not need the person's own rest.

No single cue can tell: some calm faces have high brows, and some have narrow eyes. An emotion moves several cues
together, so the prior is a mixture of a calm face and the action patterns of the basic emotions (Ekman and Friesen's
EMFACS). The cues are linear in the weights, which makes the posterior a mixture of Gaussians in closed form.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from ..arrays import Array
from ..face import arkit
from . import cues

_CUES: dict[str, tuple[float, float, dict[str, float]]] = {
    "brow height": (18, 3.2, {"browInnerUp": 6, "browOuterUp": 1, "browDown": -4, "noseSneer": -1}),
    "brow slant": (0.8, 1.7, {"browInnerUp": 3, "browOuterUp": -2.5, "browDown": -1.5, "noseSneer": -1.5}),
    "eye opening": (9.5, 1.2, {"eyeWide": 2.5, "eyeSquint": -4.5, "eyeBlink": -9, "eyeLookDown": -3, "mouthSmile": -1}),
    "lip droop": (4, 1.8, {"mouthFrown": 4.5, "noseSneer": 2, "mouthUpperUp": 5, "mouthSmile": -6, "jawOpen": 22}),
    "browDown": (0.3, 0.3, {"browDown": 0.35, "browInnerUp": -0.1, "browOuterUp": -0.2}),
    "browInnerUp": (0.15, 0.3, {"browInnerUp": 0.4, "browOuterUp": 0.4, "browDown": -0.3}),
    "eyeSquint": (0.52, 0.15, {"eyeSquint": 0.35, "eyeWide": -0.35, "eyeBlink": 0.2, "mouthSmile": 0.15}),
    "mouthFrown": (0.03, 0.1, {"mouthFrown": 0.25}),
    "furrows": (0.1, 0.5, {"browDown": 2.4, "browInnerUp": 0.5, "browOuterUp": -0.5, "noseSneer": -1.2}),
    "forehead lines": (0.2, 0.7, {"browInnerUp": 0.6, "browOuterUp": 0.4}),
    "nasolabial fold": (0.25, 0.45, {"noseSneer": 0.9, "mouthUpperUp": 0.6, "mouthSmile": 0.9, "mouthFrown": 0.4}),
}  # fmt: skip
"""Each cue's mean and deviation among calm faces, and what an action at weight 1 adds to it.

The means and deviations are rounded from the London portraits, and widened where two cues measure much the same.
The slopes were set by eye, on the clips of the acting benchmark.
"""
_PATTERNS: tuple[dict[str, float], ...] = (
    {"browDown": 1, "eyeSquint": 0.4},  # a frown
    {"browDown": 1, "eyeWide": 0.5, "mouthPress": 0.3},  # anger
    {"browInnerUp": 1, "browDown": 0.7, "eyeSquint": 0.8, "mouthFrown": 1, "mouthShrugLower": 0.3},  # sadness
    {"noseSneer": 1, "browDown": 0.7, "eyeSquint": 0.6, "cheekSquint": 0.4, "mouthFrown": 0.3, "mouthShrugLower": 0.7},
    {"browInnerUp": 1, "browOuterUp": 1, "eyeWide": 0.8},  # surprise; the one before is disgust
    {"browInnerUp": 1, "browOuterUp": 0.5, "eyeWide": 0.9, "mouthStretch": 0.3, "mouthFrown": 0.3},  # fear
)
_STRENGTH, _STRENGTH_DEVIATION, _ACTION_DEVIATION = 0.85, 0.15, 0.2  # shares of a pattern; round guesses
_LOG_ODDS = np.array([0, -2, -4, -4, -4.5, -4.5, -4.5])
"""Of a calm face and of each pattern, in a clip whose brows keep still. Set so that the London portraits stay calm."""
_DECISIVENESS = 2.0  # the power of the posterior: a face half way between calm and afraid is neither
_SIDES = np.array([1 + name.endswith(("Left", "Right")) for name in arkit.NAMES])
_SURELY_CALM = 0.9  # from this chance on, no trace of an emotion is left in the curves
_KNOWN_DEVIATION_SHARE = 0.3  # of a weight that the network gives alone; a round guess
_STILL_BROWS_MM, _LOG_ODDS_PER_MM = 3.5, -1.0
"""Brows that range further than speech moves them are not holding one emotion, so their calmest moment is a rest."""


@dataclass(frozen=True, eq=False)
class Held:
    """weights: (52,) in ARKit's order, with their covariance (52, 52). chance: that the face is not calm, 0 to 1."""

    weights: Array
    covariance: Array
    chance: float


CALM = Held(np.zeros(len(arkit.NAMES)), np.zeros((len(arkit.NAMES),) * 2), 0.0)


def held_expression(seen: Array, known: Array, brow_range_mm: float) -> Held:
    """The expression beyond the `known` weights (52,) that explains the cues `seen`, of which some may be NaN."""
    used = np.isfinite(seen)
    calm, deviations, effects = zip(*(_CUES[name] for name in np.compress(used, cues.NAMES)), strict=True)
    slopes = np.array([arkit.weights_of(each) for each in effects]) / _SIDES
    residual, noise = seen[used] - calm - slopes @ known, np.diag(np.square(deviations))
    noise += np.diag((_KNOWN_DEVIATION_SHARE * slopes @ known) ** 2)
    lively = _LOG_ODDS_PER_MM * max(brow_range_mm - _STILL_BROWS_MM, 0)
    means, covariances, evidence = [], [], []
    for pattern in ({}, *_PATTERNS):
        actions = np.reshape([arkit.weights_of({name: weight}) for name, weight in pattern.items()], (-1, len(known)))
        whole = actions.sum(axis=0)
        prior = _STRENGTH_DEVIATION**2 * np.outer(whole, whole) + _ACTION_DEVIATION**2 * actions.T @ actions
        spread, error = slopes @ prior @ slopes.T + noise, residual - _STRENGTH * slopes @ whole
        gain = np.linalg.solve(spread, slopes @ prior).T
        means.append(_STRENGTH * whole + gain @ error)
        covariances.append(prior - gain @ slopes @ prior)
        misfit = error @ np.linalg.solve(spread, error) + np.linalg.slogdet(spread)[1]
        evidence.append(lively * bool(pattern) - misfit / 2)
    chances = softmax(_DECISIVENESS * (_LOG_ODDS + evidence))
    if chances[0] > _SURELY_CALM:
        return CALM
    return Held((chances @ means).clip(0, 1), np.tensordot(chances, covariances, 1), float(1 - chances[0]))
