"""A real lens, and the pinhole camera that its pictures are straightened to."""

from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np

from ..arrays import Array
from .camera import Camera


@dataclass(frozen=True)
class Lens:
    """OpenCV's model, in pixels whose first centre is (0, 0). distortion: k1, k2, p1, p2 and k3."""

    width: int
    height: int
    fx: float
    fy: float
    cx: float
    cy: float
    distortion: tuple[float, ...] = (0.0,) * 5

    @property
    def camera(self) -> Camera:
        return Camera(self.width, self.height, (self.fx + self.fy) / 2)

    def at_size(self, width: int, height: int) -> "Lens | None":
        """The same lens for larger or smaller pictures, or None if their shape is another."""
        scale = width / self.width
        if abs(height / self.height / scale - 1) > 0.01:  # what rounding the size can do
            return None
        cx, cy = ((centre + 0.5) * scale - 0.5 for centre in (self.cx, self.cy))
        return Lens(width, height, self.fx * scale, self.fy * scale, cx, cy, self.distortion)

    def straightened(self, picture: Array) -> Array:
        """The picture undistorted, as `camera` would have taken it."""
        return cv2.remap(picture, *_maps(self), cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)

    def straightened_pixels(self, pixels: Array) -> Array:
        """Our pixels (..., 2) of the lens's picture, in that of `camera`."""
        own, ideal = self._matrices()
        flat = pixels.reshape(-1, 1, 2).astype(float) - 0.5
        return cv2.undistortPoints(flat, own, np.array(self.distortion), P=ideal).reshape(pixels.shape) + 0.5

    def _matrices(self) -> tuple[Array, Array]:
        focal, middle = self.camera.focal_px, ((self.width - 1) / 2, (self.height - 1) / 2)
        own = np.array([[self.fx, 0, self.cx], [0, self.fy, self.cy], [0, 0, 1]])
        return own, np.array([[focal, 0, middle[0]], [0, focal, middle[1]], [0, 0, 1]])


@lru_cache(maxsize=2)
def _maps(lens: Lens) -> tuple[Array, Array]:
    (own, ideal), size = lens._matrices(), (lens.width, lens.height)
    return cv2.initUndistortRectifyMap(own, np.array(lens.distortion), np.eye(3), ideal, size, cv2.CV_16SC2)
