"""Finding the performer's resting face, against which every expression is measured."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..arrays import Array
from ..face import arkit

Value = TypeVar("Value")

_VISIBILITY = {
    "jawOpen": 4.0, "mouthSmile": 1.5, "mouthPucker": 1.5, "mouthFunnel": 1.5, "mouthLeft": 2.0, "mouthRight": 2.0,
    "eyeBlink": 0.8, "eyeLook": 0.25, "eyeSquint": 0.2, "brow": 0.4,
}  # fmt: skip
"""How much a channel speaks against rest, by the start of its name; the others count `_USUAL`.

The network reads the build of many faces as lowered brows or narrowed eyes, so those count little.
"""
_USUAL = 0.7
_UNMISTAKABLE = {"jawOpen": (0.1, 0.25), "mouthSmile": (0.25, 0.6), "eyeBlink": (0.45, 0.8), "eyeLook": (0.3, 0.7)}
"""The range over which a guess turns from a trait of the face into an expression."""
_MOST_BUILD = 0.3
_HOLD_SECONDS = 0.4
_UNSTEADY = 0.5
_SWAYING = 1.0
_LOPSIDED = 0.3
_PARTED = 100.0
_TURNED = 4.0
_AVERTED, _FACING = 15.0, 0.92
_COVERED = 5.0
_ALIKE = 0.25
_MOST_FRAMES = 24
_JAW = arkit.NAMES.index("jawOpen")
_FULL_GAPE = 0.04


@dataclass(frozen=True, eq=False)
class Rest:
    """frame: the one that shows rest best. alike: that frame, then others that show the same.

    weights: (52,) the expression that is left in it: zero unless the performer never rests.
    guess: (52,) what is guessed of this face, in ARKit's order.
    """

    frame: int
    alike: Array
    weights: Array
    guess: Array

    def relative(self, guesses: Array) -> Array:
        """Guesses (..., 52) with this performer's own traits taken out."""
        trait = np.clip(self.guess - self.weights, 0, 0.9)
        return np.clip((guesses - trait) / (1 - trait), 0, 1)


@dataclass(frozen=True, eq=False)
class Survey:
    """A rough look at all T frames.

    guesses: (T, 52) ARKit weights. towards: (T, 3) the camera's direction as the head sees it.
    lips: (T,) metres between the lips. found: (T,) bool. rate: frames a second.
    covered: (T,) from 0 to 1, how surely something hides the face.
    """

    guesses: Array
    towards: Array
    lips: Array
    found: Array
    rate: float
    covered: Array | float = 0.0


def _without_build(survey: Survey) -> Array:
    """The guesses less what most frames show: full lips read as a pout, which a faint smile would seem to relax."""
    doubtful = np.array([not name.startswith(tuple(_UNMISTAKABLE)) for name in arkit.NAMES])
    build = np.minimum(np.median(survey.guesses[survey.found], axis=0), _MOST_BUILD) * doubtful
    return np.maximum(survey.guesses - build, 0)


def _cost(survey: Survey, visibility: Array) -> Array:
    """(T,) how little each frame looks like rest."""
    guesses, window = _without_build(survey), 2 * round(_HOLD_SECONDS * survey.rate / 2) + 1
    held = uniform_filter1d(guesses, window, axis=0)
    swaying = np.linalg.norm(uniform_filter1d(np.gradient(survey.towards, axis=0), window, axis=0), axis=1)
    wavering = uniform_filter1d(np.abs(guesses - held) @ visibility + _SWAYING * survey.rate * swaying, window)
    mirrored = held[:, [arkit.NAMES.index(arkit.mirrored(name)) for name in arkit.NAMES]]
    return (
        np.maximum(held, guesses) @ visibility
        + _LOPSIDED * np.abs(held - mirrored) @ visibility
        + _PARTED * np.minimum(np.nan_to_num(survey.lips), 0.005)
        + _UNSTEADY * np.log(wavering + 0.03)
        + _TURNED * (1 - survey.towards[:, 2])
        + _AVERTED * np.maximum(_FACING - survey.towards[:, 2], 0)
        + _COVERED * uniform_filter1d(survey.covered * survey.found, window)
        + 10 * uniform_filter1d(1.0 - survey.found, window)
    )


def find_rest(survey: Survey, named: int | None = None) -> Rest:
    """The frame in which a calm face is held steadily towards the camera, or the frame that the user named."""
    visibility = np.array([_by_start(name, _VISIBILITY, _USUAL) for name in arkit.NAMES])
    if named is not None or len(survey.found) == 1:
        frame = named or 0
    else:
        frame = int(np.where(survey.found, _cost(survey, visibility), np.inf).argmin())
    distance = np.abs(survey.guesses - survey.guesses[frame]) @ visibility
    distance += 3 * np.linalg.norm(survey.towards - survey.towards[frame], axis=1) + survey.covered
    distance[~survey.found], distance[frame] = np.inf, -1
    nearest = np.argsort(distance, kind="stable")[:_MOST_FRAMES]
    alike = nearest[distance[nearest] < _ALIKE]
    guess = survey.guesses[alike].mean(axis=0)
    weights = _left_over(guess) if named is None else np.zeros_like(guess)
    weights[_JAW] = max(weights[_JAW], min(np.nan_to_num(survey.lips[alike]).mean() / _FULL_GAPE, 1))
    return Rest(frame, alike, weights, guess)


def _left_over(guess: Array) -> Array:
    start, end = np.array([_by_start(name, _UNMISTAKABLE, (1.0, 2.0)) for name in arkit.NAMES]).T
    return guess * np.clip((guess - start) / (end - start), 0, 1)


def _by_start(name: str, table: dict[str, Value], default: Value) -> Value:
    return next((value for start, value in table.items() if name.startswith(start)), default)
