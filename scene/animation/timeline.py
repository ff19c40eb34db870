"""What a take adds to the timeline: its sound, and markers where the face was lost or its confidence is low."""

from pathlib import Path

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.capture.doubts import find_doubts
from ...core.errors import InputError
from ...core.jobs.footage import Footage
from ..blender import compat, records
from ..blender.timing import scene_rate
from .takes import acted_take, frames_of

LOST, FOUND, DOUBT = "No face", "Face found", "Low confidence"


def mark_gaps(scene: bpy.types.Scene, actor: bpy.types.Object, frames: Array, tracked: Array) -> None:
    """Mark where each untracked stretch starts and ends, in place of the markers of the actor's earlier take."""
    markers = scene.timeline_markers
    earlier = set(records.read(actor, records.STAGING).get("markers", ()))
    for marker in [marker for marker in markers if marker.name in (LOST, FOUND) and marker.frame in earlier]:
        markers.remove(marker)
    changes = np.flatnonzero(np.diff(tracked, prepend=True))
    for index in changes:
        markers.new(FOUND if tracked[index] else LOST, frame=round(frames[index])).select = False
    records.update(actor, records.STAGING, markers=[round(frame) for frame in frames[changes]])


def remove_sound(scene: bpy.types.Scene, actor: bpy.types.Object) -> None:
    """Remove the sound strip of the actor's earlier take. One that the user has keyed is only muted."""
    name = records.read(actor, records.STAGING).get("sound")
    strip = compat.strips_of(scene).get(name) if name else None
    if strip is not None and strip.type == "SOUND":
        if any(curve.data_path.startswith(strip.path_from_id()) for curve in compat.curves_of(scene)):
            strip.mute = True
        else:
            compat.strips_of(scene).remove(strip)
    records.update(actor, records.STAGING, sound=None)


def add_sound(scene: bpy.types.Scene, actor: bpy.types.Object, footage: Footage) -> None:
    """Add the footage's sound, if it has any, above the sequencer's other strips."""
    if footage.sound_start is None:
        return
    strips, rate = compat.strips_of(scene), scene_rate(scene)
    channel = max((strip.channel for strip in strips), default=0) + 1
    start = records.read(actor, records.STAGING).get("start", scene.frame_start)
    delay = round(footage.sound_start * rate)
    try:
        strip = strips.new_sound(Path(footage.file).stem, footage.file, channel, start + delay)
    except RuntimeError as error:
        raise InputError(footage.file, "Blender cannot play its sound") from error
    compat.delay_sound(strip, footage.sound_start - delay / rate)
    scene.sync_mode = "AUDIO_SYNC"
    records.update(actor, records.STAGING, sound=strip.name)


def doubtful_frames(actor: bpy.types.Object, threshold: float) -> list[int]:
    """The scene's frames at which each stretch is worst."""
    take = acted_take(actor)
    frames = frames_of(actor, take)
    return sorted({round(frames[doubt.worst]) for doubt in find_doubts(take, threshold)})


def mark_doubtful(scene: bpy.types.Scene, actor: bpy.types.Object, frames: list[int]) -> None:
    """Mark these frames in place of those marked before. A marker that the user renamed, moved or bound is theirs."""
    markers = scene.timeline_markers
    for frame in records.read(actor, records.DOUBTS).get("frames", ()):
        ours = [marker for marker in markers if (marker.name, marker.frame, marker.camera) == (DOUBT, frame, None)]
        if ours:
            markers.remove(ours[-1])
    for frame in frames:
        markers.new(DOUBT, frame=frame).select = False
    records.update(actor, records.DOUBTS, frames=frames)
