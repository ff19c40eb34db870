"""Bringing the inside of the source's mouth into the target's."""

import cv2
import numpy as np
from scipy.interpolate import RBFInterpolator

from ..arrays import Array
from ..geometry.similarity import as_complex, as_pairs
from ..image.sampling import resample
from .cloning import poisson_clone

_MOUTH_SIDE = 110
_HUES, _GREYISH = np.exp(2j * np.pi * np.arange(3) / 3), 0.01
"""Red, green and blue on the colour wheel, and the squared saturation below which lips tell nothing of the light."""


def clone_mouth(picture: Array, ring: Array, mouth: tuple[Array, Array], amount: float) -> None:
    """In place. The source's mouth is warped lip to lip onto the ring (20, 2), so no size of face brings in a nose."""
    source, own_ring = mouth
    margin = 0.12 * np.ptp(ring, axis=0).max() + 3
    x, y = np.maximum(ring.min(axis=0) - margin, 0).astype(int)
    right, bottom = (ring.max(axis=0) + margin).astype(int)
    part = picture[y : max(bottom, y), x : max(right, x)]
    if min(part.shape[:2]) < 4:
        return
    scale = min(_MOUTH_SIDE / max(part.shape), 1)
    spokes, own_spokes = (as_complex(each - each.mean(axis=0)) for each in (ring, own_ring))
    turn = np.linalg.lstsq(spokes[:, None], own_spokes, rcond=None)[0].item()

    def similar(points: Array) -> Array:
        return as_pairs(as_complex(points - ring.mean(axis=0)) * turn) + own_ring.mean(axis=0)

    grid = np.dstack(
        np.meshgrid(
            *(start + (np.arange(16) + 0.5) / 16 * side for start, side in zip((x, y), part.shape[1::-1], strict=True))
        )
    )
    bend = RBFInterpolator(ring / margin, own_ring - similar(ring), kernel="linear", smoothing=0.1, degree=0)
    bends = cv2.resize(bend(grid.reshape(-1, 2) / margin).reshape(grid.shape), part.shape[1::-1])
    places = (
        similar(np.dstack(np.meshgrid(x + 0.5 + np.arange(part.shape[1]), y + 0.5 + np.arange(part.shape[0])))) + bends
    )
    warped = resample(source, (places - 0.5).astype(np.float32)).astype(np.float32)
    inside = cv2.fillPoly(
        np.zeros(part.shape[:2], np.uint8), [np.rint(8 * (ring - [x, y] - 0.5)).astype(np.int32)], (1,), shift=3
    )
    outside = cv2.distanceTransform(1 - inside, cv2.DIST_L2, 3)
    lips = (outside > 0.3 * margin) & (outside < 0.8 * margin)
    if lips.any():
        warped = _tinted(warped, warped[lips].mean(axis=0), part[lips].mean(axis=0))
        warped *= np.clip(np.sqrt((part[lips].mean() + 5) / (warped[lips].mean() + 5)), 0.6, 1.6)
    small = [
        cv2.resize(each, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA) for each in (warped, part, outside)
    ]
    change = poisson_clone(small[0], small[1], small[2] < 0.3 * margin, 0.2 * margin * scale) - small[0]
    share = amount * np.clip(3 - outside / (0.1 * margin), 0, 1)[..., None]
    part += share * (warped + cv2.resize(change, part.shape[1::-1]) - part)


def _tinted(picture: Array, own: Array, wanted: Array) -> Array:
    """Hues turned and paled as the lips' colour `own` (3,) must be to become `wanted`, which takes a cast of light out.

    Nothing grows more colourful, so the target's lipstick does not stain the teeth.
    """
    before, after = (colour @ _HUES.conj() / (colour.mean() + 5) for colour in (own, wanted))
    change = (after * np.conj(before) + _GREYISH) / (abs(before) ** 2 + _GREYISH)
    matrix = 1 / 3 + 2 / 3 * (change / max(abs(change), 1) * np.outer(_HUES, _HUES.conj())).real
    return picture @ matrix.T.astype(np.float32)
