"""The live capture that is running, if one is."""

import sys
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

import bpy

from ...core.errors import InputError
from ...core.jobs.live import LiveJob, Recorded
from ...core.live.channel import PICTURE, PICTURE_PX, State

if TYPE_CHECKING:
    from ...core.arrays import Array
    from ...scene.performance.posing import LivePose
    from ..acting import PendingTarget


@dataclass
class Live:
    job: LiveJob
    pending: "PendingTarget"
    pose: "LivePose"
    state: State | None = None

    @property
    def text(self) -> str:
        if self.state is None:
            return "Opening the camera"
        if not self.state.seen:
            return "No face in sight"
        return "Recording" if self.state.recording else "Live" if self.state.settled else "Learning your face; relax"

    def picture(self) -> "Array | None":
        """The camera's newest, if there is one yet."""
        import numpy as np

        with suppress(OSError, ValueError):
            return np.fromfile(self.job.folder / PICTURE, np.uint8).reshape(PICTURE_PX, PICTURE_PX, 3)
        return None

    def tick(self, head_motion: bool) -> Recorded | None:
        """Show the newest state. Gives the job's result if it has ended."""
        state = self.job.state
        if state is not None and (self.state is None or state.frame != self.state.frame):
            self.state = state
            if state.weights:
                self.pose.show(state, head_motion)
        return self.job.poll()


current: Live | None = None


def end() -> Live | None:
    """Give the actor its own pose back, and let go of the capture, whose job may still run."""
    global current
    ended, current = current, None
    if ended is not None:
        ended.pose.restore()
    return ended


@bpy.app.handlers.persistent
def abandon(*_: object) -> None:
    """Stop where no operator can put the take on the actor. What was recorded stays in its files."""
    if ended := end():
        try:
            for take in ended.job.finish().takes:
                print(f"FaceTensor: the recording is kept as {take}")
        except InputError as error:
            print(f"FaceTensor: {error}", file=sys.stderr)


HANDLERS = dict.fromkeys(("load_pre", "undo_pre", "redo_pre"), abandon)
