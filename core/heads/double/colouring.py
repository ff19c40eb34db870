"""The hair's texture on the scalp's chart: the picture's colours, and streaks along the flow."""

import cv2
import numpy as np

from ...arrays import Array
from ...face.hairdo import PLANE_PX, on_plane, plane_pixels
from ...geometry.mesh import unit
from ...geometry.ramp import ramp
from ...geometry.units import MM
from ...image.colour import srgb_to_linear
from ...image.sampling import resample
from .cut import Cut
from .scalp import CHART_PX, arc_at, chart_places, points_at, polar

# All are set by eye.
_TEXTURE_PX = 640
_STREAK_CONTRAST, _PHOTO_CONTRAST, _PHOTO_HUE = 0.2, 0.75, 0.35  # the last two are shares of what the picture has


def seen_colours(cut: Cut, radii: Array) -> tuple[Array, Array]:
    """The texture's linear RGB as the picture shows it, or else as hair near it is, and how far it is the first."""
    hairdo, size = cut.hairdo, (_TEXTURE_PX,) * 2
    points = points_at(chart_places(CHART_PX, cut.reach), radii)
    normals = unit(np.cross(*np.gradient(points, axis=(0, 1))))
    facing = ramp((normals * unit(hairdo.eye - points)).sum(axis=2), 0.1, 0.45) * ramp(points[..., 2], -0.03, 0)
    pixels = cv2.resize(plane_pixels(on_plane(points, hairdo.eye), PLANE_PX), size)
    sure = cv2.GaussianBlur(cv2.erode(hairdo.mask, np.ones((5, 5), np.uint8)), (0, 0), 1.5)
    trust = resample(sure, pixels) * cv2.resize(facing.astype(np.float32), size)
    logs = np.log(srgb_to_linear(np.arange(256, dtype=np.float32) / 255) + 1e-3)[hairdo.picture]
    usual = np.log(hairdo.colour + 1e-3).astype(np.float32)
    change = cv2.transform((logs - usual).clip(-1.5, 1.5), _PHOTO_HUE * np.eye(3) + (_PHOTO_CONTRAST - _PHOTO_HUE) / 3)
    change = change - float(np.average(change[::3, ::3].mean(axis=2), weights=sure[::3, ::3] + 1e-9))
    sums = cv2.resize(np.dstack([change * sure[..., None], sure]), None, fx=0.25, fy=0.25, interpolation=cv2.INTER_AREA)
    sums = cv2.GaussianBlur(sums, (0, 0), 3)
    broad = resample(sums[..., :3] / (sums[..., 3:] + 0.1), pixels / 4)
    gains = np.exp(broad + trust[..., None] * (resample(change, pixels) - broad))
    return gains * hairdo.colour.clip(1e-3).astype(np.float32), trust


def streaked(cut: Cut, photo: Array, flow: Array, within: Array, random: np.random.Generator) -> tuple[Array, Array]:
    """The colours with streaks, by line integral convolution, and an alpha that frays along them."""
    size = (_TEXTURE_PX,) * 2
    noise = random.standard_normal(size, np.float32)
    streaks = noise + 3 * cv2.GaussianBlur(noise, (0, 0), 2)
    step, here = cv2.resize(flow, size), np.dstack(np.meshgrid(*[np.arange(_TEXTURE_PX, dtype=np.float32)] * 2))
    for length in 2 ** np.arange(2 if cut.curl > 0.6 else 4, dtype=np.float32):
        streaks = streaks + resample(streaks, here + length * step) + resample(streaks, here - length * step)
    streaks /= streaks.std()
    fraying = np.where(polar(chart_places(_TEXTURE_PX, cut.reach))[0] > arc_at(-60 * MM), 8 * MM, 1.3 * MM)
    alpha = ramp(cv2.resize(within, size) + fraying * streaks, -4 * MM, 6 * MM)
    return photo * np.exp(_STREAK_CONTRAST * streaks)[..., None], alpha
