"""Takes kept inside the .blend, each on a text block of its own.

Undo shares a block that has not changed among its steps, and neither playback nor an exporter reads one.
"""

from pathlib import PureWindowsPath

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.face.take import Take
from ...core.face.take_file import take_from_bytes, take_to_bytes
from ..blender import records
from ..blender.timing import frames_at

_NOTE = "This block holds a FaceTensor take. The animation plays without it, but cannot be applied or saved again.\n"


def take_name(take: Take) -> str:
    return PureWindowsPath(take.source).stem or "Take"  # reads both kinds of slash


def find_take(take: Take) -> bpy.types.Text | None:
    """The block that holds this take, if the file has one."""
    data = take_to_bytes(take)
    return next((block for block in records.take_blocks() if records.take_data(block) == data), None)


def keep_take(take: Take) -> bpy.types.Text:
    """The block that holds this take, which is made unless the file has it already."""
    if block := find_take(take):
        return block
    block = bpy.data.texts.new(f"{take_name(take)}.take")
    block.write(_NOTE)
    block.use_fake_user = True
    summary = (
        f"{len(take):,} frames at {take.rate:.5g} fps",
        f"Face seen in {take.tracked.mean():.0%}",
        f"Lens {take.camera.focal_mm:.0f} mm",
    )
    warnings = "\n".join(take.warnings).replace(take.source, PureWindowsPath(take.source).name)
    records.update(block, records.TAKE, data=take_to_bytes(take), source=take.source)
    records.update(block, records.TAKE, summary="\n".join(summary), warnings=warnings)
    return block


def remove_take(block: bpy.types.Text) -> None:
    """Drop a take from the file. Its keys stay."""
    for actor in bpy.data.objects:
        if records.take_block(actor) == block and actor.is_editable:
            records.update(actor, records.STAGING, take=None)
    bpy.data.texts.remove(block)


def kept_take(block: bpy.types.Text) -> Take:
    return take_from_bytes(records.take_data(block), block.name)


def acted_take(actor: bpy.types.Object) -> Take:
    """The take that an object acts, as it was captured."""
    return kept_take(records.take_block(actor))


def frames_of(actor: bpy.types.Object, take: Take) -> Array:
    """(T,) the frames of the scene at which an object acts the rows of its take."""
    record = records.read(actor, records.STAGING)
    return frames_at(take.times, record["start"], record["rate"])


def clip_frame_at(actor: bpy.types.Object, frame: float) -> int:
    """The frame of the footage, from 0, that an object acts at a frame of the scene."""
    return int(np.abs(frames_of(actor, acted_take(actor)) - frame).argmin())
