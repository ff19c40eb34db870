"""The footage monitor: a square picture at the left of a 3D view."""

from typing import Any

import bpy
import numpy as np

from ...core.arrays import Array
from ..performance.reels import Still
from . import pen
from .viewport import FootageInView, monitor_box

_GROUND, _CAPTION_PX, _LETTER_PX = (0.03, 0.03, 0.03, 1.0), 20, 6.5  # by eye
_uploaded: tuple[Array | None, Any] = None, None
"""The last picture and its texture, as a view is drawn far more often than its frame changes."""


def draw_monitor(area: bpy.types.Area, still: Still) -> None:
    global _uploaded  # noqa: PLW0603
    (corner, side), bar = monitor_box(area), _CAPTION_PX * pen.ui_scale()
    left, bottom = corner.tolist()
    pen.box((left, bottom - bar), (side, side + bar), _GROUND)
    caption = still.caption[-int(side / _LETTER_PX / pen.ui_scale()) :]
    pen.words(caption, left + 0.3 * bar, bottom - 0.7 * bar, size=11)
    if still.picture is not None:
        if _uploaded[0] is not still.picture:
            _uploaded = still.picture, pen.texture_of(still.picture)
        place = FootageInView.in_box(corner, side, np.zeros(2), 1.0, still.is_mirrored)
        pen.picture(_uploaded[1], place.corner, place.scale)


def forget() -> None:
    """Textures must not outlast Blender's graphics."""
    global _uploaded  # noqa: PLW0603
    _uploaded = None, None
