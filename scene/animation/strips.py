"""The NLA strips of clips. This module imports nothing heavy.

A clip has a strip for each part of it on each object or set of shape keys that it moves. They are known by a token in
their action's record, so names and tracks are the user's to change.
"""

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any, NamedTuple

import bpy

from ..blender import compat, records
from .spans import Point, Span, same_spans

Channel = tuple[str, int]
"""An F-curve's data path and array index."""

REST_TRACK = "FaceTensor Rest"
FACE, HEAD, INTENSITY = "Face", "Head", "Intensity"
"""The parts of a clip. The head's motion is added to what plays beneath it, and the others replace that."""


class Lane(NamedTuple):
    """The strips of one part of a clip on one owner, in the order of time. There are several once it is split."""

    owner: bpy.types.ID
    part: str
    strips: list[bpy.types.NlaStrip]

    @property
    def spans(self) -> list[Span]:
        return [_span_of(strip, _track_of(self.owner, strip)) for strip in self.strips]


def tracks_of(owner: bpy.types.ID) -> list[bpy.types.NlaTrack]:
    """From the bottom up."""
    return list(owner.animation_data.nla_tracks) if owner.animation_data else []


def is_stash(track: bpy.types.NlaTrack) -> bool:
    return bool(track.mute and track.lock)


def slot_key(slot: Any) -> str:  # noqa: ANN401
    return str(slot.handle) if slot else ""


def noted(strip: bpy.types.NlaStrip) -> tuple[str, str, str]:
    """A strip's token, part and digest. They are empty unless it is of a clip of this file."""
    record = records.read(strip.action, records.CLIP) if strip.action and not strip.action.library else {}
    note = json.loads(record.get("parts", "{}")).get(slot_key(compat.slot_of(strip)))
    return (record["token"], note[0], note[1]) if note else ("", "", "")


def clip_strips(tracks: Iterable[bpy.types.NlaTrack]) -> Iterator[bpy.types.NlaStrip]:
    return (strip for track in tracks if not is_stash(track) for strip in track.strips if noted(strip)[0])


def channels_of(curves: Iterable[bpy.types.FCurve]) -> set[Channel]:
    return {(curve.data_path, curve.array_index) for curve in curves}


def clip_curves(owner: bpy.types.ID) -> list[bpy.types.FCurve]:
    """The curves of all the clips on an owner."""
    return [curve for strip in clip_strips(tracks_of(owner)) for curve in compat.curves_of_strip(strip)]


def lanes_with_token(owners: Iterable[bpy.types.ID], token: str) -> list[Lane]:
    found: dict[tuple[bpy.types.ID, str], list[bpy.types.NlaStrip]] = {}
    for owner in dict.fromkeys(owners):
        for strip in sorted(clip_strips(tracks_of(owner)), key=lambda strip: strip.frame_start):
            if (note := noted(strip))[0] == token:
                found.setdefault((owner, note[1]), []).append(strip)
    return [Lane(*key, strips) for key, strips in found.items()]


def add_strips(
    owner: bpy.types.ID, name: str, action: bpy.types.Action, slot: object, spans: Sequence[Span], above: object = None
) -> list[bpy.types.NlaStrip]:
    """Play an action over these spans, on a new track: the top one, or else the next `above` this one."""
    tracks, made = owner.animation_data_create().nla_tracks, list[bpy.types.NlaStrip]()
    for span in spans:
        if not made or span.frame_start < made[-1].frame_end - 1e-3:
            above = track = tracks.new(prev=above)
            track.name = name
        made.append(track.strips.new(name, math.ceil(span.frame_start), action))
        compat.activate_action(made[-1], action, slot)
        made[-1].name, made[-1].extrapolation, made[-1].select = name, "NOTHING", False
        _set_span(made[-1], span)
    return made


