"""Cutting one clip's keys out of a baked animation: at its own rate, with fades, and only where it moves."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..geometry.ramp import ramp

_SAME_KEY = 1e-3  # of the time between two keys, for rounding
_NOISE = 1e-4  # of a value's size, or of 1: above what products of matrices in single precision leave


@dataclass(frozen=True, eq=False)
class Cut:
    """seconds: (K,) of its keys, from 0. frames: (K,) those of the baked animation that they show.

    shares: (K,) of the way from rest. rest_frame: one at which nothing plays, or None to keep every channel.
    """

    seconds: Array
    frames: Array
    shares: Array
    rest_frame: float | None

    @classmethod
    def of(cls, frames: tuple[int, int], rates: tuple[float, float], fade: float, rest_frame: float | None) -> "Cut":
        """frames: its first and last. rates: the baked frames a second, and its own keys. fade: in seconds."""
        (first, last), (baked, own) = frames, rates
        seconds = np.arange(math.ceil((last - first) * own / baked - _SAME_KEY) + 1) / own
        from_ends = np.minimum(seconds, seconds[-1] - seconds)
        shares = ramp(from_ends, 0, min(fade, seconds[-1] / 2)) if fade else np.ones(len(seconds))
        return cls(seconds, np.minimum(first + seconds * baked, last), shares, rest_frame)

    def sampled(self, frames: Array, values: Array) -> Array:
        """(K, N) at its keys, of values (F, N) at these baked frames."""
        return np.column_stack([np.interp(self.frames, frames, column) for column in values.T])

    def faded(self, values: Array, rest: Array) -> Array:
        return rest + self.shares[:, None] * (values - rest)


def moves(values: Array, rest: Array, unit: float = 1.0) -> bool:
    """Whether values (K, N) ever leave their rest (N,). unit: a large change of them, such as 100 for percent."""
    return bool(np.abs(values - rest).max() > _NOISE * max(np.abs(rest).max(), unit))
