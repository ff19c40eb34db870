"""The hand layer: the user's keys, added to all that plays beneath them. This module imports nothing heavy.

From the bottom up, an owner's NLA stack has the rest track, its base, its clips, and the active action. The base is
the animation that the user gave it, such as a body's. It stays the active action until a clip or a layer needs the
room. With a layer, the active action, which takes every key that Blender inserts, is added to the stack: by Combine
on objects and bones, and on shape keys as `layer_rest` describes.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import bpy

from ..blender import compat
from . import easing, layer_rest, rest_track
from .strips import Channel, channels_of, clip_curves, clip_strips, stash, tracks_of

BASE_TRACK = "FaceTensor Base"
_BASE_TRACKS = (BASE_TRACK, "FaceTensor Capture")  # the second is its name in version 1
_ENDLESS_FRAMES = 100_000  # how far each way a cyclic action plays as a strip: over an hour at 24 a second


def has_layer(owner: bpy.types.ID) -> bool:
    return _base_track(owner) is not None


def add_layer(owner: bpy.types.ID) -> None:
    """Make sure that the next key on `owner` goes to its hand layer."""
    animation = owner.animation_data_create()
    animation.use_tweak_mode = False
    if not has_layer(owner):
        _begin_layer(owner, None)
    if animation.action is None:
        compat.assign_action(owner, bpy.data.actions.new(f"{owner.name} Hand Layer"))
    own_layer(owner)
    update_layer(owner)
    easing.watch(owner)


def own_layer(owner: bpy.types.ID) -> None:
    """Give a library override a copy of its library's hand layer, as keys in that one would not be saved."""
    if has_layer(owner) and (action := owner.animation_data.action) and action.library:
        compat.assign_action(owner, action.copy())


def make_room(owner: bpy.types.ID) -> bpy.types.Action | None:
    """Move an active action that would hide the clips beneath them, and return it. New keys then go to a layer."""
    animation = owner.animation_data
    if has_layer(owner) or not _hides_clips(owner, list(compat.curves_of(owner))):
        return None
    if animation.action_blend_type != "REPLACE":
        return None
    action, tracks = animation.action, tracks_of(owner)
    lowest = next(index for index, track in enumerate(tracks) if any(clip_strips([track])))
    _begin_layer(owner, tracks[lowest - 1] if lowest else None)
    return action


def update_layer(owner: bpy.types.ID, keyed_in: tuple[int, ...] = compat.VERSION) -> None:
    """Call this when the layer may have gained or lost curves. keyed_in: the version of Blender that made them."""
    if isinstance(owner, bpy.types.Key) and has_layer(owner):
        layer_rest.update_rest(owner, keyed_in)


def hold_rest(
    owner: bpy.types.ID, rests: Mapping[Channel, float] | None = None, shared: bpy.types.Action | None = None
) -> bpy.types.Action | None:
    """`rest_track.hold`, after the owner's clips have gained or lost curves."""
    on_shape_keys = isinstance(owner, bpy.types.Key) and has_layer(owner)
    return rest_track.hold(owner, layer_rest.layered_channels(owner) if on_shape_keys else None, rests, shared)


def remove_layer(owner: bpy.types.ID) -> None:
    """Stash the hand layer. The base is the active action again, unless it would hide a clip."""
    if (track := _base_track(owner)) is None:
        return
    animation = owner.animation_data
    animation.use_tweak_mode = False
    update_layer(owner)
    if len(compat.curves_of(owner)):
        stash(owner, animation)
    if _hides_clips(owner, base_curves(owner)):
        track.name, animation.action = "Own Animation", None
        animation.action_blend_type, animation.action_influence = "REPLACE", 1.0
    else:
        _pull_up(owner, track)
    hold_rest(owner)


@contextmanager
def lifted(owner: bpy.types.ID) -> Iterator[None]:
    """Inside this block the base is the active action, as if there were no layer."""
    if (track := _base_track(owner)) is None:
        yield
        return
    animation, tracks = owner.animation_data, tracks_of(owner)
    animation.use_tweak_mode = False
    update_layer(owner)
    action, slot, below = animation.action, compat.slot_of(animation), tracks[: tracks.index(track)]
    blend, influence = animation.action_blend_type, animation.action_influence
    _pull_up(owner, track)
    try:
        yield
    finally:
        _push_down(animation, below[-1] if below else None)
        compat.activate_action(animation, action, slot)
        animation.action_blend_type, animation.action_influence = blend, influence
        update_layer(owner)


