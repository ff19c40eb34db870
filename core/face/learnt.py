"""The statistics that tools/learn makes, which ship in presets/learnt."""

from functools import cache
from pathlib import Path

import numpy as np

from ..arrays import Array
from .presets import BUILT_IN


def learnt_file(name: str) -> Path:
    return BUILT_IN / "learnt" / f"{name}.npz"


@cache
def learnt(name: str) -> dict[str, Array]:
    """A file's arrays by name. They are shared, so they must not be changed."""
    with np.load(learnt_file(name)) as arrays:
        return dict(arrays)
