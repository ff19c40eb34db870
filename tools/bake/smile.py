"""Bringing the smile keys to the motion that was measured on real smiles. Lengths are millimetres."""

from pathlib import Path

import numpy as np

from ...core.arrays import Array
from ...core.face.landmarks import SKIN_COUNT
from .head import Head
from .landmark_table import read_landmarks

TABLE = Path(__file__).with_name("smile.csv")
"""How both keys at 1 move each landmark of the skin, as tools/learn measures it from the front. That shows no depth."""

# By eye, on renders of the head:
_BLURS_MM = (9.0, 6.0, 4.0, 3.0)  # the miss is spread over the skin in so many rounds, so that the folds stay
_LEAST_DENSITY_SHARE = 0.05  # of the landmarks' median density; the correction fades where they are sparser
_SIDES_MEET_MM, _STILL_MM = 16.0, 0.5  # each side's share goes by its own motion, or by its place where that is less


def smile_correction(head: Head, key: Array) -> Array:
    """(V, 3) what to add to the cage's left key (V, 3). It is scaled as a whole, and then bent across the face."""
    cage, tools, points = head.cage, head.tools, read_landmarks(head)[:SKIN_COUNT]
    both = tools.both(key)
    measured = np.loadtxt(TABLE, delimiter=",", skiprows=1)

    def spread(values: Array, blur: float) -> Array:
        field = np.zeros((len(both), values.shape[1]))
        np.add.at(field, points.vertices, points.weights[..., None] * values[:, None])
        return cage.blurred(field / cage.areas[:, None], blur)

    own = points.sample(both)[:, :2]
    correction = both * ((own * measured).sum() / (own**2).sum() - 1)
    for blur in _BLURS_MM:
        density = np.maximum(spread(np.ones((SKIN_COUNT, 1)), blur), 0)
        least = _LEAST_DENSITY_SHARE * np.median(points.sample(density))
        miss = measured - points.sample(both + correction)[:, :2]
        correction[:, :2] += spread(miss, blur) / (density + least) * tools.under_eye * tools.off_lids
    left = np.linalg.norm(key, axis=1, keepdims=True)
    share = (left + _STILL_MM * tools.left(blend=_SIDES_MEET_MM)) / (left + left[cage.mirror] + _STILL_MM)
    return tools.sealed(correction * share)


def write_smile(motion: Array) -> None:
    np.savetxt(TABLE, motion[:, :2].round(2) + 0.0, "%.2f", ",", header="x,y", comments="")
