"""Putting the mouth of a recording on a take, whose eyes, brows, head and mood stay."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d, minimum_filter1d

from ..arrays import Array
from ..face.landmark_groups import LIPS
from ..face.take import Take
from ..face.valid import faults, valid_weights
from ..geometry.ramp import ramp
from ..solver.expression_prior import from_arkit
from .visemes import SPEAKING

_MOODS = ("mouthSmile", "mouthFrown", "mouthDimple", "mouthLeft", "mouthRight")
_MOOD_SECONDS = 0.3  # these channels are blurred this much, which leaves the mood and takes out the old words; by eye
_MOUTH_REACH_M = (0.02, 0.045)  # from the lips, over which the detail stops being the mouth's; by eye


def with_mouth(take: Take, spoken: Array, share: Array) -> Take:
    """The take with the mouth of `spoken` (T, 52) in place of a `share` (T,) of its own, and so with no contacts."""
    speaking = from_arkit(SPEAKING * 1.0, take.names) > 0
    mood = np.array([name.startswith(_MOODS) for name in take.names])
    reach = _MOOD_SECONDS * take.rate
    floor = minimum_filter1d(take.weights, 1 + 2 * round(2 * reach), axis=0)  # a sneer or bared teeth that are held
    held = gaussian_filter1d(np.where(mood, take.weights, floor), reach, axis=0)
    held[:, np.isin(take.names, ("jawOpen", "mouthClose"))] = 0
    new = layered(held, from_arkit(spoken, take.names), take.names)
    allowed = (1 - share[:, None]) * faults(take.weights, take.names)
    mixed = valid_weights(take.weights + share[:, None] * (new - take.weights), take.names, allowed)
    weights = np.where(speaking, mixed, take.weights)
    detail = take.skin.detail - share[:, None] * _mouth_detail(take)
    return replace(take, weights=weights, skin=replace(take.skin, detail=detail), contacts=())


def layered(under: Array, over: Array, names: tuple[str, ...]) -> Array:
    """Two sets of weights (T, E) at once. They add up while they are small, and never pass 1."""
    return valid_weights(under + over - under * over, names)


def _mouth_detail(take: Take) -> Array:
    """(T, K) the part of the detail that moves the skin round the mouth."""
    skin = take.skin
    if not skin.detail.size:
        return skin.detail
    distance = np.linalg.norm(skin.rest[:, None] - skin.rest[LIPS], axis=2).min(axis=1)
    near = skin.detail_shapes * (1 - ramp(distance, *_MOUTH_REACH_M))[:, None]
    whole, part = (each.reshape(len(each), -1).T for each in (skin.detail_shapes, near))
    return skin.detail @ np.linalg.lstsq(whole, part, rcond=1e-4)[0].T
