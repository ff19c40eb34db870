"""Setting the property at an F-curve's path. This module imports nothing heavy."""

import re

import bpy


def assign(owner: bpy.types.ID, path: str, value: object) -> None:
    """Set the property, or custom property, at an F-curve's path."""
    if custom := re.fullmatch(r'(.*)\["((?:[^"\\]|\\.)*)"\]', path):
        holder = owner.path_resolve(custom[1]) if custom[1] else owner
        holder[bpy.utils.unescape_identifier(custom[2])] = value
        owner.update_tag()
    else:
        parent, _, name = path.rpartition(".")
        setattr(owner.path_resolve(parent) if parent else owner, name, value)


def set_channel(owner: bpy.types.ID, path: str, index: int, value: float) -> None:
    """Set what an F-curve with this path and index would."""
    present = owner.path_resolve(path)
    if hasattr(present, "__len__"):
        present[index] = value
    else:
        assign(owner, path, value)
