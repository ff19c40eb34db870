"""The pinhole camera. Its frame has X right and Y up, and it looks along -Z."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array

SENSOR_MM = 36.0  # on the picture's longer side, as in Blender; focal lengths in millimetres are this sensor's


@dataclass(frozen=True)
class Camera:
    """Square pixels, with the lens's axis through the picture's centre.

    Pixel coordinates run right and down from the picture's top left corner, so the first pixel's
    centre is (0.5, 0.5).
    """

    width: int
    height: int
    focal_px: float

    @classmethod
    def from_focal_mm(cls, width: int, height: int, focal_mm: float) -> "Camera":
        return cls(width, height, focal_mm / SENSOR_MM * max(width, height))

    @property
    def focal_mm(self) -> float:
        return self.focal_px * SENSOR_MM / max(self.width, self.height)

    def project(self, points: Array) -> Array:
        """Points (..., 3) in the camera's frame to pixels (..., 2)."""
        scale = self.focal_px / np.maximum(-points[..., 2], 1e-6)
        return np.stack([self.width / 2 + points[..., 0] * scale, self.height / 2 - points[..., 1] * scale], axis=-1)

    def rays(self, pixels: Array) -> Array:
        """Pixels (..., 2) to the points (..., 3) one metre deep that project onto them."""
        x = (pixels[..., 0] - self.width / 2) / self.focal_px
        y = (self.height / 2 - pixels[..., 1]) / self.focal_px
        return np.stack([x, y, -np.ones_like(x)], axis=-1)
