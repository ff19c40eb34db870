"""The NLA track that holds what clips and the hand layer move at its resting value. This module imports nothing heavy.

Where no strip plays a channel, Blender gives it its default: that would take the user's pose from a bone, and in
Blender 5.0 it sets a shape key to 1.
"""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress

import bpy

from ..blender import compat
from ..blender.paths import set_channel
from .strips import REST_TRACK, Channel, channels_of, clip_curves, clip_strips, remove_unused, tracks_of


def track_of(owner: bpy.types.ID) -> bpy.types.NlaTrack | None:
    """The topmost, as a library override may have its library's as well."""
    named = (track for track in tracks_of(owner)[::-1] if track.name.startswith(REST_TRACK))
    return next(
        (track for track in named if not any(each.action and each.action.library for each in track.strips)), None
    )


def add_track(owner: bpy.types.ID) -> bpy.types.NlaTrack:
    """Call this before adding the tracks that need it, as a new track lies on top."""
    if (track := track_of(owner)) is None:
        track = owner.animation_data_create().nla_tracks.new()
        track.name = REST_TRACK
    return track


def held(owner: bpy.types.ID) -> dict[Channel, float]:
    strips = track.strips if (track := track_of(owner)) else ()
    curves = (curve for strip in strips for curve in compat.curves_of_strip(strip))
    return {(curve.data_path, curve.array_index): curve.evaluate(0) for curve in curves}


def played_curves(tracks: Iterable[bpy.types.NlaTrack]) -> list[bpy.types.FCurve]:
    strips = (strip for track in tracks if not track.mute for strip in track.strips if not strip.mute)
    return [curve for strip in strips for curve in compat.curves_of_strip(strip) if not curve.mute]


def hold(
    owner: bpy.types.ID,
    layered: Collection[Channel] | None,
    rests: Mapping[Channel, float] | None = None,
    shared: bpy.types.Action | None = None,
) -> bpy.types.Action | None:
    """Hold the channels of the owner's clips and no others, as an animated property can no longer be dialled in.

    A channel that is let go is left at rest, and one that the user's tracks play beneath is left to them.
    layered: more channels to hold, for a hand layer that needs the track; None if there is no such layer.
    rests: the values of channels that are not held yet; 0 otherwise. shared: an action with room for more slots.
    Returns the action to share with the next owner.
    """
    if (track := track_of(owner)) is None:
        return shared
    before, tracks = held(owner), tracks_of(owner)
    wanted = channels_of(clip_curves(owner)).union(layered or ())
    wanted -= channels_of(played_curves(each for each in tracks[: tracks.index(track)] if not any(clip_strips([each]))))
    if wanted != before.keys():
        actions = [strip.action for strip in track.strips]
        for strip in list(track.strips):
            track.strips.remove(strip)
        remove_unused(actions)
        values = {**(rests or {}), **before}
        shared = _key(owner, track, {channel: values.get(channel, 0.0) for channel in wanted}, shared)
        for channel in before.keys() - wanted:
            with suppress(ValueError):  # the key or the bone has gone since
                set_channel(owner, *channel, before[channel])
    if layered is None and not wanted and not clip_curves(owner):
        owner.animation_data.nla_tracks.remove(track)
    return shared


def _key(
    owner: bpy.types.ID, track: bpy.types.NlaTrack, values: Mapping[Channel, float], shared: bpy.types.Action | None
) -> bpy.types.Action | None:
    if not values:
        return shared
    name = getattr(owner, "user", owner).name
    action = compat.action_for(f"{name} Rest", shared)
    slot, channels = compat.add_slot(action, owner, name)
    for (path, index), value in sorted(values.items()):
        channels.fcurves.new(path, index=index).keyframe_points.insert(0, value)
    strip = track.strips.new("Rest", 0, action)
    compat.activate_action(strip, action, slot)
    strip.blend_type, strip.extrapolation, strip.select = "REPLACE", "HOLD", False
    return action
