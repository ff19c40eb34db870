"""Giving linked characters back what Blender drops as it reads a file or a library. This imports nothing heavy."""

import bpy

from ..blender import records
from ..blender.editable import restore_meshes


def restore_overrides() -> None:
    restore_meshes()
    for board in (each for each in bpy.data.objects if records.BOARD in each and "fragile" in each[records.BOARD]):
        from .board_drivers import restore_drivers

        restore_drivers(board)
