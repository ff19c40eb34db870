"""Following points from one picture to the next with pyramidal Lucas-Kanade (Papanek 3.5.2)."""

import cv2
import numpy as np

from ..arrays import Array

_WINDOW_PX, _LEVELS = (15, 15), 3  # round guesses
_RETURN_PX = 0.7  # the largest forward-backward error; a round guess


def grey_of(picture: Array) -> Array:
    return cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)


def follow_points(before: Array, after: Array, points: Array, guess: Array | None = None) -> Array:
    """Where points (P, 2) of one grey uint8 picture are in another, in OpenCV's coordinates; NaN where lost.

    A point is lost when it fails the forward-backward check: if it were kept, it would move
    with whatever occluded it. With a `guess` (P, 2), only the pyramid's finest levels are needed.
    """
    found = np.full(points.shape, np.nan, np.float32)
    alive = np.isfinite(points).all(axis=1)
    if not alive.any():
        return found
    height, width = np.maximum(before.shape, after.shape)
    before, after = (np.pad(p, ((0, height - p.shape[0]), (0, width - p.shape[1])), "edge") for p in (before, after))
    start, levels = points[alive].astype(np.float32), _LEVELS if guess is None else 1
    there, went = _flow(before, after, start, start if guess is None else guess[alive], levels)
    back, returned = _flow(after, before, there, there if guess is None else start, levels)
    there[~(went & returned & (np.linalg.norm(back - start, axis=1) < _RETURN_PX))] = np.nan
    found[alive] = there
    return found


def _flow(before: Array, after: Array, points: Array, guess: Array, levels: int) -> tuple[Array, Array]:
    guess, how = guess.astype(np.float32), cv2.OPTFLOW_USE_INITIAL_FLOW
    moved, status, _ = cv2.calcOpticalFlowPyrLK(before, after, points, guess, None, None, _WINDOW_PX, levels, flags=how)
    return moved.reshape(-1, 2), status.ravel() > 0
