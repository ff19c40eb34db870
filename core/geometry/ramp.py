"""The smoothstep function."""

import numpy as np

from ..arrays import Array


def ramp(values: Array, start: float = 0, end: float = 1) -> Array:
    """The cubic smoothstep from 0 at `start` to 1 at `end`, which may be the lower of the two."""
    share = np.clip((values - start) / (end - start), 0, 1)
    return share * share * (3 - 2 * share)
