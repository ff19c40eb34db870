"""Turning the one take of an actor with records of version 1 into a clip that plays the same.

There, a take's curves lay in each owner's active action, or beneath its hand layer, among the user's own. The action's
record `facetensor_keys` has a digest of each one's path and of its keys. On a character, the record's `written` has
each path's value at rest.
"""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ...core.face.arkit import NAMES
from ..animation import layers, rest_track, strips
from ..animation.clip_keys import note_part
from ..animation.clips import Clip, clips_of, new_clip, new_token
from ..animation.keys import curve_bytes
from ..animation.motion import rotation_path, rotation_table
from ..animation.spans import Span
from ..animation.strips import Channel
from ..animation.timeline import DOUBT, DOUBTS, FOUND, GAPS, LOST, note_marks
from ..blender import compat, records
from ..character.members import RECORD, choices_of, store_choices
from .camera import footage_backgrounds
from .stance import note_stance
from .target import Target

_KEYS, _DOUBTS = "facetensor_keys", "facetensor_doubts"
_Taken = tuple[bpy.types.Action, object, bool]
"""An action with a take's curves alone, its slot, and whether the user has changed them."""


def migrate(scene: bpy.types.Scene, target: Target) -> None:
    """Do nothing unless the target's records are of version 1."""
    root, record = target.root, records.read(target.root, records.STAGING)
    if "start" not in record:
        return
    old = root[records.STAGING].to_dict()
    del root[records.STAGING]
    clip = new_clip(root)
    clip.update(**{name: old.get(name) for name in ("take", "start", "rate", "moving", "anchor", "camera_at")})
    clip.update(token=new_token(), migrated=True)
    others = (each for each in (*scene.objects, *bpy.data.armatures) if "written" in records.read(each, RECORD))
    outside = [each for each in others if each not in target.owners and _acted_with(each, target)]
    clip.update(outside={str(index): each for index, each in enumerate(outside)} or None)
    _make_strips(clip, [each for each in (*target.owners, *outside) if each.is_editable], old)
    _claim_footage(scene, clip, old)
    _claim_markers(scene, clip, GAPS, [(name, frame) for frame in old.get("markers", ()) for name in (LOST, FOUND)])
    _claim_markers(scene, clip, DOUBTS, [(DOUBT, frame) for frame in root.get(_DOUBTS, {}).get("frames", ())])
    root.pop(_DOUBTS, None)


def keep_true_scale(target: Target) -> None:
    """Clips of an earlier release were solved to true scale. So that they play on alike, their character stays so.

    Such a target is known by having clips and no stance.
    """
    if clips_of(root := target.root) and "stance" not in records.read(root, RECORD):
        if not target.head:
            store_choices(root, replace(choices_of(root), true_scale=True))
        note_stance(target)


def _acted_with(other: bpy.types.ID, target: Target) -> bool:
    """Whether something drives the target's shape keys."""
    drivers = (
        curve.driver for owner in target.owners if owner.animation_data for curve in owner.animation_data.drivers
    )
    sources = {each.id for driver in drivers for variable in driver.variables for each in variable.targets}
    return other in sources or any(getattr(source, "data", None) == other for source in sources)


def _make_strips(clip: Clip, owners: list[bpy.types.ID], old: Mapping[str, Any]) -> None:
    taken = {owner: found for owner in owners if owner.animation_data and (found := _take_out(owner))}
    ranges = [action.curve_frame_range for action, _, _ in taken.values()] or [(old["start"],) * 2]
    first, last = min(each[0] for each in ranges), max(each[1] for each in ranges)
    span = Span(math.floor(first), math.floor(first), max(math.ceil(last), math.floor(first) + 1))
    clip.update(first=first, last=last)
    clip.spans = [span]
    for owner, (action, slot, changed) in taken.items():
        rest_track.add_track(owner)
        (strip,) = strips.add_strips(owner, clip.name, action, slot, [span])
        strip.extrapolation = "HOLD"
        note_part(clip, action, slot, strips.FACE, () if changed else compat.curves_of_strip(strip))
        layers.hold_rest(owner, _rests(owner, old if owner == clip.actor else {}))
    for owner in (owner for owner in owners if "written" in records.read(owner, RECORD)):
        records.update(owner, RECORD, written=None)