def place(lane: Lane, spans: Sequence[Span], restack: bool = False) -> None:
    """Give a lane these spans. A strip that is alone on its track is changed in place.

    restack: put several strips on tracks of their own even if they lie right. Then a later one covers an earlier one,
    and both cover the same other clips, on every mesh.
    """
    first, tracks = lane.strips[0], tracks_of(lane.owner)
    floor = max((index for index, each in enumerate(tracks) if each.name.startswith(REST_TRACK)), default=0)
    own = (each for each in tracks[floor:] if any(strip in lane.strips for strip in each.strips))
    track = next(own, tracks[-1])  # Blender may put a copy of a strip beneath the rest track
    lies_right = same_spans(lane.spans, spans)
    if lies_right and (not restack or list(track.strips) == lane.strips):
        return
    if len(spans) == len(lane.strips) == 1 and list(track.strips) == lane.strips:
        _set_span(first, spans[0])
        track.mute &= spans[0].mute
        return
    made = add_strips(lane.owner, first.name, first.action, compat.slot_of(first), spans, track)
    for strip, old in zip(made, lane.strips if len(spans) == len(lane.strips) else repeat(first), strict=False):
        compat.activate_action(strip, old.action, compat.slot_of(old))
        strip.blend_type, strip.extrapolation, strip.select = old.blend_type, old.extrapolation, old.select
    name = first.name
    remove_strips(lane.owner, lane.strips)
    made[0].name = name


def remove_strips(owner: bpy.types.ID, strips: Iterable[bpy.types.NlaStrip]) -> None:
    """Remove strips, and the tracks that they leave empty."""
    for strip in strips:
        track = _track_of(owner, strip)
        track.strips.remove(strip)
        if not track.strips:
            owner.animation_data.nla_tracks.remove(track)


def remove_unused(actions: Iterable[bpy.types.Action | None]) -> None:
    for action in set(actions):
        if action and not action.users:
            bpy.data.actions.remove(action)


def stash(owner: bpy.types.ID, player: "bpy.types.AnimData | bpy.types.NlaStrip") -> None:
    """Keep the action that an owner or a strip of it plays on a muted track, as Blender's own Stash does."""
    track, action = owner.animation_data.nla_tracks.new(), player.action
    first, last = action.frame_range
    strip = track.strips.new(action.name, math.floor(first), action)
    compat.activate_action(strip, action, compat.slot_of(player))
    _set_span(strip, Span(first, first, max(last, first + 1)))
    strip.blend_type = getattr(player, "blend_type", None) or player.action_blend_type
    track.name, track.mute, track.lock = "[Action Stash]", True, True


def _track_of(owner: bpy.types.ID, strip: bpy.types.NlaStrip) -> bpy.types.NlaTrack:
    return next(track for track in tracks_of(owner) if strip in track.strips.values())


def _influence_of(strip: bpy.types.NlaStrip) -> bpy.types.FCurve | None:
    return strip.fcurves.find("influence") if strip.use_animated_influence else None


def _span_of(strip: bpy.types.NlaStrip, track: bpy.types.NlaTrack) -> Span:
    curve, names = _influence_of(strip), Span._fields[:-2]
    keys = tuple(
        Point(key.co[:], key.handle_left[:], key.handle_right[:], *(getattr(key, name) for name in Point._fields[3:]))
        for key in (curve.keyframe_points if curve else ())
    )
    return Span._make((*(getattr(strip, name) for name in names), strip.mute or track.mute, keys))


def _set_influence(strip: bpy.types.NlaStrip, keys: Sequence[Point]) -> None:
    strip.use_animated_influence = bool(keys)
    if curve := _influence_of(strip):
        curve.keyframe_points.clear()
        curve.keyframe_points.add(len(keys))
        for point, key in zip(curve.keyframe_points, keys, strict=True):
            for name in Point._fields[::-1]:
                setattr(point, name, getattr(key, name))
        curve.update()


def _set_span(strip: bpy.types.NlaStrip, span: Span) -> None:
    """The order counts, as Blender holds each of these within what the others allow."""
    strip.use_sync_length = strip.use_auto_blend = False
    strip.blend_in = strip.blend_out = 0
    strip.action_frame_end = max(span.action_frame_end, strip.action_frame_end)
    strip.action_frame_start, strip.action_frame_end = span.action_frame_start, span.action_frame_end
    strip.scale, strip.repeat, strip.frame_start_ui = span.scale, span.repeat, span.frame_start
    strip.blend_in, strip.blend_out = span.blend_in, span.blend_out
    strip.use_reverse, strip.mute = span.use_reverse, span.mute
    _set_influence(strip, span.influence)
