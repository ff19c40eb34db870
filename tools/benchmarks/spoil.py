"""Ways in which footage is worse than a render. Each changes the picture of one frame, at a time in seconds."""

from collections.abc import Callable

import cv2
import numpy as np

from ...core.arrays import Array


def darkened(picture: Array, time: float) -> Array:
    """A quarter of the brightness, with a sensor's noise."""
    noise = np.random.default_rng(round(time * 1000)).normal(0, 1.5, (*picture.shape[:2], 1))
    return _bytes(picture * 0.25 + noise)


def in_changing_light(picture: Array, time: float) -> Array:
    """A lamp that circles the face and flickers, and the soft edge of a shadow that sweeps across it."""
    x, y = _grid(picture)
    side = 0.8 * (x * np.cos(2 * time) + y * np.sin(2 * time))
    shadow = 1 - 0.35 * np.clip((x - 0.3 * np.sin(1.3 * time)) / 0.04, 0, 1)
    return _bytes(picture * ((0.85 + 0.2 * np.sin(5 * time) + side) * shadow)[..., None])


def halved(picture: Array, time: float) -> Array:
    return cv2.resize(picture, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)


def occluded(picture: Array, time: float) -> Array:
    """A mottled, skin-coloured finger, an eighth of the picture wide, that wanders over the face all the time."""
    x, y = _grid(picture)
    x, y = x - 0.2 * np.sin(1.7 * time + 1), y - 0.12 * np.sin(1.1 * time) - 0.3
    covered = np.hypot(x, np.minimum(y + 0.2, 0)) < 1 / 16
    mottle = 1 + 0.12 * np.sin(90 * x + 3 * np.sin(50 * y)) * np.sin(120 * y) - 40 * x**2
    return _bytes(np.where(covered[..., None], mottle[..., None] * [205, 150, 125], picture))


def _grid(picture: Array) -> tuple[Array, Array]:
    height, width = picture.shape[:2]
    x, y = np.meshgrid(np.linspace(-0.5, 0.5, width), np.linspace(-0.5, 0.5, height))
    return x, y


def _bytes(picture: Array) -> Array:
    return np.clip(picture + 0.5, 0, 255).astype(np.uint8)


SPOILERS: dict[str, Callable[[Array, float], Array]] = {
    "darkened": darkened,
    "changing light": in_changing_light,
    "half size": halved,
    "occluder": occluded,
}
