"""Papanek's generated feature points (3.5.6), which tie each frame to its neighbours.

Points of the mesh are projected into one frame and followed into the next. Neighbours look alike even
where the rest view does not, under a shadow or in a deep wrinkle. The points are made anew from the
fit in every frame, so an error is not handed on.
"""

import numpy as np

from ...arrays import Array
from ...face.motion import Motion
from ...geometry.units import MM
from ...image.optical_flow import follow_points
from ...image.snapshot import Snapshot
from ...solver.losses import Cauchy
from ...solver.reprojection import Observations, ReprojectionTerm
from ..observations import pixels_per_metre
from .skin_view import SPARSE, SkinRig

_DEVIATION_MM = 0.8  # about a pixel of the chart
_LOSS = Cauchy(1.0)  # standard deviations; flow has gross errors


def neighbour_term(skin: SkinRig, frames: Array, snapshots: list[Snapshot], motion: Motion) -> ReprojectionTerm:
    """The reprojection term of some frames, from those among them that come directly before and after."""
    placed = skin.cells.placed(motion)
    visible = skin.visibility(placed, motion)[:, ::SPARSE]
    pixels = skin.camera.project(placed[:, ::SPARSE])
    greys = [snapshot.grey.astype(np.uint8) for snapshot in snapshots]
    total, count = np.zeros(pixels.shape), np.zeros(visible.shape)
    for first in np.flatnonzero(np.diff(frames) == 1):
        for source, target in ((first, first + 1), (first + 1, first)):
            start = np.where(visible[source, :, None] > 0.5, snapshots[source].crop.local(pixels[source]), np.nan)
            found = follow_points(greys[source], greys[target], start, snapshots[target].crop.local(pixels[target]))
            total[target] += np.nan_to_num(snapshots[target].crop.in_frame(found))
            count[target] += np.isfinite(found[:, 0])
    certainty = np.sqrt(count) * visible / (_DEVIATION_MM * MM * pixels_per_metre(skin.camera, motion)[:, None])
    observations = Observations.isotropic(total / np.maximum(count, 1)[..., None], certainty, _LOSS)
    return ReprojectionTerm("neighbours", skin.camera, skin.sparse_cells, observations)
