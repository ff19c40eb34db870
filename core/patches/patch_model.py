"""Patches that answer with a peak where their point is (Wang 3.4.1)."""

from collections.abc import Sequence
from dataclasses import dataclass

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
_LEAST_SPREAD = 0.15


def canvases(picture: Array, factor: complex, shift: complex) -> tuple[Array, Array]:
    """A face as the reference shape has it, at half and at whole size: log grey, with the local contrast evened out."""
    crop = Crop(shift.real, shift.imag, CANVAS * abs(factor), float(np.angle(factor)))
    grey = cv2.log(cv2.cvtColor(crop.cut(picture, CANVAS), cv2.COLOR_RGB2GRAY).astype(np.float32) + 8)
    return _evened(cv2.resize(grey, (CANVAS // 2,) * 2, interpolation=cv2.INTER_AREA)), _evened(grey)


def _evened(grey: Array) -> Array:
    detail = grey - cv2.blur(grey, (11, 11))
    return detail / cv2.sqrt(cv2.blur(detail * detail, (15, 15)) + 4e-4)


def regions(canvas: Array, points: Array, side: int, reach: int) -> tuple[Array, Array]:
    """All that a patch covers within its reach of points (n,) about the canvas's middle: (n, span, span).

    Also gives where the patch's offsets lie, (n, offsets), in the same terms as the points.
    """
    half, middle, steps = side // 2 + reach, len(canvas) / 2 - 0.5, np.arange(-reach, reach + 1)
    centres = np.clip(np.rint(as_pairs(points) + middle), half, len(canvas) - 1 - half).astype(int)
    covered = sliding_window_view(canvas, (2 * half + 1,) * 2)[centres[:, 1] - half, centres[:, 0] - half]
    return covered, as_complex(centres - middle)[:, None] + (steps + 1j * steps[:, None]).ravel()


def train_patches(samples: Sequence[tuple[Array, Array]], level: int) -> Array:
    """(n, side * side) from canvases of one level, each with its points. His least squares is solved directly."""
    side, count = SIDES[level], len(samples[0][1])
    gram, moments = np.zeros((count, side**2, side**2), np.float32), np.zeros((count, side**2, 1), np.float32)
    for canvas, points in samples:
        around, places = regions(canvas, points, side, _TRAINING_REACH[level])
        covered = sliding_window_view(around, (1, side, side)).reshape(*places.shape, -1)
        wanted = np.exp(-(np.abs(places - points[:, None]) ** 2) / (2 * _PEAK[level] ** 2)).astype(np.float32)
        gram += covered.transpose(0, 2, 1) @ covered
        moments += covered.transpose(0, 2, 1) @ (wanted - wanted.mean(axis=1, keepdims=True))[..., None]
    ridge = _RIDGE * np.einsum("nkk->n", gram)[:, None, None] / side**2 + 1e-3
    return np.linalg.solve(gram + ridge * np.eye(side**2), moments)[..., 0].astype(np.float32)


@dataclass(frozen=True, eq=False)
class Response:
    """Where each patch finds its point (n,), the precision of that (n, 2, 2), and its values at places (n, offsets)."""

    points: Array
    precision: Array
    places: Array
    values: Array

    def mean_at(self, points: Array) -> float:
        """Any picture has a peak somewhere, but only a face has them where a face's points lie."""
        return float(self.values[np.arange(len(points)), np.abs(self.places - points[:, None]).argmin(axis=1)].mean())


class Search:
    """Patches (n, side * side) laid out for each step sideways, so that one product correlates whole rows."""

    def __init__(self, patches: Array, reach: int) -> None:
        self._side, self._reach = round(patches.shape[1] ** 0.5), reach
        squares = patches.reshape(-1, self._side, self._side)
        shifted = [np.pad(squares, ((0, 0), (0, 0), (step, 2 * reach - step))) for step in range(2 * reach + 1)]
        shifted += shifted[: -len(shifted) % 4]  # BLAS is quicker with columns in fours
        self._shifted = np.stack(shifted, axis=-1).reshape(len(patches), -1, len(shifted))

    def respond(self, canvas: Array, points: Array) -> Response:
        around, places = regions(canvas, points, self._side, self._reach)
        rows = sliding_window_view(around.reshape(len(points), -1), (1, self._shifted.shape[1]))
        response = (rows[:, :: around.shape[1], 0].copy() @ self._shifted)[..., : 2 * self._reach + 1].reshape(
            places.shape
        )
        peaks, offsets = response.max(axis=1), (places - points[:, None]).astype(np.complex64)
        x, y = offsets.real, offsets.imag
        shares = np.exp(_SHARPNESS * (response - peaks[:, None]) - (x * x + y * y) / (2 * self._reach**2))
        shares /= shares.sum(axis=1, keepdims=True)
        across, down, xx, xy, yy = ((shares * each).sum(axis=1) for each in (x, y, x * x, x * y, y * y))
        xx, xy, yy = xx - across**2 + _LEAST_SPREAD, xy - across * down, yy - down**2 + _LEAST_SPREAD
        precision = np.array([[yy, -xy], [-xy, xx]]) / (xx * yy - xy**2)
        return Response(points + across + 1j * down, precision.T, places, response)
