"""The performer's own texture, to compare frames with."""

from dataclasses import dataclass

import cv2
import numpy as np

from ..arrays import Array
from .chart import SHAPE, Chart
from .identity import view_angles
from .motion import MM, Motion
from .skin_view import SkinRig

_REGION_CELLS = 3.0
_ALIKE_MM = 2.0
_TURN_MM = 6.0
"""A turn of one radian changes the skin's looks as much as a movement of this size."""
_REST_FAVOUR = 2.0
_SHARPNESS = 2.0


@dataclass(frozen=True, eq=False)
class Textures:
    """The rest view first, then views of key expressions that were aligned with it.

    Pighin (section 6) blends the textures of key expressions as the shapes blend. Here each region of
    the face takes those keys whose skin has moved most as its own has, so that a wrinkle in the
    frame meets a wrinkle in the texture. All are tied to the rest view, so nothing can drift.

    pictures: (N, H, W) band-passed. trust: (N, P) of each cell. motion: the N frames' fits.
    """

    pictures: Array
    trust: Array
    motion: Motion

    def blended(self, skin: SkinRig, motion: Motion) -> list[tuple[Array, Array]]:
        """For each frame of a motion, a picture (H, W) and its cells' trust (P,)."""
        if len(self.pictures) == 1:
            return [(self.pictures[0], self.trust[0])] * len(motion)
        keys, key_angles = skin.cells.points(self.motion.weights), view_angles(self.motion)
        blends = []
        for points, angles in zip(skin.cells.points(motion.weights), view_angles(motion), strict=True):
            apart = (((keys - points) / MM) ** 2).sum(axis=2).T
            apart = skin.chart.at_cells(skin.chart.regional(apart, np.ones(len(apart)), _REGION_CELLS))
            apart += _TURN_MM**2 * ((key_angles - angles) ** 2).sum(axis=1)
            shares = (self.trust.T + 1e-3) / (1 + apart / _ALIKE_MM**2) ** _SHARPNESS
            shares[:, 0] *= _REST_FAVOUR
            shares /= shares.sum(axis=1, keepdims=True)
            blends.append((self._mix(skin.chart, shares), (shares * self.trust.T).sum(axis=1)))
        return blends

    def _mix(self, chart: Chart, shares: Array) -> Array:
        grid = cv2.blur(chart.cell_grid(shares), (3, 3)) + 1e-9
        grid /= grid.sum(axis=2, keepdims=True)
        mixed = np.zeros(SHAPE, np.float32)
        for key, picture in enumerate(self.pictures):
            cv2.accumulateProduct(cv2.resize(grid[..., key], SHAPE[::-1]), picture, mixed)
        return mixed
