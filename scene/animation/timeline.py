"""What a take adds to the timeline: its sound, and markers where the face was lost."""

from pathlib import Path

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.jobs.footage import Footage
from ..blender import compat, records
from ..blender.timing import scene_rate

LOST, FOUND = "No face", "Face found"


def mark_gaps(scene: bpy.types.Scene, actor: bpy.types.Object, frames: Array, tracked: Array) -> None:
    """Mark where each untracked stretch starts and ends, in place of the markers of the actor's earlier take."""
    markers = scene.timeline_markers
    earlier = set(records.read(actor, records.STAGING).get("markers", ()))
    for marker in [marker for marker in markers if marker.name in (LOST, FOUND) and marker.frame in earlier]:
        markers.remove(marker)
    changes = np.flatnonzero(np.diff(tracked, prepend=True))
    added = [markers.new(FOUND if tracked[index] else LOST, frame=round(frames[index])) for index in changes]
    for marker in added:
        marker.select = False
    records.update(actor, records.STAGING, markers=[marker.frame for marker in added])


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
