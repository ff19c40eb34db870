"""From a clip to an animated head or character."""

from pathlib import Path

import bpy

from ..core.errors import InputError
from ..core.jobs.capturing import CaptureTask, PointSource
from ..core.jobs.footage import Filmed
from ..core.jobs.job import Job
from ..core.jobs.protocol import Result
from ..core.settings import VIDEO_ENDINGS
from ..scene.animation.clips import clips_of
from ..scene.blender import records, view
from .acting import PendingTarget
from .base import Action, needs_acted_take, needs_object_mode
from .character.settings import named_object
from .character.studying import keep_study, start_study
from .properties import AT_FRAME, file_property, full_path
from .running import JobAction, needs_idle


class Studying(JobAction):
    """Mixed into an operator whose job is for the panel's character, which is studied first."""

    def prepare(self, context: bpy.types.Context) -> Job | None:
        picked = named_object(context)
        return start_study(context, picked) if picked and not records.is_head(picked) else None

    def prepared(self, result: Result) -> None:
        keep_study(self.job, result)


class Capturing(Studying):
    """Mixed into an operator whose job gives a take. It may define `source`."""

    def source(self, context: bpy.types.Context) -> tuple[str, PointSource | None]:
        """Another clip than the panel's, or "", and points in place of the detector."""
        return "", None

    def start(self, context: bpy.types.Context) -> Job:
        settings, (clip, points), face = context.scene.facetensor, self.source(context), None
        if not (clip := clip or full_path(settings.clip)):
            raise InputError("Video", "choose a video or an image sequence first")
        self._pending = PendingTarget(context, self)
        if settings.own_face and (head := self._pending.target and self._pending.target.head):
            from ..scene.head.textured import own_face

            face = (own := own_face(head))["identity"], own["sculpt"]
        texture = context.scene.facetensor_photos.texture_settings() if settings.paint and self._may_paint() else None
        file, early = self._pending.model_file, settings.early_take and self.polled
        chosen = settings.capture_settings()
        chosen = settings.with_part(chosen) if clip == full_path(settings.clip) else chosen
        task = CaptureTask(Path(clip), chosen, points, face, texture, early, model=file)
        return Job(task, clip)

    def _may_paint(self) -> bool:
        """Whether the take goes onto a new head, or onto one that takes each capture's face."""
        from ..scene.head.materials import has_noted_looks

        if (target := self._pending.target) is None:
            return True
        if len(clips_of(target.root)) > (self._pending.place.replaces is not None):  # other clips go on using its face
            return False
        return bool(target.head) and not target.root.facetensor_cleanup.keep_face and has_noted_looks(target.root.data)

    def show_early(self, context: bpy.types.Context, result: Filmed) -> None:
        from ..core.face.take_file import take_from_bytes

        self._pending.act_early(self, context, take_from_bytes(result.data, result.footage.file), result.footage)

    def finish(self, context: bpy.types.Context, result: Filmed) -> None:
        from ..core.face.take_file import take_from_bytes

        footage = result.footage
        target = self._pending.act(self, context, take_from_bytes(result.data, footage.file), footage)
        if result.painted and target.head:
            from ..core.face.head_file import head_from_bytes
            from ..scene.head.materials import has_noted_looks
            from ..scene.head.textured import paint_head

            model = self._pending.model
            if has_noted_looks(target.head.data) and len(target.head.data.polygons) == len(model.topology.sizes):
                paint_head(target.head, model, head_from_bytes(result.painted, footage.file))
                view.show_colours(context, context.screen)


class FACETENSOR_OT_capture(Capturing, bpy.types.Operator):
    """Follow the face in the video and let the character act it, or else a head, which is added if there is none"""

    bl_label = "Capture Face"
    needs = [needs_idle, needs_object_mode]

    filepath: file_property("Video", "The footage; the panel's if empty")
    at: AT_FRAME

    def source(self, context: bpy.types.Context) -> tuple[str, PointSource | None]:
        return full_path(self.filepath), None

    def finish(self, context: bpy.types.Context, result: Filmed) -> None:
        Capturing.finish(self, context, result)
        if self.filepath and full_path(self.filepath) != full_path(context.scene.facetensor.clip):
            context.scene.facetensor.clip = self.filepath


class FACETENSOR_FH_video(bpy.types.FileHandler):
    bl_idname = "FACETENSOR_FH_video"
    bl_label = "Capture with FaceTensor"
    bl_import_operator = "facetensor.capture"
    bl_file_extensions = ";".join(VIDEO_ENDINGS)

    @classmethod
    def poll_drop(cls, context: bpy.types.Context) -> bool:
        return context.area is not None and context.area.type == "VIEW_3D"


class FACETENSOR_OT_use_current_frame(Action, bpy.types.Operator):
    """Take the frame of the footage that is showing now as the resting face of the next capture"""

    bl_label = "Use Current Frame"
    needs = [needs_acted_take]

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.animation.takes import clip_frame_at

        settings = context.scene.facetensor
        settings.rest_frame = 1 + clip_frame_at(records.current_actor(context), context.scene.frame_current)
        settings.use_rest_frame = True
