"""Wrinkle maps in the pictures that are drawn without Blender: darker grooves, and normals that lean into them."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..geometry.wrinkles import DARKENING, SIDES_MEET_U
from ..image.sampling import resample

_FAINTEST = 0.01  # a strength or a depth below this does not show
_STEP_UV = 1 / 700  # about half a millimetre of the built-in face, over which slopes are taken
_LEAN = 3.0  # of a normal, for a full depth within that step; by eye, beside Cycles


@dataclass(frozen=True, eq=False)
class Grooves:
    """One head's wrinkles in one frame: the `pictures` and `strengths` of its Wrinkles, and on_skin (V,) bool."""

    pictures: Array
    strengths: Array
    on_skin: Array

    @property
    def shows(self) -> bool:
        return bool(self.strengths.max() > _FAINTEST)

    def depths(self, uv: Array) -> Array:
        """(P,) as shares of the greatest depth."""
        left = np.interp(uv[:, 0], SIDES_MEET_U, (0, 1)).astype(np.float32)
        depths = np.zeros(len(uv), np.float32)
        for picture, strengths in zip(self.pictures, self.strengths.astype(np.float32) / 255, strict=True):
            if strengths.max() > _FAINTEST / 255:
                places = (uv * [1, -1] + [0, 1]).astype(np.float32) * np.float32(picture.shape[1::-1]) - 0.5
                on_right, on_left = strengths @ resample(picture, places).T
                depths += on_right + left * (on_left - on_right)
        return depths

    def carve(self, seen: Array, uv: Array, albedo: Array, normals: Array | None) -> None:
        """Change the pixels' albedo and normals (P, 3) in place, given their UVs (P, 2) and where the skin is `seen`.

        The face is taken to be about upright in the picture, as it is in its UVs.
        """
        pixels = np.flatnonzero(seen)
        if len(pixels) == 0:
            return
        depths = self.depths(uv[pixels])
        pixels, depths = pixels[depths > _FAINTEST], depths[depths > _FAINTEST]
        albedo[pixels] *= 1 - np.minimum(DARKENING * depths, 1)[:, None]
        if normals is not None and len(pixels):
            for axis, step in enumerate(_STEP_UV * np.eye(2)):
                normals[pixels, axis] += _LEAN * (self.depths(uv[pixels] + step) - depths)