def base_curves(owner: bpy.types.ID) -> list[bpy.types.FCurve]:
    """The curves of the base, whether or not a layer lies over it."""
    if (track := _base_track(owner)) is None:
        return list(compat.curves_of(owner))
    strip = _base_strip(track)
    return compat.curves_of_strip(strip) if strip else []


def own_curves(owner: bpy.types.ID) -> list[bpy.types.FCurve]:
    """The curves that play beneath the layer and are no clip's: the base's first, then those of the user's strips."""
    rest = rest_track.track_of(owner)
    tracks = [track for track in tracks_of(owner) if track != rest and not any(clip_strips([track]))]
    return base_curves(owner) + rest_track.played_curves(track for track in tracks if track != _base_track(owner))


def hand_made_curves(owner: bpy.types.ID) -> list[bpy.types.FCurve]:
    """All that play and are the user's: the layer's, and those beneath it."""
    return [*(compat.curves_of(owner) if has_layer(owner) else ()), *own_curves(owner)]


def captured_curves(owner: bpy.types.ID) -> list[bpy.types.FCurve]:
    """The curves of the base and of the clips."""
    return base_curves(owner) + clip_curves(owner)


def _hides_clips(owner: bpy.types.ID, curves: list[bpy.types.FCurve]) -> bool:
    return bool(channels_of(curves) & channels_of(clip_curves(owner)))


def _begin_layer(owner: bpy.types.ID, above: bpy.types.NlaTrack | None) -> None:
    animation, on_shape_keys = owner.animation_data, isinstance(owner, bpy.types.Key)
    if on_shape_keys:
        rest_track.add_track(owner)
    _push_down(animation, above)
    animation.action_blend_type, animation.action_influence = "ADD" if on_shape_keys else "COMBINE", 1.0
    animation.action_extrapolation, animation.use_nla = "HOLD", True


def _push_down(animation: bpy.types.AnimData, above: bpy.types.NlaTrack | None) -> None:
    """Put the active action on the base track, where it plays as it did."""
    track = animation.nla_tracks.new(prev=above)
    track.name = BASE_TRACK
    if animation.action is None:
        return
    first, last = animation.action.frame_range
    compat.add_action_strip(track, animation)
    strip = track.strips[0]
    curves = compat.curves_of_strip(strip)
    if any(curve.modifiers or curve.extrapolation != "CONSTANT" for curve in curves):
        first, last = first - _ENDLESS_FRAMES, last + _ENDLESS_FRAMES
    first = math.floor(min([first, *(curve.range()[0] for curve in curves)]))
    last = math.ceil(max([last, first + 1, *(curve.range()[1] for curve in curves)]))
    strip.use_sync_length = strip.select = False
    strip.action_frame_start, strip.action_frame_end, strip.frame_start_ui = first, last, first
    strip.blend_type, strip.extrapolation = animation.action_blend_type, "HOLD"
    if animation.action_influence < 1:
        strip.use_animated_influence, strip.influence = True, animation.action_influence
        strip.keyframe_insert("influence", frame=first)
    animation.action = None


def _pull_up(owner: bpy.types.ID, track: bpy.types.NlaTrack) -> None:
    """Make the base the active action. A track to which the user has added strips is left to them."""
    animation, strip = owner.animation_data, _base_strip(track)
    compat.activate_action(animation, strip.action if strip else None, compat.slot_of(strip))
    animation.action_blend_type, animation.action_influence = strip.blend_type if strip else "REPLACE", 1.0
    if len(track.strips) > 1:
        track.name = "Strips"
        track.strips.remove(track.strips[0])
    else:
        animation.nla_tracks.remove(track)


def _base_track(owner: bpy.types.ID) -> bpy.types.NlaTrack | None:
    tracks = owner.animation_data.nla_tracks if owner.animation_data else {}
    return next((tracks[name] for name in _BASE_TRACKS if name in tracks), None)


def _base_strip(track: bpy.types.NlaTrack) -> bpy.types.NlaStrip | None:
    return track.strips[0] if track.strips and track.strips[0].action else None
