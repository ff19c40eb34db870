"""Makes a hand layer on shape keys play the same in every Blender. This module imports nothing heavy.

Blender stacks NLA strips on a property's default value, and Combine subtracts that default from each key. For a shape
key it is 1 in Blender 5.0 and 0 elsewhere. So this layer blends by Add, over a track that holds each of its shape keys
at 0. No default is then used, and the layer's keys are plain offsets.
"""

import json
from collections.abc import Iterable

import bpy

from ..blender import compat, records
from . import rest_track
from .strips import Channel, tracks_of

_VALUE = "].value"


def update_rest(keys: bpy.types.Key, keyed_in: tuple[int, ...]) -> None:
    """Turn the layer's new curves into offsets, and hold its shape keys at 0 beneath it. What plays stays the same.

    keyed_in: the version of Blender that inserted the keys of the new curves.
    """
    animation = keys.animation_data
    if not keys.is_editable or (animation.action and not animation.action.is_editable):
        return
    if animation.action_blend_type == "COMBINE" and not rest_track.track_of(keys):  # as 0.1.0 saved layers
        animation.use_tweak_mode = False
        _make_offsets(keys, compat.shape_key_default(bpy.data.version))
        animation.action_blend_type = "ADD"
    if animation.action_blend_type == "ADD" and not animation.use_tweak_mode:
        _make_offsets(keys, compat.shape_key_default(keyed_in))
        rest_track.add_track(keys)
        rest_track.hold(keys, layered_channels(keys))


def layered_channels(keys: bpy.types.Key) -> set[Channel]:
    """The shape keys that the layer moves, and those of layers that the user has pushed down."""
    pushed_down = [track for track in tracks_of(keys) if any(map(_is_layer, track.strips))]
    return {(path, 0) for path in set(_value_curves(keys)) | _played_paths(pushed_down)}


def _make_offsets(keys: bpy.types.Key, default: float) -> None:
    """Take the default value out of the curves that the action's record does not list yet."""
    animation, curves = keys.animation_data, _value_curves(keys)
    known = set(json.loads(records.read(animation.action, records.LAYER).get("offsets", "[]")))
    if known == set(curves):
        return
    beneath = _played_paths(animation.nla_tracks)
    for path in set(curves) - known if default else ():
        points = curves[path].keyframe_points
        if animation.action_blend_type == "COMBINE" and path in beneath:
            _shift([point for point in points if point.co.y != 0], -default)  # Key as Captured wrote the zeros
        elif animation.action_blend_type == "ADD" and path not in beneath:
            most = _slider_max(keys, path) - default + 1e-4
            _shift(points if all(point.co.y <= most for point in points) else (), default)  # else pasted from elsewhere
        curves[path].update()
    offsets = set(curves) | (known if animation.action.users > 1 else set())
    if offsets != known:
        records.update(animation.action, records.LAYER, offsets=json.dumps(sorted(offsets)))


def _is_layer(strip: bpy.types.NlaStrip) -> bool:
    return strip.blend_type == "ADD" and bool(records.read(strip.action, records.LAYER))


def _value_curves(keys: bpy.types.Key) -> dict[str, bpy.types.FCurve]:
    return {curve.data_path: curve for curve in compat.curves_of(keys) if curve.data_path.endswith(_VALUE)}


def _played_paths(tracks: Iterable[bpy.types.NlaTrack]) -> set[str]:
    return {curve.data_path for curve in rest_track.played_curves(tracks) if curve.data_path.endswith(_VALUE)}


def _slider_max(keys: bpy.types.Key, path: str) -> float:
    return next((key.slider_max for key in keys.key_blocks if key.path_from_id("value") == path), 1.0)


def _shift(points: Iterable[bpy.types.Keyframe], amount: float) -> None:
    for point in points:
        for place in (point.co, point.handle_left, point.handle_right):
            place.y += amount
