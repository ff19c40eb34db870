"""Takes kept inside the .blend, each on a text block of its own.

Undo shares a block that has not changed among its steps, and neither playback nor an exporter reads one.
"""

from pathlib import PureWindowsPath

import bpy

from ...core.face.take import Take
from ...core.face.take_file import take_from_bytes, take_to_bytes
from ..blender import records

_NOTE = "This block holds a FaceTensor take. The animation plays without it, but cannot be applied or saved again.\n"


def take_name(take: Take) -> str:
    return PureWindowsPath(take.source).stem or "Take"  # reads both kinds of slash


def keep_take(take: Take) -> bpy.types.Text:
    """The block that holds this take, which is made unless the file has it already."""
    data = take_to_bytes(take)
    for block in records.take_blocks():
        if records.read(block, records.TAKE).get("data") == data:
            return block
    block = bpy.data.texts.new(f"{take_name(take)}.take")
    block.write(_NOTE)
    block.use_fake_user = True
    summary = (
        f"{len(take):,} frames at {take.rate:.5g} fps",
        f"Face seen in {take.tracked.mean():.0%}",
        f"Lens {take.camera.focal_mm:.0f} mm",
    )
    warnings = [line.replace(take.source, PureWindowsPath(take.source).name) for line in take.warnings]
    records.update(
        block, records.TAKE, data=data, source=take.source, summary="\n".join(summary), warnings="\n".join(warnings)
    )
    return block


def holds(block: bpy.types.Text | None, take: Take) -> bool:
    return block is not None and records.read(block, records.TAKE).get("data") == take_to_bytes(take)


def remove_take(block: bpy.types.Text) -> None:
    """Drop a take from the file. Its keys stay."""
    for actor in bpy.data.objects:
        if records.take_block(actor) == block and actor.is_editable:
            records.update(actor, records.STAGING, take=None)
    bpy.data.texts.remove(block)


def kept_take(block: bpy.types.Text) -> Take:
    return take_from_bytes(bytes(records.read(block, records.TAKE).get("data", b"")), block.name)
