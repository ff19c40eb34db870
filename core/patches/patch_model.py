"""Patches that answer with a peak where their point is (Wang 3.4.1)."""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Array
from ..tracking.crop import Crop
from .shape_model import as_complex, as_pairs

CANVAS = 176
SIDES = (9, 13)
"""Of the patches on the canvas at half its size, and at its whole."""
_TRAINING_REACH = (5, 5)
_PEAK = (0.9, 1.2)
_RIDGE = 0.15
_SHARPNESS = 12.0


def canvases(picture: Array, factor: complex, shift: complex) -> tuple[Array, Array]:
    """A face as the reference shape has it, at half and at whole size: log grey, with the local contrast evened out."""
    crop = Crop(shift.real, shift.imag, CANVAS * abs(factor), float(np.angle(factor)))
    grey = cv2.log(cv2.cvtColor(crop.cut(picture, CANVAS), cv2.COLOR_RGB2GRAY).astype(np.float32) + 8)
    return _evened(cv2.resize(grey, (CANVAS // 2,) * 2, interpolation=cv2.INTER_AREA)), _evened(grey)


def _evened(grey: Array) -> Array:
    detail = grey - cv2.blur(grey, (11, 11))
    return detail / cv2.sqrt(cv2.blur(detail * detail, (15, 15)) + 4e-4)


def windows(canvas: Array, points: Array, side: int, reach: int) -> tuple[Array, Array]:
    """What a patch covers at each offset round points (n,) about the canvas's middle: (n, offsets, side * side).

    Also gives where the offsets lie, (n, offsets), in the same terms as the points.
    """
    half, middle = side // 2 + reach, len(canvas) / 2 - 0.5
    centres = np.clip(np.rint(as_pairs(points) + middle), half, len(canvas) - 1 - half).astype(int)
    regions = sliding_window_view(canvas, (2 * half + 1,) * 2)[centres[:, 1] - half, centres[:, 0] - half]
    steps = np.arange(-reach, reach + 1)
    covered = sliding_window_view(regions, (1, side, side)).reshape(len(points), len(steps) ** 2, -1)
    return covered, as_complex(centres - middle)[:, None] + (steps + 1j * steps[:, None]).ravel()


def train_patches(samples: Sequence[tuple[Array, Array]], level: int) -> Array:
    """(n, side * side) from canvases of one level, each with its points. His least squares is solved directly."""
    side, count = SIDES[level], len(samples[0][1])
    gram, moments = np.zeros((count, side**2, side**2), np.float32), np.zeros((count, side**2, 1), np.float32)
    for canvas, points in samples:
        covered, places = windows(canvas, points, side, _TRAINING_REACH[level])
        wanted = np.exp(-(np.abs(places - points[:, None]) ** 2) / (2 * _PEAK[level] ** 2)).astype(np.float32)
        gram += covered.transpose(0, 2, 1) @ covered
        moments += covered.transpose(0, 2, 1) @ (wanted - wanted.mean(axis=1, keepdims=True))[..., None]
    ridge = _RIDGE * np.einsum("nkk->n", gram)[:, None, None] / side**2 + 1e-3
    return np.linalg.solve(gram + ridge * np.eye(side**2), moments)[..., 0].astype(np.float32)


def respond(canvas: Array, points: Array, patches: Array, reach: int) -> tuple[Array, Array, Array]:
    """Where each patch finds its point (n,), the precision of that (n, 2, 2), and the height of its peak (n,)."""
    covered, places = windows(canvas, points, round(patches.shape[1] ** 0.5), reach)
    response = (covered @ patches[..., None])[..., 0]
    peaks, offsets = response.max(axis=1), places - points[:, None]
    shares = np.exp(_SHARPNESS * (response - peaks[:, None]) - np.abs(offsets) ** 2 / (2 * reach**2))
    shares /= shares.sum(axis=1, keepdims=True)
    moved = (shares * offsets).sum(axis=1)
    apart = as_pairs(offsets - moved[:, None])
    spread = (apart * shares[..., None]).transpose(0, 2, 1) @ apart + 0.15 * np.eye(2)
    return points + moved, np.linalg.inv(spread), peaks
