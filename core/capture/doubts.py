"""The stretches of a take that an artist should look at."""

from dataclasses import dataclass

import numpy as np

from ..face.take import Take

_SAME_STRETCH_SECONDS = 0.3


@dataclass(frozen=True)
class Doubt:
    """Frames of the footage, from 0: a stretch from `first` to `last`, and the `worst` in it."""

    first: int
    last: int
    worst: int


def find_doubts(take: Take, threshold: float) -> list[Doubt]:
    """The stretches whose confidence is below a share of the take's usual one. A brief recovery does not end one.

    The measure is relative, as a small or dim face lowers the confidence of all its frames alike.
    """
    usual = np.quantile(take.confidence[take.tracked], 0.75) if take.tracked.any() else 1.0
    low = np.flatnonzero((take.confidence < threshold * usual) | ~take.tracked)
    ends = (np.diff(low) > 1) & (np.diff(take.times[low]) > _SAME_STRETCH_SECONDS)
    doubts = []
    for frames in np.split(low, np.flatnonzero(ends) + 1) if len(low) else ():
        worst = frames[take.confidence[frames] == take.confidence[frames].min()]
        doubts.append(Doubt(int(frames[0]), int(frames[-1]), int(worst[len(worst) // 2])))
    return doubts
