"""Writing a clip's curves as actions and strips, without losing keys that cannot be made again."""

import hashlib
import json
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

import bpy

from ...core.arrays import Array
from ..blender import compat, records
from . import layers, rest_track, strips
from .clips import Clip, new_token
from .keys import curve_bytes, fill_curves
from .strips import Channel, Lane


@dataclass(frozen=True, eq=False)
class Part:
    """The curves of one part of a clip on one owner.

    values: (T,) for each channel. rests: each channel's value where no clip plays. groups: each path's group.
    contacts: the rows on which lips or teeth meet, or lips round. Key reduction leaves the mouth its keys there.
    """

    owner: bpy.types.ID
    name: str
    values: dict[Channel, Array] = field(default_factory=dict)
    rests: dict[Channel, float] = field(default_factory=dict)
    groups: dict[str, str] = field(default_factory=dict)
    contacts: Array | Sequence[int] = ()


def lanes_of(clip: Clip, owners: Iterable[bpy.types.ID]) -> list[Lane]:
    """owners: all that is part of the actor."""
    others = filter(None, clip.outside.values())
    outside = (each for each in others if records.read(each, records.BOARD).get("actor", clip.actor) == clip.actor)
    return strips.lanes_with_token((*owners, *outside), clip.token)


def write_clip(
    clip: Clip, owners: Collection[bpy.types.ID], parts: Sequence[Part], frames: Array, keep: bool
) -> list[str]:
    """Give a clip these curves in place of all it had. Returns what the user should be told.

    Its old curves are stashed if the user has changed them, or if they are to `keep`.
    """
    for owner in (*owners, *(part.owner for part in parts)):
        if owner.animation_data:
            owner.animation_data.use_tweak_mode = False
    old = {(lane.owner, lane.part): lane for lane in lanes_of(clip, owners)}
    old_actions = [strip.action for lane in old.values() for strip in lane.strips]
    for lane in old.values():
        _stash(lane, keep)
    clip.token, clip.outside = new_token(), {}
    actions = add_parts(clip, owners, parts, frames, old)
    for lane in old.values():
        strips.remove_strips(lane.owner, lane.strips)
    strips.remove_unused(old_actions)
    for action in actions:
        if len(actions) == 1:
            action.name = clip.name
        elif (plain := re.sub(r"\.\d+$", "", action.name)) not in bpy.data.actions:  # the old one had that name
            action.name = plain
    clip.migrated = False
    clip.lanes = sum(part.name == strips.FACE for part in parts), len(owners)
    return settle([*(lane.owner for lane in old.values()), *(part.owner for part in parts)], parts)


def add_parts(
    clip: Clip,
    owners: Collection[bpy.types.ID],
    parts: Sequence[Part],
    frames: Array,
    spare: dict[tuple[bpy.types.ID, str], Lane],
) -> set[bpy.types.Action]:
    """Key parts of a clip. The strips of a `spare` lane serve again, and it is taken out of these."""
    action, actions, outside, spans = None, set(), dict(clip.outside), clip.spans
    for part in parts:
        owner, label = part.owner, f"{getattr(part.owner, 'user', part.owner).name} {part.name}"
        action = compat.action_for(f"{clip.name} {label}", action)
        slot, channels = compat.add_slot(action, owner, label)
        kept = {path: part.contacts for path, group in part.groups.items() if group.lower() in ("jaw", "mouth")}
        for curve in fill_curves(channels.fcurves, frames, part.values, kept=kept):
            if group := part.groups.get(curve.data_path):
                curve.group = channels.groups.get(group) or channels.groups.new(group)
        note_part(clip, action, slot, part.name, channels.fcurves)
        rest_track.add_track(owner)
        name = clip.name if part.name == strips.FACE else f"{clip.name} {part.name}"
        lane = spare.pop((owner, part.name), None)
        for strip in lane.strips if lane else strips.add_strips(owner, name, action, slot, spans):
            compat.activate_action(strip, action, slot)
            strip.name, strip.blend_type = name, "COMBINE" if part.name == strips.HEAD else "REPLACE"
            strip.extrapolation = "NOTHING" if clip.migrated else strip.extrapolation
        if lane:
            strips.place(lane, spans)
        owner.animation_data.use_nla = True
        actions.add(action)
        if owner not in owners and owner not in outside.values():
            outside[str(len(outside))] = owner
    clip.outside = outside
    return actions


def note_part(
    clip: Clip, action: bpy.types.Action, slot: object, name: str, curves: Iterable[bpy.types.FCurve]
) -> None:
    """Mark a slot of an action as a part of a clip, with its curves as they were written."""
    parts = json.loads(records.read(action, records.CLIP).get("parts", "{}"))
    parts[strips.slot_key(slot)] = name, _digest(curves)
    records.update(action, records.CLIP, token=clip.token, parts=json.dumps(parts))


def settle(owners: Iterable[bpy.types.ID], parts: Sequence[Part] = ()) -> list[str]:
    """Bring the rest track and the base into line with the clips. Returns what the user should be told."""
    notes, shared = [], None
    for owner in dict.fromkeys(owners):
        layers.own_layer(owner)
        if action := layers.make_room(owner):
            notes.append(f"{action.name}: now plays beneath the clips, on the NLA track {layers.BASE_TRACK}")
        rests = {channel: rest for part in parts if part.owner == owner for channel, rest in part.rests.items()}
        shared = layers.hold_rest(owner, rests, shared)
    return list(dict.fromkeys(notes))


def remove_lanes(lanes: Sequence[Lane], keep: bool) -> None:
    """Take strips off the timeline. Their curves are stashed as in `write_clip`."""
    actions = [strip.action for lane in lanes for strip in lane.strips]
    for lane in lanes:
        lane.owner.animation_data.use_tweak_mode = False
        _stash(lane, keep)
        strips.remove_strips(lane.owner, lane.strips)
    strips.remove_unused(actions)
    settle(lane.owner for lane in lanes)


def is_edited(lane: Lane) -> bool:
    """Whether the user has changed its keys."""
    return any(_digest(compat.curves_of_strip(strip)) != strips.noted(strip)[2] for strip in lane.strips)


def _stash(lane: Lane, keep: bool) -> None:
    """Curves that the owner has in a stash already are not stashed again."""
    for strip in lane.strips:
        digest = _digest(compat.curves_of_strip(strip))
        if keep or is_edited(lane):
            stashed = (
                each for track in strips.tracks_of(lane.owner) if strips.is_stash(track) for each in track.strips
            )
            if digest not in (_digest(compat.curves_of_strip(each)) for each in stashed):
                strips.stash(lane.owner, strip)


def _digest(curves: Iterable[bpy.types.FCurve]) -> str:
    """It leaves out the paths, which change with a key's or a bone's name."""
    each = (f"{len(curve.modifiers)}{curve.extrapolation}".encode() + curve_bytes(curve) for curve in curves)
    return hashlib.blake2b(b"".join(sorted(each)), digest_size=8).hexdigest()
