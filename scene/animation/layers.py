"""The hand layer: the user's keys, added to a capture that plays beneath them.

Without a layer the capture is its owner's active action. With one, it lies on an NLA track, and the active action,
which takes every key that Blender inserts, is added to it: by Combine on objects and bones, and on shape keys as
`layer_rest` describes. This module imports nothing heavy.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import bpy

from ..blender import compat
from . import layer_rest

CAPTURE_TRACK = "FaceTensor Capture"


def has_layer(owner: bpy.types.ID) -> bool:
    return owner.animation_data is not None and CAPTURE_TRACK in owner.animation_data.nla_tracks


def add_layer(owner: bpy.types.ID) -> None:
    """Make sure that the next key on `owner` goes to its hand layer."""
    animation = owner.animation_data_create()
    animation.use_tweak_mode = False
    if not has_layer(owner):
        on_shape_keys = isinstance(owner, bpy.types.Key)
        if on_shape_keys:
            layer_rest.add_rest(owner)
        _push_down(animation)
        animation.action_blend_type, animation.action_influence = "ADD" if on_shape_keys else "COMBINE", 1.0
        animation.action_extrapolation, animation.use_nla = "HOLD", True
    if animation.action is None:
        compat.assign_action(owner, bpy.data.actions.new(f"{owner.name} Hand Layer"))
    update_layer(owner)


def update_layer(owner: bpy.types.ID, keyed_in: tuple[int, ...] = compat.VERSION) -> None:
    """Call this when the layer may have gained or lost curves. keyed_in: the version of Blender that made them."""
    if isinstance(owner, bpy.types.Key) and has_layer(owner):
        layer_rest.update_rest(owner, keyed_in)


def remove_layer(owner: bpy.types.ID) -> None:
    """Stash the hand layer, and make the capture the active action again."""
    if has_layer(owner):
        owner.animation_data.use_tweak_mode = False
        update_layer(owner)
        if len(compat.curves_of(owner)):
            stash(owner.animation_data)
        _pull_up(owner.animation_data)
        layer_rest.remove_rest(owner)


@contextmanager
def lifted(owner: bpy.types.ID) -> Iterator[None]:
    """Inside this block the capture is the active action, as if there were no layer."""
    if not has_layer(owner):
        yield
        return
    animation = owner.animation_data
    animation.use_tweak_mode = False
    update_layer(owner)
    action, slot = animation.action, compat.slot_of(animation)
    blend, influence = animation.action_blend_type, animation.action_influence
    _pull_up(animation)
    try:
        yield
    finally:
        _push_down(animation)
        compat.activate_action(animation, action, slot)
        animation.action_blend_type, animation.action_influence = blend, influence
        update_layer(owner)


def captured_curves(owner: bpy.types.ID) -> list[bpy.types.FCurve]:
    """The curves of the capture, whether or not a layer lies over it."""
    if not has_layer(owner):
        return list(compat.curves_of(owner))
    strip = _capture_strip(owner.animation_data)
    return compat.curves_of_strip(strip) if strip else []


def stash(animation: bpy.types.AnimData) -> None:
    """Keep the active action on a muted NLA track, as Blender's own Stash does."""
    track = animation.nla_tracks.new()
    track.name = "[Action Stash]"
    compat.add_action_strip(track, animation)
    track.strips[0].blend_type = animation.action_blend_type
    track.mute = track.lock = True


def _push_down(animation: bpy.types.AnimData) -> None:
    track = animation.nla_tracks.new()
    track.name = CAPTURE_TRACK
    if animation.action is None:
        return
    first, last = animation.action.frame_range
    compat.add_action_strip(track, animation)
    strip = track.strips[0]
    strip.use_sync_length = False
    strip.action_frame_start, strip.action_frame_end = int(first), max(math.ceil(last), int(first) + 1)
    strip.blend_type, strip.extrapolation = animation.action_blend_type, "HOLD"
    animation.action = None


def _pull_up(animation: bpy.types.AnimData) -> None:
    """Make the capture the active action. A track to which the user has added strips is left to them."""
    track, strip = animation.nla_tracks[CAPTURE_TRACK], _capture_strip(animation)
    compat.activate_action(animation, strip.action if strip else None, compat.slot_of(strip))
    animation.action_blend_type, animation.action_influence = strip.blend_type if strip else "REPLACE", 1.0
    if len(track.strips) > 1:
        track.name = "Strips"
        track.strips.remove(track.strips[0])
    else:
        animation.nla_tracks.remove(track)


def _capture_strip(animation: bpy.types.AnimData) -> bpy.types.NlaStrip | None:
    strips = animation.nla_tracks[CAPTURE_TRACK].strips
    return strips[0] if strips and strips[0].action else None
