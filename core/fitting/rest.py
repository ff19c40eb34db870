"""Finding the performer's resting face, against which every expression is measured."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy.ndimage import uniform_filter1d

from .. import arkit
from ..arrays import Array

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
_HOLD_SECONDS = 0.4
_UNSTEADY = 0.25
_TURNED = 2.0
_ALIKE = 0.25
_MOST_FRAMES = 24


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


def find_rest(guesses: Array, turn: Array, found: Array, rate: float, named: int | None = None) -> Rest:
    """The frame in which a calm face is held steadily towards the camera, or the frame that the user named.

    guesses: (T, 52) rough ARKit weights. turn: (T,) radians between the face's direction and the camera.
    """
    visibility = np.array([_by_start(name, _VISIBILITY, _USUAL) for name in arkit.NAMES])
    if named is None:
        window = 2 * round(_HOLD_SECONDS * rate / 2) + 1
        held = uniform_filter1d(guesses, window, axis=0)
        wavering = uniform_filter1d(np.abs(guesses - held) @ visibility, window)
        missing = uniform_filter1d(1.0 - found, window)
        cost = np.maximum(held, guesses) @ visibility + _UNSTEADY * np.log(wavering + 0.01) + _TURNED * turn**2
        frame = int(np.where(found, cost + 10 * missing, np.inf).argmin())
    else:
        frame = named
    distance = np.where(found, np.abs(guesses - guesses[frame]) @ visibility + np.abs(turn - turn[frame]), np.inf)
    distance[frame] = -1
    nearest = np.argsort(distance, kind="stable")[:_MOST_FRAMES]
    alike = nearest[distance[nearest] < _ALIKE]
    guess = guesses[alike].mean(axis=0)
    return Rest(frame, alike, _left_over(guess) if named is None else np.zeros_like(guess), guess)


def _left_over(guess: Array) -> Array:
    start, end = np.array([_by_start(name, _UNMISTAKABLE, (1.0, 2.0)) for name in arkit.NAMES]).T
    return guess * np.clip((guess - start) / (end - start), 0, 1)


def _by_start(name: str, table: dict[str, Value], default: Value) -> Value:
    return next((value for start, value in table.items() if name.startswith(start)), default)
