"""The tool that pins points of the face by dragging them."""

from contextlib import suppress
from typing import TYPE_CHECKING

import bpy

from ...core.editing.pins.pin import Pin
from ...scene.animation.clips import activate, clip_at
from ...scene.blender import records
from ...scene.performance import pinned
from .. import running
from ..base import Button, Status, needs_acted_take, needs_object_mode, needs_view
from ..running import POLL_S
from . import overlay
from .pins import placed_pin

if TYPE_CHECKING:
    from ...core.arrays import Array
    from ...scene.overlay.viewport import Shown

_GRAB_PX = 25  # a round guess
_HELP = "Drag a point of the mesh to where it is in the footage.  Esc or right click: done"


class FACETENSOR_OT_drag_pins(Button, bpy.types.Operator):
    """Drag points of the face to where they belong, on any frame. Each becomes a pin. Press again when you are done"""

    bl_label = "Drag Points"
    needs = [needs_acted_take, needs_object_mode, needs_view]

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> Status:
        if overlay.hand is not None:
            overlay.take_up(None)
            return {"CANCELLED"}
        context.scene.facetensor_correction.overlay = context.scene.facetensor_direction.monitor = True
        context.space_data.overlay.show_overlays = True
        self._hand = overlay.Hand(context.area.as_pointer())
        self._dragged: Pin | None = None
        self._moved, self._solving, self._waiting = False, list[Pin](), list[Pin]()
        self._timer = context.window_manager.event_timer_add(POLL_S, window=context.window)
        overlay.take_up(self._hand)
        context.workspace.status_text_set(_HELP)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> Status:
        self._solve_next()
        if overlay.hand is not self._hand or needs_view(context):
            if self._waiting:
                return {"PASS_THROUGH"}
            self.cancel(context)
            return {"FINISHED"}
        before = (self._hand.hovered, self._hand.pins)
        used = event.type != "TIMER" and self._handle(context, event)
        self._hand.pins = [*self._solving, *self._waiting, *filter(None, [self._dragged])]
        if not self._hand.pins:
            self._hand.preview = None
        if before != (self._hand.hovered, self._hand.pins):
            context.area.tag_redraw()
        return {"RUNNING_MODAL"} if used else {"PASS_THROUGH"}

    def cancel(self, context: bpy.types.Context) -> None:
        overlay.put_down(context, self._hand)
        context.window_manager.event_timer_remove(self._timer)

    def _solve_next(self) -> None:
        """Start the next waiting pin's job once none runs, so that dragging never blocks."""
        if running.current is None:
            self._solving, self._waiting = self._waiting[:1], self._waiting[1:]
            for pin in self._solving:
                with suppress(RuntimeError):  # the operator has told the user why
                    pixel = {"x": pin.x, "y": pin.y}
                    bpy.ops.facetensor.pin("INVOKE_DEFAULT", True, frame=pin.frame + 1, point=pin.point, **pixel)

    def _handle(self, context: bpy.types.Context, event: bpy.types.Event) -> bool:
        """Says whether the event was the tool's."""
        from ...scene.overlay.viewport import main_region, pointer_in

        pointer, pressed = pointer_in(context.area, event), event.value == "PRESS"
        if pressed and event.type in ("ESC", "RIGHTMOUSE") and (self._dragged or pointer is not None):
            if self._dragged is None:
                overlay.take_up(None)
            self._dragged = self._hand.preview = None
            return True
        if self._dragged and event.type == "LEFTMOUSE" and event.value == "RELEASE":
            self._waiting += [self._dragged] if self._moved else []
            self._dragged = None
            return True
        moving = event.type == "MOUSEMOVE"
        if not moving and not (pressed and event.type == "LEFTMOUSE"):
            return self._dragged is not None
        shown = overlay.shown_in(context, main_region(context.area))
        if shown is None or pointer is None:
            self._hand.hovered = None
        elif self._dragged:
            self._drag(context, shown, self._dragged, pointer)
        else:
            self._hover(context, shown, pointer, grab=not moving)
        return self._dragged is not None

    def _hover(self, context: bpy.types.Context, shown: "Shown", pointer: "Array", grab: bool) -> None:
        import numpy as np

        pins, motion = [*pinned.pins_of(shown.block), *self._hand.pins], shown.face.motion([shown.frame])
        pixels, seen = shown.face.pixels(motion)[0], shown.face.in_sight(motion)[0]
        for pin in pins:
            if pin.frame == shown.frame:
                pixels[pin.point], seen[pin.point] = (pin.x, pin.y), True
        distance = np.where(seen, np.linalg.norm(shown.placement.in_region(pixels) - pointer, axis=1), np.inf)
        point = int(distance.argmin())
        self._hand.hovered = point if distance[point] < _GRAB_PX * context.preferences.system.ui_scale else None
        if grab and self._hand.hovered is not None:
            if clip := clip_at(records.current_actor(context), context.scene.frame_current):
                activate(clip)  # pins go to the active clip, and the monitor shows the one at the playhead
            self._dragged = placed_pin(context, pins, shown.frame, point, tuple(pixels[point].tolist()))
            self._moved, self._grabbed_at = False, pointer

    def _drag(self, context: bpy.types.Context, shown: "Shown", pin: Pin, pointer: "Array") -> None:
        from ...core.editing.pins.resolve import solve_frame

        self._moved = self._moved or bool(abs(pointer - self._grabbed_at).max() >= 2)
        if self._moved:
            pixel = tuple(shown.placement.in_footage(pointer).tolist())
            self._dragged = placed_pin(context, [pin], pin.frame, pin.point, pixel)
            pins = [*pinned.pins_of(shown.block), *self._solving, *self._waiting, self._dragged]
            self._hand.preview = pin.frame, solve_frame(pinned.face_of(shown.block, unpinned=True), pins, pin.frame)
