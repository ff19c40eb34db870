"""A picture of a head from the front, on which its face can be marked by pixels."""

import numpy as np

from ...arrays import Array
from ...geometry.similarity import Similarity
from ...geometry.textured_mesh import TexturedMesh
from ...render.picture import look, picture, visible_part
from .parts import RAY_CAST_PX, nearest_hits, ties_of

_MARGIN_RATIO = 1.2  # by eye
_MISS_PX = 3.0


class FrontPicture:
    """axes: (3, 3) turn the mesh Y up and facing +Z. subject: (n, 3) the points to show."""

    def __init__(self, mesh: TexturedMesh, axes: Array, subject: Array) -> None:
        low, high = (subject @ axes.T).min(axis=0), (subject @ axes.T).max(axis=0)
        view = Similarity(1 / max(_MARGIN_RATIO * (high - low).max(), 1e-9), axes).taking((low + high) / 2 @ axes)
        self._vertices, self._shown = mesh.vertices, visible_part(mesh.moved(view))
        self._raster = look(self._shown, RAY_CAST_PX)

    def image(self) -> Array:
        return picture(self._shown, self._raster)

    def places(self, pixels: Array) -> Array | None:
        """(n, 3) the places on the mesh at pixels (n, 2) from the top left, or None if one shows nothing."""
        if not len(self._raster.pixels):
            return None
        hits = nearest_hits(self._raster, np.ones(len(self._raster.pixels), bool), pixels)
        shown = np.column_stack(np.divmod(self._raster.pixels[hits], RAY_CAST_PX)[::-1])
        missed = np.abs(shown - pixels).max() > _MISS_PX
        return None if missed else ties_of(self._shown, self._raster, hits).sample(self._vertices)
