"""Small pictures of the footage of taught poses, for the panel."""

from typing import Any

import bpy

from ...core.retarget.example import Example
from ...scene.blender import records

_SIDE_PX = 64
_previews: list[Any] = []
"""Blender's collection of them, once there is one."""


def icon_of(example: Example) -> int:
    """0 where no take of the file has its footage."""
    from bpy.utils import previews

    if not example.source or bpy.app.background:
        return 0
    if not _previews:
        _previews.append(previews.new())
    if (name := f"{example.time} {example.source}") not in _previews[0]:
        _draw(_previews[0].new(name), example)
    return int(_previews[0][name].icon_id) if _previews[0][name].image_size[0] else 0


def forget() -> None:
    while _previews:
        bpy.utils.previews.remove(_previews.pop())


def _draw(preview: bpy.types.ImagePreview, example: Example) -> None:
    import numpy as np

    from ...scene.performance.pinned import face_of
    from ...scene.performance.reels import take_still

    blocks = (
        each for each in records.take_blocks() if records.read(each, records.TAKE).get("source") == example.source
    )
    if block := next(blocks, None):
        row = int(np.abs(face_of(block).take.times - example.time).argmin())
        if (picture := take_still(block, row, _SIDE_PX).picture) is not None:
            preview.image_size = _SIDE_PX, _SIDE_PX
            rgba = np.pad(picture[::-1], ((0, 0), (0, 0), (0, 1)), constant_values=255)
            preview.image_pixels_float = (rgba / 255).ravel().tolist()
