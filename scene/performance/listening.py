"""Filling the frames between a target's lines with listening."""

import math
from collections.abc import Iterator

import bpy
import numpy as np

from ...core.editing.cleanup import edited
from ...core.editing.listening import MOST_SECONDS, Neighbour, listening
from ...core.errors import InputError
from ...core.face import arkit
from ...core.retarget.arkit_weights import as_arkit
from ...core.retarget.turns import head_turns
from ..animation.clips import Clip, active_clip, clips_of
from ..animation.takes import kept_take, row_at
from ..blender.timing import scene_rate
from .perform import add_clip, bring_up_to_date, key_again
from .shot import set_spans
from .target import Staging, Target

_SHORTEST_FRAMES = 3


def add_listening(scene: bpy.types.Scene, target: Target, start: int, end: int, seed: int, amount: float) -> list[str]:
    """Add a clip for each stretch of these frames that has none. It looks where the line beside it looks."""
    root, rate, scene_end = target.root, scene_rate(scene), scene.frame_end
    if end < start or end - start > MOST_SECONDS * rate:
        raise InputError("Listening", f"must end after it starts, and last {MOST_SECONDS // 60} minutes at most")
    notes = bring_up_to_date(scene, target)
    if not (stretches := list(_free(root, start, end))):
        raise InputError(root.name, f"has clips on all of frames {start} to {end}")
    for first, last in stretches:
        lines = [clip for clip in clips_of(root) if clip.take]
        before = max((each for each in lines if each.frames[1] < first), key=lambda each: each.frames[1], default=None)
        after = next((each for each in lines if each.frames[0] > last), None)
        beside = [_neighbour(target, clip, edge) if clip else None for clip, edge in ((before, first), (after, last))]
        take = listening(last - first + 1, rate, seed + first - start, amount, *beside)
        if target.head and not set(take.names) & set(target.labels):
            raise InputError(root.name, "its model has none of ARKit's channels, which listening needs")
        staging = Staging(camera=False, sound=False, identity=False, at=first, beside=True, name="Listening")
        notes += add_clip(scene, target, take, staging)
        for clip in filter(None, (before, after)):
            _fade_outside(scene, target, clip, first, last)
        if line := next((each for each in (before, after) if each and each.look_at), None):
            active_clip(root).look_at, active_clip(root).look_share = line.look_at, line.look_share
            notes += key_again(scene, target)
    scene.frame_end = max(scene_end, stretches[-1][1])
    return [note for note in dict.fromkeys(notes) if not (target.rigging and note in target.rigging.notes)]


def _free(root: bpy.types.Object, start: int, end: int) -> Iterator[tuple[int, int]]:
    playing = (clip.frames for clip in clips_of(root) if not all(span.mute for span in clip.spans))
    for first, last in (*playing, (end + 1, end + 1)):
        if (until := min(math.ceil(first) - 1, end)) - start + 1 >= _SHORTEST_FRAMES:
            yield start, until
        start = max(start, math.floor(last) + 1)


def _neighbour(target: Target, clip: Clip, edge: int) -> Neighbour:
    """On an animated body a line's own head motion has faded by its end."""
    take = edited(kept_take(clip.take), clip.cleanup)
    first, last = (row_at(clip, take.times, frame) for frame in clip.frames)
    rows = slice(min(first, last), max(first, last) + 1)
    turns = head_turns(take).as_rotvec()[rows] * (clip.moving and not target.has_own_animation())
    touches = bool(np.abs(np.subtract(clip.frames, edge)).min() < 2)
    return Neighbour(as_arkit(take).weights_of(arkit.NAMES)[rows], turns, touches)


def _fade_outside(scene: bpy.types.Scene, target: Target, clip: Clip, first: int, last: int) -> None:
    """Shorten a line's fades that reach into these frames, where its head's motion would be added twice."""
    spans = clip.spans
    if 0 < (over := spans[-1].frame_end - first) < spans[-1].blend_out:
        span = spans[-1]
        spans[-1] = span._replace(
            action_frame_end=span.action_frame_end - over / span.scale, blend_out=span.blend_out - over
        )
    if 0 < (over := last - spans[0].frame_start) < spans[0].blend_in:
        span = spans[0]
        begin = span.action_frame_start + over / span.scale
        spans[0] = span._replace(frame_start=last, action_frame_start=begin, blend_in=span.blend_in - over)
    if spans != clip.spans:
        set_spans(scene, target, clip, spans)
