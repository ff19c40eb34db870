"""Expressions as people make them: iPhone takes, emotions, speech, and single actions, drawn at random."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...core.arrays import Array
from ...core.exchange.any_take import read_any_take
from ...core.face import arkit
from ...core.face.gaze import gaze_channels, weights_from_gaze
from ...core.face.presets import BUILT_IN, EXPRESSION, load_preset, presets_in
from ...core.face.valid import valid_weights

_TAKES = ("alex_S*.csv", "alex_apfel.csv", "alex_facial.csv", "jmtechart_*.csv")  # alex_rom_4 is in the truth clips
_RESTING_QUANTILE = 0.3  # an iPhone gives a calm face weights too: about this quantile of each channel in a take
_UPPER = np.array([name.startswith(("brow", "eye")) for name in arkit.NAMES])
_LIDS = np.array([name.startswith("eyeBlink") for name in arkit.NAMES])
_SPEAKING = np.array([name.startswith(("jaw", "mouthFunnel")) for name in arkit.NAMES])
_TWINS = [arkit.NAMES.index(arkit.mirrored(name)) for name in arkit.NAMES]
_UNDRAWN = ("eyeLook", "eyeBlink", "mouthClose", "tongueOut")
_ACTIONS = sorted({arkit.action_of(name) for name in arkit.NAMES if not name.startswith(_UNDRAWN)})


@dataclass(frozen=True)
class Mix:
    """How often each source has a part in a face, and how it varies. These are round guesses at an actor's footage."""

    emotion: float = 0.5
    half_face: float = 0.15  # an emotion shows in the upper face alone, and as often in the lower
    speech: float = 0.4
    take: float = 0.25
    action: float = 0.3
    one_side: float = 0.25
    blink: float = 0.14
    wink: float = 0.15
    strengths: tuple[float, float] = (0.3, 1.15)
    action_deviation: float = 0.3  # of the logarithm of each action's part in a pose
    side_deviation: float = 0.1
    gaze_rad: tuple[float, float] = (0.22, 0.17)  # the deviation aside, and up


def iphone_weights(data: Path) -> list[Array]:
    """Each cleared iPhone take's weights (T, 52), with no gaze."""
    files = (file for pattern in _TAKES for file in sorted((data / "takes").glob(pattern)))
    return [read_any_take(file).weights_of(arkit.NAMES) * ~gaze_channels(arkit.NAMES) for file in files]


def from_rest(weights: Array) -> Array:
    """An iPhone take's weights (T, 52), less those of its resting face."""
    rest = np.quantile(weights, _RESTING_QUANTILE, axis=0)
    return ((weights - rest) / (1 - rest)).clip(0, 1)


def _poses(folder: str) -> Array:
    files = presets_in(BUILT_IN / folder).values()
    poses = np.array([arkit.weights_of(load_preset(file, EXPRESSION).weights) for file in files])
    return poses[poses.any(axis=1)]


class Expressions:
    def __init__(self, takes: list[Array], mix: Mix) -> None:
        self._takes, self._mix = list(map(from_rest, takes)), mix
        self._emotions, self._visemes = _poses("expressions"), _poses("visemes")

    def draw(self, random: np.random.Generator) -> Array:
        """(52,) one face."""
        mix, parts = self._mix, [np.zeros(len(arkit.NAMES))]
        if random.random() < mix.emotion:
            shown = [_UPPER, ~_UPPER, _UPPER | ~_UPPER][min(int(random.random() / mix.half_face), 2)]
            parts.append(
                self._varied(random.choice(self._emotions), random) * shown * (1 - _SPEAKING * random.random())
            )
        if random.random() < mix.speech:
            parts.append(self._varied(random.choice(self._visemes), random))
        if random.random() < mix.take:
            take = self._takes[random.integers(len(self._takes))]
            activity = (take * ~_LIDS).sum(axis=1) ** 2
            parts.append(random.choice(take, p=activity / activity.sum()) * ~_LIDS)
        while random.random() < mix.action:
            channels = arkit.sides_of(random.choice(_ACTIONS))
            chosen = [random.choice(channels)] if random.random() < mix.one_side else channels
            parts.append(self._varied(np.isin(np.arange(len(arkit.NAMES)), chosen), random))
        if random.random() < mix.blink:
            shut = random.choice(np.eye(len(_LIDS))[_LIDS]) if random.random() < mix.wink else _LIDS
            parts.append(shut * min(random.uniform(0.1, 1.4), 1))
        gaze = np.tile(random.normal(0, mix.gaze_rad), (2, 1))
        weights = 1 - np.prod(1 - np.clip(parts, 0, 1), axis=0) + weights_from_gaze(gaze, arkit.NAMES)
        weights[arkit.NAMES.index("tongueOut")] = 0
        return valid_weights(mirrored(weights) if random.random() < 0.5 else weights, arkit.NAMES)

    def _varied(self, pose: Array, random: np.random.Generator) -> Array:
        mix = self._mix
        by_action = random.normal(0, mix.action_deviation, len(pose))[np.minimum(_TWINS, np.arange(len(pose)))]
        return (
            pose * random.uniform(*mix.strengths) * np.exp(by_action + random.normal(0, mix.side_deviation, len(pose)))
        )


def mirrored(weights: Array) -> Array:
    """Weights (..., 52) as a mirror shows them."""
    return weights[..., _TWINS]
