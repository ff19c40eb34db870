"""Between linear RGB and sRGB."""

import numpy as np

from ..arrays import Array

LUMINANCE = np.array([0.21, 0.72, 0.07])  # of red, green and blue, by BT.709
_DARK_LEVELS = 10.0  # of 255, so that noise in a shadow is no contrast; a round guess


def linear_to_srgb(colours: Array) -> Array:
    """Linear RGB to a display's values; both run from 0 to 1."""
    colours = np.clip(colours, 0, 1)
    return np.where(colours < 0.0031308, colours * 12.92, 1.055 * colours ** (1 / 2.4) - 0.055)


def srgb_to_linear(colours: Array) -> Array:
    return np.where(colours < 0.04045, colours / 12.92, ((colours + 0.055) / 1.055) ** 2.4)


def log_brightness(levels: Array) -> Array:
    """The logarithm of levels from 0 to 255, whose differences do not depend on the exposure."""
    return np.log(levels + _DARK_LEVELS)
