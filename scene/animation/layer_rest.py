"""Makes a hand layer on shape keys play the same in every Blender. This module imports nothing heavy.

Blender stacks NLA strips on a property's default value, and Combine subtracts that default from each key. For a shape
key it is 1 in Blender 5.0 and 0 elsewhere. So this layer blends by Add, over a track that holds each of its shape keys
at 0. No default is then used, and the layer's keys are plain offsets.
"""

import json
from collections.abc import Iterable

import bpy

from ..blender import compat, records

REST_TRACK = "FaceTensor Rest"
_VALUE = "].value"


def add_rest(keys: bpy.types.Key) -> None:
    """Begin a layer. Call this before the capture is pushed down, as a new track lies on top."""
    if REST_TRACK not in keys.animation_data.nla_tracks:
        keys.animation_data.nla_tracks.new().name = REST_TRACK


def remove_rest(keys: bpy.types.Key) -> None:
    if (track := keys.animation_data.nla_tracks.get(REST_TRACK)) is not None:
        _clear(track)
        keys.animation_data.nla_tracks.remove(track)


def update_rest(keys: bpy.types.Key, keyed_in: tuple[int, ...]) -> None:
    """Turn the layer's new curves into offsets, and hold its shape keys at 0 beneath it. What plays stays the same.

    keyed_in: the version of Blender that inserted the keys of the new curves.
    """
    animation = keys.animation_data
    if not keys.is_editable or (animation.action and not animation.action.is_editable):
        return
    if animation.action_blend_type == "COMBINE" and REST_TRACK not in animation.nla_tracks:  # as 0.1.0 saved layers
        animation.use_tweak_mode = False
        _make_offsets(keys, compat.shape_key_default(bpy.data.version))
        animation.action_blend_type = "ADD"
    if animation.action_blend_type == "ADD" and not animation.use_tweak_mode:
        _make_offsets(keys, compat.shape_key_default(keyed_in))
        add_rest(keys)
        tracks = list(animation.nla_tracks)
        place = animation.nla_tracks.find(REST_TRACK)
        pushed_down = [track for track in tracks[place:] if any(map(_is_layer, track.strips))]
        added = set(_value_curves(keys)) | _played_paths(pushed_down)
        _hold_at_zero(keys, tracks[place], added - _played_paths(tracks[:place]))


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


def _hold_at_zero(keys: bpy.types.Key, track: bpy.types.NlaTrack, paths: set[str]) -> None:
    """Key these paths at 0 on the track, and no others, as an animated shape key can no longer be dialled in."""
    if paths == {curve.data_path for strip in track.strips for curve in compat.curves_of_strip(strip)}:
        return
    _clear(track)
    if paths:
        strip = track.strips.new("Rest", 0, bpy.data.actions.new(f"{keys.name} Rest"))
        curves = compat.new_curves_of_strip(strip, keys)
        for path in sorted(paths):
            curves.new(path).keyframe_points.insert(0, 0.0)
        strip.blend_type, strip.extrapolation = "REPLACE", "HOLD"


def _clear(track: bpy.types.NlaTrack) -> None:
    for strip in list(track.strips):
        action = strip.action
        track.strips.remove(strip)
        if action and not action.users:
            bpy.data.actions.remove(action)


def _is_layer(strip: bpy.types.NlaStrip) -> bool:
    return strip.blend_type == "ADD" and bool(records.read(strip.action, records.LAYER))


def _value_curves(keys: bpy.types.Key) -> dict[str, bpy.types.FCurve]:
    return {curve.data_path: curve for curve in compat.curves_of(keys) if curve.data_path.endswith(_VALUE)}


def _played_paths(tracks: Iterable[bpy.types.NlaTrack]) -> set[str]:
    strips = (strip for track in tracks if not track.mute for strip in track.strips if not strip.mute)
    curves = (curve for strip in strips for curve in compat.curves_of_strip(strip))
    return {curve.data_path for curve in curves if curve.data_path.endswith(_VALUE) and not curve.mute}


def _slider_max(keys: bpy.types.Key, path: str) -> float:
    return next((key.slider_max for key in keys.key_blocks if key.path_from_id("value") == path), 1.0)


def _shift(points: Iterable[bpy.types.Keyframe], amount: float) -> None:
    for point in points:
        for place in (point.co, point.handle_left, point.handle_right):
            place.y += amount
