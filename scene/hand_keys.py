"""Keying shape keys by hand, in the layer over the capture. This module imports nothing heavy."""

from collections.abc import Sequence

import bpy

from . import compat, layers
from .head_keys import CORRECTIVE


def key_by_hand(keys: Sequence[bpy.types.ShapeKey]) -> None:
    """Key them at the current frame as they stand. The layer gets what they differ from the capture by."""
    owners = dict.fromkeys(key.id_data for key in keys)
    pose = [(key, key.value) for owner in owners for key in owner.key_blocks if not key.name.startswith(CORRECTIVE)]
    for owner in owners:
        layers.add_layer(owner)
    for key in keys:
        key.keyframe_insert("value")
    bpy.context.view_layer.update()  # a new layer plays the frame again, which drops what is posed but not keyed
    for key, value in pose:
        if key.value != value:
            key.value = value


def key_as_captured(keys: Sequence[bpy.types.ShapeKey]) -> None:
    """Key the layer at zero at the current frame, so that the capture shows through unchanged there."""
    scene = bpy.context.scene
    for key in keys:
        layers.add_layer(key.id_data)
        curves, path = compat.curves_of(key.id_data), key.path_from_id("value")
        (curves.find(path) or curves.new(path)).keyframe_points.insert(scene.frame_float, 0.0)
    scene.frame_set(scene.frame_current, subframe=scene.frame_subframe)


def keyed_now(key: bpy.types.ShapeKey) -> bool:
    """Whether the hand layer has a key for it at the current frame."""
    curves = compat.curves_of(key.id_data) if layers.has_layer(key.id_data) else ()
    curve = curves.find(key.path_from_id("value")) if curves else None
    frame = bpy.context.scene.frame_float
    return curve is not None and any(abs(point.co.x - frame) < 0.01 for point in curve.keyframe_points)
