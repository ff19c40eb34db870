"""A take of someone who listens: blinks, small darts of the eyes, breath and a slight motion of the head.

All sizes are by eye, near those that the literature gives for people in conversation.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..face import arkit
from ..face.gaze import gaze_channels, weights_from_gaze
from ..face.take import Take
from ..face.valid import valid_weights
from ..geometry.ramp import ramp
from ..speech.gestures import BLINK_SECONDS, bumps
from ..speech.speak import made_up_take
from .mood import mood_of

MOST_SECONDS = 1800
_BLINK_SPACING_SECONDS = (1.8, 4.6)
_FIXATION_SECONDS, _DART_SECONDS, _DART_RAD = (0.45, 1.9), 0.05, np.radians([2.2, 1.3])
_BREATH_SECONDS, _BREATH_RAD = (3.4, 4.6), np.radians(0.35)
_BREATH = {"noseSneer": 0.025, "jawOpen": 0.012, "mouthClose": 0.012}
_DRIFT_SECONDS, _DRIFT_RAD = 1.9, np.radians([1.0, 1.8, 1.1])
_NOD_SPACING_SECONDS, _NOD_SECONDS, _NOD_RAD = (3.0, 7.0), (0.25, 0.45), np.radians(2.2)
_MOOD_SHARE, _MOOD_SWAY, _BROW_SWAY = 0.8, 0.15, 0.05  # a listener holds a mood less strongly than a speaker
_SETTLE_SECONDS, _READY_SECONDS = 0.7, 0.3  # from a line's last pose, and into the next one's first


@dataclass(frozen=True, eq=False)
class Neighbour:
    """A line beside the listening: its ARKit weights (T, 52) and its head's rotation vectors (T, 3).

    touches: no frame lies between the two.
    """

    weights: Array
    turns: Array
    touches: bool


def listening(
    count: int, rate: float, seed: int, amount: float, before: Neighbour | None = None, after: Neighbour | None = None
) -> Take:
    """`count` frames. The mood goes over from that of the line before to that of the line after."""
    times, random = np.arange(count) / rate, np.random.default_rng(seed)
    end = float(times[-1])

    def moments(spacing: tuple[float, float]) -> Array:
        found = np.cumsum(random.uniform(*spacing, int(end / spacing[0]) + 2))
        return found - random.uniform(0.3, 0.8) * found[0]

    def drift(columns: int) -> Array:
        knots = np.arange(int(end / _DRIFT_SECONDS) + 2) * _DRIFT_SECONDS
        return PchipInterpolator(knots, random.uniform(-1, 1, (len(knots), columns)))(times)

    breath = 0.5 - 0.5 * np.cos(2 * np.pi * times / random.uniform(*_BREATH_SECONDS))
    turns = drift(3) * _DRIFT_RAD
    turns[:, 0] += _NOD_RAD * bumps(times, [(at, 1.0) for at in moments(_NOD_SPACING_SECONDS)], _NOD_SECONDS)
    turns[:, 0] -= _BREATH_RAD * breath
    turns = amount * (turns - turns.mean(axis=0))
    gaze = amount * _darts(times, moments(_FIXATION_SECONDS), random) + turns[:, 1::-1] * [-1, 1]

    moods = [mood_of(each.weights) for each in (before, after) if each] or [np.zeros(len(arkit.NAMES))]
    mood = moods[0] + np.outer(ramp(times, 0, max(end, 1e-6)), moods[-1] - moods[0])
    weights = _MOOD_SHARE * mood * (1 + min(amount, 1) * _MOOD_SWAY * drift(1))
    weights += amount * np.outer(breath, arkit.weights_of(_BREATH))
    weights += amount * _BROW_SWAY * drift(1).clip(0) * arkit.weights_of({"browInnerUp": 1})
    shut = [(float(times[np.searchsorted(times, at)]), 1.0) for at in moments(_BLINK_SPACING_SECONDS) if at < end]
    weights += (amount > 0) * np.outer(bumps(times, shut, BLINK_SECONDS), arkit.weights_of({"eyeBlink": 1}))
    gaze = np.repeat(gaze[:, None], 2, axis=1)
    weights = np.where(gaze_channels(arkit.NAMES), weights_from_gaze(gaze, arkit.NAMES), weights)
    for line, row, away, seconds in ((before, -1, times, _SETTLE_SECONDS), (after, 0, end - times, _READY_SECONDS)):
        if line and line.touches:
            share = ramp(away + 1 / rate, seconds, 0)
            is_lid = np.char.startswith(arkit.NAMES, "eyeBlink")
            weights += np.where(is_lid, share[:, None] ** 8, share[:, None]) * (line.weights[row] - weights)
            turns += share[:, None] * (line.turns[row] - turns)
    return made_up_take(times, rate, Rotation.from_rotvec(turns), valid_weights(weights, arkit.NAMES))


def _darts(times: Array, moments: Array, random: np.random.Generator) -> Array:
    """(T, 2) the eyes jump at each moment, and hold between."""
    places = random.normal(0, _DART_RAD, (len(moments) + 1, 2))
    knots = np.column_stack([moments, moments + _DART_SECONDS]).ravel()
    return np.column_stack([np.interp(times, knots, each) for each in np.repeat(places, 2, axis=0)[1:-1].T])
