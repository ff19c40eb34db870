"""Undoing what Blender 4.4 and 4.5 do to the other slots of an action when a shape key is renamed.

They rename the key's curves in every slot, so the meshes that still have the old name would stop playing it.
This module imports nothing heavy.
"""

import bpy

from ..blender import compat
from .strips import tracks_of

_names: dict[int, list[str]] = {}
"""The names of each set of shape keys when it was last seen, by its `session_uid`."""


def mend() -> None:
    """Call this after any change to shape keys."""
    if not compat.RENAMES_IN_ALL_SLOTS:
        return
    before, now = _names.copy(), {keys.session_uid: keys.key_blocks.keys() for keys in bpy.data.shape_keys}
    _names.clear()
    _names.update(now)
    for uid, names in now.items():
        if len(before.get(uid, ())) == len(names) and set(before[uid]) != set(names):
            for old, new in zip(before[uid], names, strict=True):
                if old != new:
                    _give_back(old, new)


def _give_back(old: str, new: str) -> None:
    wrong = f'key_blocks["{bpy.utils.escape_identifier(new)}"].value'
    for keys in bpy.data.shape_keys:
        if old in keys.key_blocks and new not in keys.key_blocks and keys.is_editable:
            strips = (strip for track in tracks_of(keys) for strip in track.strips)
            for curve in (curve for strip in strips for curve in compat.curves_of_strip(strip)):
                if curve.data_path == wrong:
                    curve.data_path, curve.is_valid = keys.key_blocks[old].path_from_id("value"), True
