"""Putting many takes on the timeline: a recording's lines, or the files of a folder."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import bpy
from bpy.props import BoolProperty

from ...core.errors import InputError
from ...core.jobs.batch import FAILED, SKIPPED, tally
from ...core.jobs.footage import Footage
from ...core.jobs.job import Job
from ...core.jobs.lines import Batched, Captured, FolderTask, LinesTask
from ...core.lines.line import Names
from ...core.settings import TextureSettings
from ...scene.animation.clips import Clip, clips_of
from ...scene.blender import records, view
from ...scene.performance.actors import target_of
from ...scene.performance.target import Target
from ..acting import PendingTarget, Place, put_on
from ..base import need_setting, needs_object_mode, object_with_uid
from ..capture import Studying
from ..properties import full_path
from ..running import needs_idle
from .scrubbing import needs_line

if TYPE_CHECKING:
    from ...core.face.take import Take

_LEARNT = "facetensor_learnt"
"""On a scene: the bytes of the `performer` of its list of lines, and the `recipe` that it was learnt by."""


class Lining(Studying):
    """Mixed into an operator whose job gives many named takes."""

    def choose_target(self, context: bpy.types.Context) -> None:
        self._pending = PendingTarget(context)
        self._uid = self._pending.target.root.session_uid if self._pending.target else None

    def line_up(
        self, context: bpy.types.Context, takes: Iterable["Take"], footage: Footage | None, at: int | None = None
    ) -> Target | None:
        """Each replaces the clip that has its name and its footage, or else goes to a frame or after the others."""
        from ...scene.output.pipeline import next_line_frame

        actor, target = object_with_uid(context, self._uid), None
        for take in takes:
            earlier = clip_for(actor, take)
            free = next_line_frame(target or target_of(actor)) if actor else context.scene.frame_start
            place = Place(free if at is None else at, earlier.id if earlier else None, name=take.name)
            if target:
                put_on(self, context, target, take, footage, place)
            else:
                self._pending.place = place
                target = self._pending.act(self, context, take, footage)
                actor = target.root
        return target


def clip_for(actor: bpy.types.Object | None, take: "Take") -> Clip | None:
    same = (clip for clip in clips_of(actor) if records.read(clip.take, records.TAKE).get("source") == take.source)
    return next((clip for clip in same if clip.name == take.name), None)


class FACETENSOR_OT_capture_lines(Lining, bpy.types.Operator):
    """Capture the ticked lines and put them on the timeline, one after another. A line that is there is replaced"""

    bl_label = "Capture Lines"
    needs = [needs_idle, needs_object_mode, needs_line]

    only_active: BoolProperty(name="Only Active", description="Only the active line", options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: bpy.types.Context, properties: bpy.types.OperatorProperties) -> str:
        return "Capture this line and put it at the playhead, or in place of its clip" if properties.only_active else ""

    def start(self, context: bpy.types.Context) -> Job:
        scene, names = context.scene, Names()
        lines, settings = scene.facetensor_lines, replace(scene.facetensor.capture_settings(), text="")
        items = [lines.active] if self.only_active else [each for each in lines.lines if each.use]
        if not (wanted := tuple(each.as_line(names.claim(each.name or "line")) for each in items)):
            raise InputError("Lines", "tick those that are to be captured")
        if backwards := next((line for line in wanted if line.end <= line.start), None):
            raise InputError(backwards.name, "it ends before it starts")
        self.choose_target(context)
        clip, model, self._at = Path(full_path(lines.recording)), self._pending.model_file, scene.frame_current
        self._recipe = repr((str(clip), str(model), settings.person, settings.focal_mm, settings.lens_file))
        known = records.read(scene, _LEARNT)
        learnt = known["performer"] if known.get("recipe") == self._recipe else b""
        paints = scene.facetensor.paint and self._uid is None
        texture = scene.facetensor_photos.texture_settings() if paints else TextureSettings(0)
        every = tuple(each.as_line(each.name) for each in lines.lines)
        return Job(LinesTask(clip, every, wanted, settings, texture, learnt, model=model), clip)

    def finish(self, context: bpy.types.Context, result: Captured) -> None:
        from ...core.face.head_file import head_from_bytes
        from ...core.face.take_file import take_from_bytes
        from ...scene.head.textured import paint_head

        file = result.footage.file
        takes = (take_from_bytes(data, file) for data in result.takes)
        target = self.line_up(context, takes, result.footage, self._at if self.only_active else None)
        if result.learnt:
            records.update(context.scene, _LEARNT, performer=result.learnt, recipe=self._recipe)
        if result.painted and target and target.head:
            paint_head(target.head, self._pending.model, head_from_bytes(result.painted, file))
            view.show_colours(context, context.screen)
        self.report({"INFO"}, f"Lines put on the timeline: {len(result.sizes)}")
        self.warn(result.warnings)


class FACETENSOR_OT_capture_folder(Lining, bpy.types.Operator):
    """Put each video or voice recording of the folder on the timeline. A second run does only what has changed"""

    bl_label = "Capture Folder"
    needs = [needs_idle, needs_object_mode, need_setting("facetensor_lines.folder", "Choose a folder first")]

    def start(self, context: bpy.types.Context) -> Job:
        from ...scene.blender.timing import scene_rate

        scene, lines = context.scene, context.scene.facetensor_lines
        self.choose_target(context)
        folder, speak = Path(full_path(lines.folder)), scene.facetensor_speech.speak_settings(scene_rate(scene))
        capture = replace(scene.facetensor.capture_settings(), rest_frame=None)
        return Job(FolderTask(folder, capture, speak, lines.scheduler.strip(), model=self._pending.model_file), folder)

    def finish(self, context: bpy.types.Context, result: Batched) -> None:
        from ...core.face.take_file import load_take

        actor, takes = object_with_uid(context, self._uid), []
        notes = [each.note for each in result.outcomes if each.status == FAILED]
        for outcome, file in zip(result.outcomes, result.takes, strict=True):
            try:
                take = None if outcome.status == FAILED else replace(load_take(file), name=file.stem)
            except InputError as error:
                notes.append(str(error))
                continue
            if take and not (outcome.status == SKIPPED and clip_for(actor, take)):
                takes.append(take)
        self.line_up(context, takes, None)
        self.warn(notes)
        self.report({"WARNING" if notes else "INFO"}, tally(result.outcomes))
