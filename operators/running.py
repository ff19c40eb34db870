"""Operators whose work is a job in a child process. One runs at a time."""

from dataclasses import dataclass
from typing import Any

import bpy

from ..core.errors import InputError
from ..core.jobs.job import Job
from ..core.jobs.protocol import Result
from .base import Action, Status, need, needs_object_mode
from .editing.syncing import sync_all

POLL_S = 0.1  # a round guess


@dataclass
class Running:
    """A job that a modal operator polls. Its result waits here while Blender cannot take it."""

    job: Job
    timer: Any
    result: Result | None = None
    obstacle: str | None = None

    @property
    def text(self) -> str:
        return (self.result and self.obstacle) or f"{self.job.stage}  {self.job.done:.0%}"


current: Running | None = None
needs_idle = need(lambda _: current is None, "FaceTensor is busy; wait, or press Cancel")


@bpy.app.handlers.persistent
def stop(*_: object) -> None:
    """End the running job, if there is one."""
    global current
    if current is not None:
        stopped, current = current, None
        stopped.job.close()
        bpy.context.window_manager.event_timer_remove(stopped.timer)
        redraw()


HANDLERS = {"load_pre": stop}


def redraw() -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            for region in area.regions:
                if area.type == "VIEW_3D" and region.type == "UI":
                    region.tag_redraw()


class JobAction(Action):
    """Mixed into an operator, which defines `start` and `finish`.

    Invoked in a window it is `polled`, and leaves Blender usable; executed, or with no window, it blocks. `start`
    must change nothing, so that cancelling needs no repair, and must keep no Blender data, which Undo may free.
    """

    _preparation: Job | None = None
    _shown_early = polled = False

    def start(self, context: bpy.types.Context) -> Job:
        raise NotImplementedError

    def prepare(self, context: bpy.types.Context) -> Job | None:
        """A job to do first in a window, such as would block `start`. `prepared` is given its result."""
        return None

    def prepared(self, result: Result) -> None:
        raise NotImplementedError

    def finish(self, context: bpy.types.Context, result: Any) -> None:  # noqa: ANN401
        """Use the result, whose class is the one that the task of `start` gives."""
        raise NotImplementedError

    def show_early(self, context: bpy.types.Context, result: Any) -> None:  # noqa: ANN401
        """Use a result that the task has sent ahead. It is a step of Undo, and stays if the job is stopped."""
        raise NotImplementedError

    def run(self, context: bpy.types.Context) -> None:
        self.job = self.start(context)
        self.finish(context, self.job.wait())

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> Status:
        global current  # noqa: PLW0603
        if bpy.app.background or context.window is None:
            return self.execute(context)
        self.polled = True
        sync_all(context.scene)
        try:
            self._preparation = self.prepare(context)
            self.job = self._preparation or self.start(context)
        except InputError as error:
            return self.refuse(error)
        manager = context.window_manager
        current = self._running = Running(self.job, manager.event_timer_add(POLL_S, window=context.window))
        manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> Status:
        escaped = event.type == "ESC" and event.value == "PRESS" and not context.screen.is_animation_playing
        if escaped or current is not self._running:
            self.cancel(context)
            self.report(
                {"INFO"}, "Stopped; the early take stays" if self._shown_early else "Cancelled; nothing was changed"
            )
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        try:
            return self._advance(context, self._running)
        except InputError as error:
            stop()
            return self.refuse(error)

    def cancel(self, context: bpy.types.Context) -> None:
        if current is self._running:
            stop()

    def _advance(self, context: bpy.types.Context, running: Running) -> Status:
        shown = running.text
        running.result = running.result or running.job.poll()
        if running.result or running.job.early:
            running.obstacle = "Waiting for the render" if bpy.app.is_job_running("RENDER") else None
            running.obstacle = running.obstacle or needs_object_mode(context)
        if (early := running.job.early) and not (running.result or running.obstacle):
            running.job.early, self._shown_early = None, True
            self.show_early(context, early)
            bpy.ops.ed.undo_push(message="Early Take")
        if running.result is None or running.obstacle:
            if running.text != shown:
                redraw()
            return {"PASS_THROUGH"}
        if running.job is self._preparation:
            self.prepared(running.result)
            self.job = running.job = self.start(context)
            running.result = None
            return {"PASS_THROUGH"}
        stop()
        sync_all(context.scene)
        self.finish(context, running.result)
        sync_all(context.scene)
        return {"FINISHED"}


class FACETENSOR_OT_cancel(Action, bpy.types.Operator):
    """Stop the work and leave the scene as it was (Esc)"""

    bl_label = "Cancel"
    bl_options = set()
    needs = [need(lambda _: current, "Nothing is running")]

    def run(self, context: bpy.types.Context) -> None:
        stop()
