"""A clip is one take at one place in an actor's timeline. This module imports nothing heavy, so panels may read it."""

import json
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import bpy

from ..blender import records
from .strips import Span

_Frames = TypeVar("_Frames")


@dataclass(frozen=True)
class Clip:
    """A handle on a clip's record, which has these fields:

    take: its block. name: for when that is gone. token: what its strips are known by. moving: it has head motion.
    start, rate: the frame of its actions for the footage's first, and the scene's rate when they were keyed.
    first, last: the frames of their first and last keys. spans: where its strips were last seen, as JSON.
    settings: its clean-up as JSON, while the actor shows another's. outside: what it moves beyond the actor's parts.
    camera, camera_at: its footage's camera, and the matrix that it was given. anchor: where a generated head stood.
    migrated: its keys are still those of version 1, which hold their ends and replace the body's head motion.
    """

    actor: bpy.types.Object
    id: str

    @property
    def record(self) -> Mapping[str, Any]:
        staging = records.read(self.actor, records.STAGING)
        return staging["clips"].get(self.id, {}) if "clips" in staging else staging

    def update(self, **fields: object) -> None:
        records.set_fields(self.record, fields)

    @property
    def take(self) -> bpy.types.Text | None:
        block = self.record.get("take")
        return block if records.read(block, records.TAKE) else None

    @property
    def name(self) -> str:
        return str(self.take.name.partition(".take")[0] if self.take else self.record.get("name", "Take"))

    @property
    def spans(self) -> list[Span]:
        return [Span(*fields) for fields in json.loads(self.record.get("spans", "[]"))]

    def note_spans(self, spans: Sequence[Span]) -> None:
        self.update(spans=json.dumps(spans))

    @property
    def frames(self) -> tuple[float, float]:
        """The scene's frames at which its keys begin and end, as it is trimmed."""
        first, last = self.record.get("first", 0), self.record.get("last", 0)
        ends = [
            scene_frames(span, min(max(end, span.action_frame_start), span.action_frame_end))
            for span in self.spans
            for end in (first, last)
        ]
        return min(ends, default=first), max(ends, default=last)

    @property
    def start(self) -> int:
        """The scene's frame for the footage's first, as its first strip lies."""
        spans, start = self.spans, self.record.get("start", 0)
        return int(round(scene_frames(spans[0], start)) if spans else start)

    def claim(self, thing: bpy.types.ID) -> None:
        records.update(thing, records.OWNER, actor=self.actor, clip=self.id)

    def owns(self, record: Mapping[str, Any]) -> bool:
        """Whether a record of an owner, or of a set of markers, names this clip."""
        return bool(record.get("actor") == self.actor and record.get("clip") == self.id)

    def camera(self, scene: bpy.types.Scene) -> bpy.types.Object | None:
        camera = self.record.get("camera")
        return (
            camera
            if camera and self.owns(records.read(camera, records.OWNER)) and scene in camera.users_scene
            else None
        )


def scene_frames(span: Span, keyed: _Frames) -> _Frames:
    """The frames of the scene at which a strip plays these frames of its action."""
    frames: Any = keyed
    return span.frame_start + (frames - span.action_frame_start) * span.scale


def clips_of(actor: bpy.types.Object | None) -> list[Clip]:
    """In the order of time."""
    ids = records.read(actor, records.STAGING).get("clips", {})
    return sorted((Clip(actor, each) for each in ids), key=lambda clip: clip.frames)


def active_clip(actor: bpy.types.Object | None) -> Clip:
    """The clip that the panel edits. Its record is empty if the actor has none."""
    return Clip(actor, records.read(actor, records.STAGING).get("active", ""))


def clip_at(actor: bpy.types.Object | None, frame: float) -> Clip | None:
    """The clip that plays at a frame: the active one, or else the last to begin."""
    playing = [clip for clip in clips_of(actor) if clip.frames[0] - 0.5 <= frame <= clip.frames[1] + 1]
    return active_clip(actor) if active_clip(actor) in playing else playing[-1] if playing else None


def new_clip(actor: bpy.types.Object) -> Clip:
    """Add the record of a clip, and make it the active one."""
    clip = Clip(actor, new_token())
    if "clips" not in records.read(actor, records.STAGING):
        records.update(actor, records.STAGING, version=records.VERSION, clips={}, shown=clip.id)
    records.read(actor, records.STAGING)["clips"][clip.id] = {}
    activate(clip)
    return clip


def activate(clip: Clip) -> None:
    records.update(clip.actor, records.STAGING, active=clip.id)


def forget(clip: Clip) -> None:
    del records.read(clip.actor, records.STAGING)["clips"][clip.id]
    if active_clip(clip.actor) == clip:
        records.update(clip.actor, records.STAGING, active=next((each.id for each in clips_of(clip.actor)), None))


def new_token() -> str:
    return secrets.token_hex(6)
