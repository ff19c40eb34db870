"""The frames of a take that show the skin clearly, and those that show the teeth best."""

import numpy as np
from scipy.ndimage import minimum_filter1d

from ...arrays import Array
from ...face import landmarks as lm
from ...face.motion import view_angles
from ...face.take import Take
from ...geometry.units import MM

# All are set by eye.
_CLEAR_SHARE, _APPROACH_S = 0.6, 0.25  # of the greatest confidence; a hand is on the skin so long before that falls
_FRAMES, _APART_S, _FACING_COSINE = 4, 0.25, 0.88
_LEAST_GAP_M, _ENOUGH_GAP_M, _LIFT_GAIN = 5 * MM, 16 * MM, 2.0


def clear_frames(take: Take) -> Array:
    """(T,) true where nothing seems to hide the skin, just before or after either. Some tracked frame always is."""
    lowest = minimum_filter1d(take.confidence, 2 * round(_APPROACH_S * take.rate) + 1)
    return take.tracked & (lowest >= _CLEAR_SHARE * lowest[take.tracked].max(initial=0))


def teeth_frames(take: Take) -> list[int]:
    """Frames that face the camera with parted lips, those with the highest upper lip first."""
    slots = take.skin.shapes[:, lm.MIDDLE_OF_LIPS, 1]
    upper, lower = (take.weights @ slots).T
    clear = clear_frames(take) & (view_angles(take.motion(()))[:, 2] > _FACING_COSINE) & (upper - lower > _LEAST_GAP_M)
    scores: Array = np.where(clear, np.minimum(upper - lower, _ENOUGH_GAP_M) + _LIFT_GAIN * upper, -np.inf)
    frames: list[int] = []
    while len(frames) < _FRAMES and np.isfinite(scores.max()):
        frames.append(int(scores.argmax()))
        scores[np.abs(take.times - take.times[frames[-1]]) < _APART_S] = -np.inf
    return frames
