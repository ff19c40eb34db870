"""Tone mapping of HDR frames. Shown as they are stored, they are pale and flat, which costs accuracy."""

import cv2
import numpy as np

from ..arrays import Array

_PQ, _HLG = 16, 18  # the transfer curves' numbers in ITU-T H.273; their formulas are those of BT.2100
_KNEE = 0.7  # as a share of white; set by eye
_FROM_BT2020 = np.array([[1.66, -0.588, -0.072], [-0.125, 1.133, -0.008], [-0.018, -0.101, 1.119]])


def _pq(codes: Array) -> Array:
    """Light, with 1 for the 203 nits of a white sheet."""
    root = codes ** (1 / 78.84375)
    return 10_000 / 203 * (np.maximum(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)) ** (1 / 0.1593017578125)


def _hlg(codes: Array) -> Array:
    scene = np.where(codes <= 0.5, codes**2 / 3, (np.exp((codes - 0.55991073) / 0.17883277) + 0.28466892) / 12)
    return 1000 / 203 * scene**1.2


def _table(light: Array) -> Array:
    """A look-up table to display values, in which highlights roll off from the knee."""
    rolled = np.where(light < _KNEE, light, _KNEE + (1 - _KNEE) * np.tanh((light - _KNEE) / (1 - _KNEE)))
    return np.rint(255 * rolled ** (1 / 2.4)).astype(np.uint8)


_TABLES = {number: _table(curve(np.linspace(0, 1, 256))) for number, curve in ((_PQ, _pq), (_HLG, _hlg))}


def toned(picture: Array, transfer: int) -> Array:
    """An RGB uint8 picture with this transfer curve, as BT.709. The primaries are mixed after the curve, for speed."""
    return cv2.transform(cv2.LUT(picture, _TABLES[transfer]), _FROM_BT2020) if transfer in _TABLES else picture
