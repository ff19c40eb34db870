"""Takes with pins. A pinned take's block has its pins as `facetensor_pins`, and the take as it was before them.

This module imports nothing heavy until a take is read, so panels may use it.
"""

import json
from collections.abc import Sequence
from dataclasses import asdict, fields
from functools import lru_cache
from typing import TYPE_CHECKING

import bpy

from ...core.editing.pins.pin import Pin
from ..animation.clips import active_clip, clips_of
from ..blender import records
from .actors import target_of

if TYPE_CHECKING:
    from ...core.face.take import Take
    from ...core.face.take_landmarks import TakeLandmarks

PINNED = "facetensor_pinned"
"""On a take's block: the .take file's data of the `unpinned` take, the pins that it was `solved` with as JSON, and
whether pinning `made` the block."""


def pins_of(block: bpy.types.Text) -> list[Pin]:
    return [Pin(**{field.name: getattr(pin, field.name) for field in fields(Pin)}) for pin in block.facetensor_pins]


def unpinned_data(block: bpy.types.Text) -> bytes:
    return bytes(records.read(block, PINNED).get("unpinned") or records.take_data(block))


def solved_pins(block: bpy.types.Text) -> tuple[Pin, ...]:
    """The pins as they were when the take was solved; the user may have changed them since."""
    return tuple(Pin(**fields) for fields in json.loads(records.read(block, PINNED).get("solved", "[]")))


def face_of(block: bpy.types.Text, unpinned: bool = False) -> "TakeLandmarks":
    """A block's take, read once for all the redraws that show it."""
    return _face(block.session_uid, block.name, unpinned)


@lru_cache(maxsize=4)
def _face(uid: int, name: str, unpinned: bool) -> "TakeLandmarks":
    from ...core.face.take_file import take_from_bytes
    from ...core.face.take_landmarks import TakeLandmarks

    block = next(block for block in bpy.data.texts if block.session_uid == uid)
    data = unpinned_data(block) if unpinned else records.take_data(block)
    return TakeLandmarks(take_from_bytes(data, name))


def act_pinned(context: bpy.types.Context, actor: bpy.types.Object, take: "Take", pins: Sequence[Pin]) -> list[str]:
    """Let an actor act its take as these pins solved it, in place of the version with its earlier pins."""
    from ..animation.takes import keep_take
    from .perform import key_again

    earlier, known = active_clip(actor).record["take"], records.take_blocks()
    unpinned, block = unpinned_data(earlier), keep_take(take)
    try:
        notes = key_again(context.scene, target_of(actor), take)
    except Exception:
        if block not in known:
            bpy.data.texts.remove(block)
        raise
    if earlier != block and records.read(earlier, PINNED).get("made") and not _is_acted(earlier):
        bpy.data.texts.remove(earlier)
    if pins or PINNED in block:
        records.update(block, PINNED, unpinned=unpinned, solved=json.dumps([asdict(pin) for pin in pins]))
    if pins and block not in known:
        records.update(block, PINNED, made=True)
        block.name = f"{block.name.partition('.take')[0]} pinned.take"
    block.facetensor_pins.clear()
    for pin in sorted(pins, key=lambda pin: (pin.frame, pin.point)):
        kept = block.facetensor_pins.add()
        for name, value in asdict(pin).items():
            setattr(kept, name, value)
    return notes


def _is_acted(block: bpy.types.Text) -> bool:
    return any(clip.take == block for other in bpy.data.objects for clip in clips_of(other))