def _take_out(owner: bpy.types.ID) -> _Taken | None:
    """Move the take's curves from the owner's base to an action of their own."""
    with layers.lifted(owner):
        animation = owner.animation_data
        animation.use_tweak_mode = False
        whole, digests = animation.action, dict(records.read(animation.action, _KEYS).get("digests", {}))
        written = {channel: same for channel, same in _written(owner, digests).items() if channel[0] != '["intensity"]'}
        if not written or not whole.is_editable:
            return None
        name = whole.name
        rest = whole.copy() if len(written) < len(compat.curves_of(owner)) else None
        compat.assign_action(owner, taken := whole.copy())
        _keep_curves(owner, written, True)
        slot = compat.slot_of(animation)
        if rest:
            compat.assign_action(owner, rest)
            _keep_curves(owner, written, False)
        else:
            animation.action = None
        strips.remove_unused([whole])
        taken.name = name
        for action in filter(None, (taken, rest)):
            del action[_KEYS]
    return taken, slot, not all(written.values())


def _keep_curves(owner: bpy.types.ID, channels: Mapping[Channel, bool], among: bool) -> None:
    curves = compat.curves_of(owner)
    for curve in [curve for curve in curves if ((curve.data_path, curve.array_index) in channels) != among]:
        curves.remove(curve)


def _written(owner: bpy.types.ID, digests: Mapping[str, str]) -> dict[Channel, bool]:
    """The channels that a take wrote, and whether each is unchanged. A renamed one is known by its keys."""
    paths = [*json.loads(records.read(owner, RECORD).get("written", "{}"))]
    present = {curve.data_path for curve in compat.curves_of(owner)}
    lost = [path for path in paths or (f'key_blocks["{name}"].value' for name in NAMES) if path not in present]
    found = {}
    for curve in compat.curves_of(owner) if digests else ():
        traits = f"{len(curve.modifiers)}{curve.extrapolation}".encode() + curve_bytes(curve)
        for path in (curve.data_path, *lost):
            name = f"{path}{curve.array_index}".encode()
            same = digests.get(_digest(name)) == _digest(name + traits)
            if same or (path == curve.data_path and _digest(name) in digests and (not paths or path in paths)):
                found[curve.data_path, curve.array_index] = same
                break
    return found


def _digest(data: bytes) -> str:
    return hashlib.blake2b(data, digest_size=8).hexdigest()


def _rests(owner: bpy.types.ID, old: Mapping[str, Any]) -> dict[Channel, float]:
    stance = json.loads(records.read(owner, RECORD).get("written", "{}"))
    if "anchor" in old:
        place, turn, _ = Matrix(np.reshape(old["anchor"], (4, 4))).decompose()
        stance |= {"location": place[:], rotation_path(owner): rotation_table(np.array([turn]), owner.rotation_mode)[0]}
    rests = {(curve.data_path, 0): 1.0 for curve in strips.clip_curves(owner) if curve.data_path.endswith("quaternion")}
    return rests | {(path, index): float(at) for path in stance for index, at in enumerate(np.ravel(stance[path]))}


def _claim_footage(scene: bpy.types.Scene, clip: Clip, old: Mapping[str, Any]) -> None:
    """Of an actor and its copies, the first to ask gets them."""
    source, camera = records.read(clip.take, records.TAKE).get("source", ""), old.get("camera")
    if camera and not records.read(camera, records.OWNER):
        clip.update(camera=camera)
        clip.claim(camera)
        for background in footage_backgrounds(camera):
            records.update(background.clip, records.FOOTAGE, source=source)
    strip = compat.all_strips_of(scene).get(old["sound"]) if old.get("sound") else None
    if strip is not None and strip.type == "SOUND" and strip.sound and not records.read(strip.sound, records.OWNER):
        clip.claim(strip.sound)
        records.update(strip.sound, records.FOOTAGE, source=source, delay=round(strip.frame_start - old["start"]))


def _claim_markers(scene: bpy.types.Scene, clip: Clip, kind: str, marks: list[tuple[str, int]]) -> None:
    sets = records.read(scene, records.MARKERS).get("sets", {}).values()
    claimed = [tuple(mark) for each in sets for mark in json.loads(each["marks"])]
    present = [(marker.name, marker.frame) for marker in scene.timeline_markers]
    note_marks(scene, clip, kind, [mark for mark in marks if present.count(mark) > claimed.count(mark)])
