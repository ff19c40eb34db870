# mypy: disable-error-code="valid-type"
"""From a clip to an animated head."""

from dataclasses import asdict

import bpy
from bpy.props import StringProperty

from ..core.errors import InputError
from ..core.jobs.footage import Footage
from ..core.jobs.job import Job
from ..core.jobs.protocol import Result
from ..scene import records
from .base import Action, allowed, needs_object_mode, needs_take
from .head import model_for, new_head, put_on_head
from .properties import FILE_OPTIONS, full_path
from .running import JobAction, needs_idle


class FACETENSOR_OT_capture(JobAction, bpy.types.Operator):
    """Follow the face in the video and let the head act it. A head is added if there is none"""

    bl_idname = "facetensor.capture"
    bl_label = "Capture"

    filepath: StringProperty(
        name="Video", description="The footage; the panel's if empty", subtype="FILE_PATH", options=FILE_OPTIONS
    )

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return allowed(cls, needs_idle(), needs_object_mode(context))

    def start(self, context: bpy.types.Context) -> Job:
        settings = context.scene.facetensor
        clip = full_path(self.filepath or settings.clip)
        if not clip:
            raise InputError("Video", "choose a video or an image sequence first")
        head = records.current_head(context)
        self._head_uid = head.session_uid if head else None
        self._model, self._model_file = model_for(context, head)
        arguments = {"clip": clip, "model": self._model_file, "settings": asdict(settings.capture_settings())}
        return Job("capture", arguments, clip)

    def finish(self, context: bpy.types.Context, result: Result) -> None:
        from ..core.formats.take_file import take_from_bytes

        footage = Footage(**result.values["footage"])
        take = take_from_bytes(result.data, footage.file)
        head = self._surviving_head(context) or new_head(self, context, self._model, self._model_file)
        put_on_head(self, context, head, self._model, take, footage)
        if self.filepath:
            context.scene.facetensor.clip = self.filepath

    def _surviving_head(self, context: bpy.types.Context) -> bpy.types.Object | None:
        """The head that the capture began with, unless it was deleted or spoilt meanwhile."""
        from ..scene.head import require_editable

        head = next((other for other in context.scene.objects if other.session_uid == self._head_uid), None)
        if not records.is_head(head):
            return None
        try:
            require_editable(head, self._model)
        except InputError as error:
            self.report({"WARNING"}, f"{error.subject} was changed during the capture, so a new head acts it")
            return None
        return head


class FACETENSOR_OT_use_current_frame(Action, bpy.types.Operator):
    """Take the frame of the footage that is showing now as the resting face of the next capture"""

    bl_idname = "facetensor.use_current_frame"
    bl_label = "Use Current Frame"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return allowed(cls, needs_take(context))

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.perform import clip_frame_at
        from ..scene.takes import kept_take

        head, settings = records.current_head(context), context.scene.facetensor
        settings.rest_frame = 1 + clip_frame_at(head, kept_take(records.take_block(head)), context.scene.frame_current)
        settings.use_rest_frame = True
