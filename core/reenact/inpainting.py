"""Smooth extrapolation of a picture into its unknown pixels, by push-pull."""

import cv2
import numpy as np

from ..arrays import Array


def continued(field: Array, known: Array) -> Array:
    """A field (H, W, 2) extrapolated smoothly from where it is known, down to nothing at the picture's edge."""
    known, field = known.astype(np.uint8), np.ascontiguousarray(field, np.float32)
    held = known.astype(np.float32)
    held[[0, -1]] = held[:, [0, -1]] = 1
    smooth = _from_coarser(cv2.merge([cv2.copyTo(field, known), held]))
    smooth[[0, -1]] = smooth[:, [0, -1]] = 0
    return cv2.copyTo(field, known, smooth)


def filled(picture: Array, known: Array) -> Array:
    """A float picture (H, W, 3) extrapolated smoothly from where it is known."""
    weights = known.astype(np.float32)[..., None]
    return _pushed_and_pulled(np.dstack([picture * weights, weights]))


def _pushed_and_pulled(sums: Array) -> Array:
    """Fill a picture of weighted values, with the weight last, from its coarser levels (Gortler et al.)."""
    weights = sums[..., -1:]
    if min(sums.shape[:2]) <= 3:
        return sums[..., :-1] / (weights + 1e-9)
    return sums[..., :-1] + (1 - weights) * _from_coarser(sums)


def _from_coarser(sums: Array) -> Array:
    coarse: Array = cv2.pyrDown(sums)
    coarse *= np.minimum(3, 1 / (coarse[..., -1:] + 1e-9))
    return cv2.pyrUp(_pushed_and_pulled(coarse), dstsize=sums.shape[1::-1])
