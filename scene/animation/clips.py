"""A clip is one take at one place in an actor's timeline. This module imports nothing heavy, so panels may read it."""

import json
import secrets
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

import bpy

from ...core.editing.settings import Cleanup
from ...core.editing.stored import Fields, cleanup_of, fields_of
from ...core.errors import InputError
from ..blender import records
from .spans import Span, Timing, scene_frames

_Value = TypeVar("_Value")


class _Field(Generic[_Value]):
    """A field of a clip's record that is kept as it is. None removes it."""

    def __init__(self, default: _Value) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, clip: "Clip", owner: type) -> _Value:
        return clip.record.get(self._name, self._default)

    def __set__(self, clip: "Clip", value: _Value) -> None:
        clip.update(**{self._name: value})


@dataclass(unsafe_hash=True)
class Clip:
    """A handle on a clip's record, which alone owns its take, its name, its clean-up and its timing.

    token: what its strips are known by. moving: it has head motion.
    lanes: how many lanes of the face it was keyed on, and how many owners the actor had then.
    outside: what it moves beyond the actor's parts, by numbers.
    camera_at: the matrix that its footage's camera was given. anchor: that of a generated head as it stood.
    look_at, look_share: the object that its eyes are aimed at, and its head's share of that.
    keyed: the clean-up that its keys were made with, as text. It is empty in a file of an earlier release.
    migrated: its keys are still those of version 1, which hold their ends and replace the body's head motion.
    """

    actor: bpy.types.Object
    id: str

    # With `_Field[...]`, the cache of `typing` would keep bpy alive, and Python could not exit.
    token = _Field("")
    moving = _Field(True)
    lanes = _Field(cast("Sequence[int]", (0, 0)))
    outside = _Field(cast("Mapping[str, Any]", {}))
    camera_at = _Field(cast("Sequence[float]", ()))
    anchor = _Field(cast("Sequence[float]", ()))
    migrated = _Field(False)
    look_at = _Field(cast("Any", None))
    look_share = _Field(0.0)
    keyed = _Field("")

    @property
    def record(self) -> Mapping[str, Any]:
        staging = records.read(self.actor, records.STAGING)
        return staging["clips"].get(self.id, {}) if "clips" in staging else staging

    @property
    def exists(self) -> bool:
        return bool(self.record)

    def update(self, **fields: object) -> None:
        records.set_fields(self.record, fields)

    @property
    def take(self) -> bpy.types.Text | None:
        """The block of its take as that was captured, unless the user has removed it."""
        block = self.record.get("take")
        return block if records.read(block, records.TAKE) else None

    @take.setter
    def take(self, block: bpy.types.Text | None) -> None:
        self.update(take=block)

    @property
    def name(self) -> str:
        """Its own, or else its take's."""
        return str(self.record.get("name") or (self.take.name.partition(".take")[0] if self.take else "Take"))

    @name.setter
    def name(self, name: str) -> None:
        self.update(name=name or None)

    @property
    def settings(self) -> Fields | None:
        """Its clean-up as it is typed. None in a file whose panel still holds that."""
        return json.loads(self.record["settings"]) if "settings" in self.record else None

    @settings.setter
    def settings(self, fields: Fields) -> None:
        self.update(settings=json.dumps(fields))

    @property
    def cleanup(self) -> Cleanup:
        try:
            return cleanup_of(self.settings or {})
        except ValueError as error:
            raise InputError(self.actor.name, f"in its clean-up, {error}") from error

    @cleanup.setter
    def cleanup(self, cleanup: Cleanup) -> None:
        self.settings = fields_of(cleanup)

    @property
    def is_outdated(self) -> bool:
        """Whether its clean-up has changed since it was keyed. One that cannot be made has not."""
        with suppress(InputError):
            return self.keyed not in ("", fingerprint(self.cleanup))
        return False

    @property
    def timing(self) -> Timing:
        return Timing(**{name: self.record[name] for name in Timing._fields if name in self.record})

    @timing.setter
    def timing(self, timing: Timing) -> None:
        self.update(**timing._asdict())

    @property
    def spans(self) -> list[Span]:
        """Where its strips were last seen."""
        return [Span.of_json(fields) for fields in json.loads(self.record.get("spans", "[]"))]

    @spans.setter
    def spans(self, spans: Sequence[Span]) -> None:
        self.update(spans=json.dumps(spans), uncut=None)

    @property
    def uncut(self) -> tuple[list[Span], Timing]:
        """The spans as the user left them, before a Frame Range cut them, and the timing that they were for."""
        if "uncut" not in self.record:
            return self.spans, self.timing
        spans, timing = json.loads(self.record["uncut"])
        return [Span.of_json(fields) for fields in spans], Timing(*timing)

    @uncut.setter
    def uncut(self, uncut: tuple[Sequence[Span], Timing]) -> None:
        self.update(uncut=json.dumps(uncut))

    @property
    def frames(self) -> tuple[float, float]:
        """The scene's frames at which its keys begin and end, as it is trimmed."""
        _, _, first, last = self.timing
        ends = [
            scene_frames(span, min(max(end, span.action_frame_start), span.action_frame_end))
            for span in self.spans
            for end in (first, last)
        ]
        return min(ends, default=first), max(ends, default=last)

    @property
    def start(self) -> int:
        """The scene's frame for the footage's first, as its first strip lies."""
        spans, start = self.spans, self.timing.start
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


def clips_of(actor: bpy.types.Object | None) -> list[Clip]:
    """In the order of time."""
    ids = records.read(actor, records.STAGING).get("clips", {})
    return sorted((Clip(actor, each) for each in ids), key=lambda clip: clip.frames)


def active_clip(actor: bpy.types.Object | None) -> Clip:
    """The clip that the panel edits. Its record is empty if the actor has none."""
    return Clip(actor, records.read(actor, records.STAGING).get("active", ""))


def clip_at(actor: bpy.types.Object | None, frame: float) -> Clip | None:
    """The clip that plays at a frame: the active one, or else the last to begin."""
    playing = [clip for clip in clips_of(actor) if clip.frames[0] - 0.5 <= frame <= clip.frames[1] + 0.5]
    return active_clip(actor) if active_clip(actor) in playing else playing[-1] if playing else None


def new_clip(actor: bpy.types.Object) -> Clip:
    """Add the record of a clip, and make it the active one."""
    clip = Clip(actor, new_token())
    if "clips" not in records.read(actor, records.STAGING):
        records.update(actor, records.STAGING, version=records.VERSION, clips={})
    records.read(actor, records.STAGING)["clips"][clip.id] = {"moving": True}
    activate(clip)
    return clip


def activate(clip: Clip) -> None:
    records.update(clip.actor, records.STAGING, active=clip.id)


def forget(clip: Clip) -> None:
    del records.read(clip.actor, records.STAGING)["clips"][clip.id]
    if active_clip(clip.actor) == clip:
        records.update(clip.actor, records.STAGING, active=next((each.id for each in clips_of(clip.actor)), None))


def fingerprint(cleanup: Cleanup) -> str:
    """Its numbers are rounded, as a panel holds them in single precision."""
    return json.dumps(json.loads(json.dumps(fields_of(cleanup)), parse_float=lambda text: round(float(text), 5)))


def new_token() -> str:
    return secrets.token_hex(6)
