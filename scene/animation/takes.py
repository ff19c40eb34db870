"""Takes kept inside the .blend, each on a text block of its own.

Undo shares a block that has not changed among its steps, and neither playback nor an exporter reads one.
"""

from dataclasses import replace
from pathlib import Path, PureWindowsPath

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.face.take import Take
from ...core.face.take_file import take_from_bytes, take_to_bytes
from ..blender import records
from ..blender.files import absolute, portable
from ..blender.timing import frames_at
from .clips import Clip, active_clip, clips_of
from .spans import scene_frames

_NOTE = "This block holds a FaceTensor take. The animation plays without it, but cannot be applied or saved again.\n"


def find_take(take: Take) -> bpy.types.Text | None:
    """The block that holds this take, if the file has one."""
    data = take_to_bytes(take)
    return next((block for block in records.take_blocks() if records.take_data(block) == data), None)


def keep_take(take: Take) -> bpy.types.Text:
    """The block that holds this take, which is made unless the file has it already."""
    if block := find_take(take):
        return block
    block = bpy.data.texts.new(f"{take.label}.take")
    block.write(_NOTE)
    block.use_fake_user = True
    summary = (
        f"{len(take):,} frames at {take.rate:.5g} fps",
        f"Face seen in {take.tracked.mean():.0%}",
        f"Lens {take.camera.focal_mm:.0f} mm",
    )
    warnings = "\n".join(take.warnings)
    for file in (take.source, take.sound):
        warnings = warnings.replace(file, PureWindowsPath(file).name)
    records.update(block, records.TAKE, data=take_to_bytes(take), source=take.source, relative=portable(take.source))
    records.update(block, records.TAKE, summary="\n".join(summary), warnings=warnings, rate=take.rate)
    return block


def remove_take(block: bpy.types.Text) -> None:
    """Drop a take from the file. Its keys stay."""
    for actor in bpy.data.objects:
        for clip in clips_of(actor) if actor.is_editable else ():
            if clip.take == block:
                clip.name, clip.take = clip.name, None
    bpy.data.texts.remove(block)


def kept_take(block: bpy.types.Text) -> Take:
    return take_from_bytes(records.take_data(block), block.name)


def acted_take(actor: bpy.types.Object) -> Take:
    """The take of an object's active clip, as it was captured."""
    return kept_take(records.take_block(actor))


def footage_file(source: str) -> str:
    """Where a take's footage is now: where its sound or its background is found, or else the file has moved with it."""
    played = (each for each in (*bpy.data.movieclips, *bpy.data.sounds) if not each.library)
    files = [each.filepath for each in played if records.read(each, records.FOOTAGE).get("source") == source]
    kept = (records.read(block, records.TAKE) for block in records.take_blocks())
    files += [record.get("relative", "") for record in kept if record.get("source") == source]
    return next((file for file in map(absolute, filter(None, files)) if Path(file).is_file()), source)


def for_job(data: bytes) -> bytes:
    """A .take file's data, with the place where its footage is now."""
    take = take_from_bytes(data, "Take")
    file = footage_file(take.source)
    return data if Path(file) == Path(take.source) else take_to_bytes(replace(take, source=file))


def keyed_frames(clip: Clip, times: Array) -> Array:
    """(T,) the frames of a clip's actions for these seconds of its take."""
    return frames_at(times, clip.timing.start, clip.timing.rate)


def played_frames(clip: Clip, times: Array) -> Array:
    """(T,) the frames of the scene at which a clip plays these seconds. One that plays twice has its first turn."""
    frames = keyed = keyed_frames(clip, times)
    taken = np.zeros(len(times), bool)
    for index, span in enumerate(clip.spans):
        begun = (keyed >= span.action_frame_start) | (index == 0)
        frames = np.where(begun & ~taken, scene_frames(span, keyed), frames)
        taken |= (keyed >= span.action_frame_start) & (keyed < span.action_frame_end)
    return frames


def row_at(clip: Clip, times: Array, frame: float) -> int:
    """The row among these seconds (T,) that a clip plays at a frame of the scene, or the nearest."""
    span = next((each for each in clip.spans[::-1] if each.frame_start <= frame <= each.frame_end), None)
    if span is None:
        return int(np.abs(played_frames(clip, times) - frame).argmin())
    length = span.action_frame_end - span.action_frame_start
    into = (frame - span.frame_start) / span.scale
    into = into % length if into > length else into
    keyed = span.action_frame_end - into if span.use_reverse else span.action_frame_start + into
    return int(np.abs(keyed_frames(clip, times) - keyed).argmin())


def frames_of(actor: bpy.types.Object, take: Take) -> Array:
    """`played_frames` of an object's active clip."""
    return played_frames(active_clip(actor), take.times)


def clip_frame_at(actor: bpy.types.Object, frame: float) -> int:
    """The frame of the footage, from 0, that an object acts at a frame of the scene."""
    return row_at(active_clip(actor), acted_take(actor).times, frame)
