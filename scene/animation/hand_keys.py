"""Keying shape keys by hand, in the layer over the capture. This module imports nothing heavy."""

from collections.abc import Iterable, Sequence

import bpy

from ..blender import compat
from . import easing, layers
from .head_keys import DRIVEN


def key_by_hand(keys: Sequence[bpy.types.ShapeKey]) -> None:
    """Key them at the current frame as they stand. The layer gets what they differ from the capture by."""
    owners = dict.fromkeys(key.id_data for key in keys)
    pose = [(key, key.value) for owner in owners for key in owner.key_blocks if not key.name.startswith(DRIVEN)]
    for owner in owners:
        layers.add_layer(owner)
    for key in keys:
        key.keyframe_insert("value")
    for owner in owners:
        layers.update_layer(owner)
    bpy.context.view_layer.update()  # a new layer plays the frame again, which drops what is posed but not keyed
    for key, value in pose:
        if key.value != value:
            key.value = value


def key_as_captured(keys: Sequence[bpy.types.ShapeKey]) -> None:
    """Key the layer at zero at the current frame, so that the capture shows through unchanged there."""
    scene = bpy.context.scene
    for owner in dict.fromkeys(key.id_data for key in keys):
        layers.add_layer(owner)
        curves, paths = compat.curves_of(owner), [key.path_from_id("value") for key in keys if key.id_data == owner]
        keyed = [curves.find(path) or curves.new(path) for path in paths]
        layers.update_layer(owner)  # while the new curves are empty, as their zeros are offsets already
        for curve in keyed:
            _key_zero(curve)
        easing.accept(owner)
    scene.frame_set(scene.frame_current, subframe=scene.frame_subframe)


def key_locations_as_captured(board: bpy.types.Object, axes: Iterable[tuple[str, int]]) -> None:
    """`key_as_captured` for a face board's bones of these names, along these axes."""
    layers.add_layer(board)
    curves, scene = compat.curves_of(board), bpy.context.scene
    for path, index in ((board.pose.bones[name].path_from_id("location"), axis) for name, axis in axes):
        _key_zero(curves.find(path, index=index) or curves.new(path, index=index))
    easing.accept(board)
    scene.frame_set(scene.frame_current, subframe=scene.frame_subframe)


def _key_zero(curve: bpy.types.FCurve) -> None:
    curve.keyframe_points.insert(bpy.context.scene.frame_float, 0.0).type = "KEYFRAME"


def layer_curve(key: bpy.types.ShapeKey) -> bpy.types.FCurve | None:
    curves = compat.curves_of(key.id_data) if layers.has_layer(key.id_data) else ()
    return curves.find(key.path_from_id("value")) if curves else None


def keyed_now(key: bpy.types.ShapeKey) -> bool:
    """Whether the hand layer has a key for it at the current frame."""
    curve, frame = layer_curve(key), bpy.context.scene.frame_float
    return curve is not None and any(abs(point.co.x - frame) < 0.01 for point in curve.keyframe_points)
