"""Smoothing that looks only back, and smooths less the faster a value moves (Casiez, Roussel and Vogel's 1€ filter)."""

import numpy as np

from ..arrays import Array

_SPEED_CUT_OFF_HZ = 4.0  # of the filter on the speeds; a round guess


class OneEuro:
    """still: the cut-off in hertz at rest. gains: (n,) how far that rises for each unit a second."""

    def __init__(self, still: float, gains: Array) -> None:
        self._still, self._gains, self._time = still, gains, -np.inf
        self._values = self._speeds = np.zeros(len(gains))

    def __call__(self, time: float, values: Array) -> Array:
        step, self._time = max(time - self._time, 1e-4), time

        def share(cut_off: Array | float) -> Array:
            return -np.expm1(-2 * np.pi * cut_off * step)

        self._speeds = self._speeds + share(_SPEED_CUT_OFF_HZ) * ((values - self._values) / step - self._speeds)
        self._values = self._values + share(self._still + self._gains * np.abs(self._speeds)) * (values - self._values)
        return self._values
