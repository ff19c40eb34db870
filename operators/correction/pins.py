"""Adding and removing pins. Each change solves the unpinned take again, in one step of Undo."""

from dataclasses import replace

import bpy
from bpy.props import IntProperty

from ...core.editing.pins.pin import Pin, check_pins
from ...core.errors import InputError
from ...core.jobs.capturing import PinsTask
from ...core.jobs.job import Job
from ...core.jobs.protocol import Result
from ...scene.blender import records
from ...scene.performance import pinned
from ..base import needs_acted_take, needs_object_mode, object_with_uid
from ..running import JobAction, needs_idle
from .properties import PointAtPixel


def needs_pins(context: bpy.types.Context) -> str | None:
    block = records.current_take(context)
    return None if block and block.facetensor_pins else "The take has no pins"


def placed_pin(context: bpy.types.Context, pins: list[Pin], frame: int, point: int, pixel: tuple[float, float]) -> Pin:
    """The pin that is there already, moved, or a new one with the panel's settings."""
    settings = context.scene.facetensor_correction
    new = Pin(frame, point, 0, 0, settings.reach, settings.follow)
    return replace(next((pin for pin in pins if (pin.frame, pin.point) == (frame, point)), new), x=pixel[0], y=pixel[1])


class _Solving(JobAction):
    """Mixed into an operator, which defines `changed`."""

    _reuses = True

    def changed(self, context: bpy.types.Context, pins: list[Pin]) -> list[Pin]:
        return pins

    def start(self, context: bpy.types.Context) -> Job:
        from ...scene.animation.takes import for_job

        actor: bpy.types.Object = records.current_actor(context)
        block: bpy.types.Text = records.take_block(actor)
        self._pins = self.changed(context, pinned.pins_of(block))
        check_pins(self._pins, len(pinned.face_of(block).take), block.name)
        self._uids, self._name = (actor.session_uid, block.session_uid), block.name
        solved = pinned.solved_pins(block) if self._reuses else ()
        earlier = (for_job(records.take_data(block)), solved) if solved else None
        return Job(PinsTask(for_job(pinned.unpinned_data(block)), tuple(self._pins), earlier), block.name)

    def finish(self, context: bpy.types.Context, result: Result) -> None:
        from ...core.face.take_file import take_from_bytes

        actor = object_with_uid(context, self._uids[0])
        block = records.take_block(actor)
        if block is None or block.session_uid != self._uids[1]:
            raise InputError(self._name, "was changed while its pins were solved; pin again")
        self.warn(pinned.act_pinned(context, actor, take_from_bytes(result.data, self._name), self._pins))


class FACETENSOR_OT_pin(PointAtPixel, _Solving, bpy.types.Operator):
    """Pin a point of the face to a place in one frame of the footage, and solve the frames around it again"""

    bl_label = "Pin"
    needs = [needs_acted_take, needs_idle, needs_object_mode]

    frame: IntProperty(name="Frame", description="The frame of the footage, from 1", default=1, min=1)

    def changed(self, context: bpy.types.Context, pins: list[Pin]) -> list[Pin]:
        new = placed_pin(context, pins, self.frame - 1, self.point, (self.x, self.y))
        return [*(pin for pin in pins if (pin.frame, pin.point) != (new.frame, new.point)), new]


class FACETENSOR_OT_remove_pin(_Solving, bpy.types.Operator):
    """Remove the pin, or all of them, and give those frames back to the capture"""

    bl_label = "Remove Pin"
    needs = [needs_pins, needs_idle, needs_object_mode]

    index: IntProperty(
        name="Pin", description="Its place in the list, from 0; -1 is all", min=-1, options={"SKIP_SAVE"}
    )

    def changed(self, context: bpy.types.Context, pins: list[Pin]) -> list[Pin]:
        if self.index >= len(pins):
            raise InputError("Pin", f"there is no pin {self.index}; they run from 0 to {len(pins) - 1}")
        return [pin for index, pin in enumerate(pins) if self.index not in (index, -1)]


class FACETENSOR_OT_solve_pins(_Solving, bpy.types.Operator):
    """Solve the take again with its pins, after you have changed their reach or whether they follow the footage"""

    bl_label = "Solve Again"
    needs = [needs_pins, needs_idle, needs_object_mode]
    _reuses = False
