"""Start, rest, record and stop."""

import time
from pathlib import Path

import bpy

from ...core.errors import InputError
from ...core.jobs.live import LiveJob, LiveTask, Recorded
from ...core.live import channel
from ...scene.blender import view
from ..acting import PendingTarget, capture_object
from ..base import Action, Status, need, needs_clip, needs_object_mode, present
from ..file_making import new_file
from ..head import model_for, new_head
from ..properties import full_path
from ..running import needs_idle, redraw
from . import running
from .settings import CLIP

_TICK_S = 1 / 120  # twice for each frame of a fast webcam
_needs_stopped = need(lambda _: running.current is None, "It is running")


def _needs_source(context: bpy.types.Context) -> str | None:
    return needs_clip(context) if context.scene.facetensor_live.source == CLIP else None


class _Ending(Action):
    def conclude(self, context: bpy.types.Context, live: running.Live, result: Recorded) -> None:
        """The actor acts each recording in turn, so the file keeps them all."""
        from ...core.face.take_file import load_take

        self.warn(result.warnings)
        for take in map(load_take, result.takes):
            live.pending.act(self, context, take, None)
            context.scene.facetensor.clip = take.source


class FACETENSOR_OT_start_live(_Ending, bpy.types.Operator):
    """Open the camera, and let the character or the head move as you do"""

    bl_label = "Start"
    needs = [_needs_stopped, _needs_source, needs_idle, needs_object_mode]

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.performance.posing import LivePose

        scene, source = context.scene, context.scene.facetensor_live.source
        if capture_object(context) is None:
            view.look_at(context.screen, new_head(self, context, *model_for(context, None)))
        pending = PendingTarget(context)
        place = Path(full_path(scene.facetensor.clip)) if source == CLIP else int(source)
        rig = pending.rigging.control_rig if pending.rigging else None
        task = LiveTask(place, scene.facetensor.capture_settings(), rig, model=pending.model_file)
        target = present(pending.target)
        running.current = running.Live(LiveJob(task), pending, LivePose(target.controls, target.from_model))

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> Status:
        if (status := self.execute(context)) != {"FINISHED"} or bpy.app.background:
            return status
        self._live = running.current
        self._timer = context.window_manager.event_timer_add(_TICK_S, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> Status:
        live = running.current
        if live is None or live is not self._live:
            self.cancel(context)
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        shown = live.text
        try:
            try:
                result = live.tick(context.scene.facetensor.head_motion)
            except (ReferenceError, ValueError):  # the actor was deleted
                result = live.job.finish()
            if result is None:
                if live.text != shown:
                    redraw()
                return {"PASS_THROUGH"}
            running.end()
            self.conclude(context, live, result)
        except InputError as error:
            running.end()
            self.report({"ERROR"}, str(error))
        self.cancel(context)
        return {"FINISHED"}

    def cancel(self, context: bpy.types.Context) -> None:
        if running.current is self._live:
            running.abandon()
        context.window_manager.event_timer_remove(self._timer)
        redraw()


class _WhileLive(_Ending):
    needs = [need(lambda _: running.current, "Press Start first")]


class FACETENSOR_OT_stop_live(_WhileLive, bpy.types.Operator):
    """Close the camera. What was recorded is keyed, and becomes the Video, for Capture to solve at a better quality"""

    bl_label = "Stop"

    def run(self, context: bpy.types.Context) -> None:
        if live := running.end():
            self.conclude(context, live, live.job.finish())


class FACETENSOR_OT_rest_live(_WhileLive, bpy.types.Operator):
    """Take the face that you are making now, and the way that you look, as your rest"""

    bl_label = "Set Rest"
    bl_options = set()

    def run(self, context: bpy.types.Context) -> None:
        if running.current:
            running.current.job.order(channel.REST)


class FACETENSOR_OT_record_live(_WhileLive, bpy.types.Operator):
    """Start or end a recording of the take and its video, in new files"""

    bl_label = "Record"
    bl_options = set()

    def run(self, context: bpy.types.Context) -> None:
        if (live := running.current) and live.state and live.state.recording:
            live.job.order(channel.PAUSE)
        elif live:
            settings = context.scene.facetensor_live
            folder = full_path(settings.folder)
            video = new_file(folder and f"{folder}/", time.strftime("live_%Y%m%d_%H%M%S"), ".mp4")
            live.job.order(channel.RECORD, video=str(video), sound=settings.microphone and settings.source != CLIP)
