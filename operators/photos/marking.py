"""Pinning points and drawing curves on a photo."""

import json
from typing import TYPE_CHECKING

import bpy
from bpy.props import IntProperty
from bpy_extras.view3d_utils import region_2d_to_origin_3d, region_2d_to_vector_3d

from ...core.face.marks import OUTLINE, Mark
from ...scene.blender import records
from ...scene.head.photos import shown_photo
from ..base import Action, Button, Status, need, needs_object_mode, needs_view
from ..correction import overlay
from .settings import DRAG

if TYPE_CHECKING:
    from ...core.arrays import Array
    from ...scene.overlay.viewport import FootageInView

_HELP = "Mark the photo with the left mouse button, then press Make Head.  Esc or right click: done"
_COLOUR = (1.0, 0.6, 0.1, 1.0)


class FACETENSOR_OT_mark_photo(Button, bpy.types.Operator):
    """Pin points or draw curves on the photo, where the head does not meet it. Make Head then follows them"""

    bl_label = "Mark Photo"
    _needs_input = need(lambda context: shown_photo(context.scene), "Make a head, and click one of its photos first")
    needs = [_needs_input, needs_object_mode, needs_view]

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> Status:
        if overlay.hand is not None:
            overlay.take_up(None)
            return {"CANCELLED"}
        self._stroke: list[Array] = []
        self._name, self._hand = "", overlay.Hand(context.area.as_pointer(), sheet=self._draw)
        overlay.take_up(self._hand)
        context.space_data.region_3d.view_perspective = "CAMERA"
        context.workspace.status_text_set(_HELP)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> Status:
        from ...scene.overlay.viewport import main_region, pointer_in

        if overlay.hand is not self._hand or needs_view(context) or event.type in ("ESC", "RIGHTMOUSE"):
            self.cancel(context)
            return {"FINISHED"}
        pointer, placement = pointer_in(context.area, event), _placement(context, main_region(context.area))
        if pointer is not None and placement is not None:
            if (event.type, event.value) == ("LEFTMOUSE", "PRESS"):
                tool = context.scene.facetensor_photos.tool
                self._name = _vertex_under(context, main_region(context.area), pointer) if tool == DRAG else tool
                self._stroke = [placement.in_footage(pointer)] if self._name else []
                return {"RUNNING_MODAL"}
            if self._stroke and event.type == "MOUSEMOVE":
                self._stroke.append(placement.in_footage(pointer))
        if not self._stroke:
            return {"PASS_THROUGH"}
        if (event.type, event.value) == ("LEFTMOUSE", "RELEASE"):
            self._keep(context)
        context.area.tag_redraw()
        return {"RUNNING_MODAL"}

    def cancel(self, context: bpy.types.Context) -> None:
        overlay.put_down(context, self._hand)

    def _keep(self, context: bpy.types.Context) -> None:
        marks = context.scene.facetensor_photos.marks
        photo = records.read(shown_photo(context.scene), records.PHOTO).get("file", "")
        stroke, self._stroke = self._stroke if Mark(photo, self._name, ()).is_curve else self._stroke[-1:], []
        same = (mark for mark in marks if (mark.photo, mark.name) == (photo, self._name) and self._name != OUTLINE)
        mark = next(same, None) or marks.add()
        mark.photo, mark.name = photo, self._name
        mark.pixels = json.dumps([place.round(1).tolist() for place in stroke])
        bpy.ops.ed.undo_push(message=self.bl_label)

    def _draw(self, region: bpy.types.Region) -> None:
        import numpy as np

        from ...scene.overlay import pen

        context = bpy.context
        if (placement := _placement(context, region)) is not None:
            photo = context.scene.camera[records.PHOTO]["file"]
            strokes = [json.loads(mark.pixels) for mark in context.scene.facetensor_photos.marks if mark.photo == photo]
            for places in (placement.in_region(np.array(stroke)) for stroke in (*strokes, self._stroke) if stroke):
                pen.lines(np.stack([places[:-1], places[1:]], axis=1), _COLOUR, 2)
                pen.dots(places[-1:], _COLOUR, 3)


def _placement(context: bpy.types.Context, region: bpy.types.Region) -> "FootageInView | None":
    from ...scene.overlay.viewport import camera_placement

    camera = shown_photo(context.scene)
    return camera and camera_placement(context, region, camera, camera[records.PHOTO]["size"])


def _vertex_under(context: bpy.types.Context, region: bpy.types.Region, pointer: "Array") -> str:
    """The name of the head's vertex nearest to where the pointer is on it, or "" beside the head."""
    from ...scene.head.textured import vertex_on_ray

    ray = (each(region, region.data, tuple(pointer)) for each in (region_2d_to_origin_3d, region_2d_to_vector_3d))
    vertex = vertex_on_ray(context.scene.camera.parent, *ray)
    return "" if vertex is None else f"vertex {vertex}"


class FACETENSOR_OT_remove_mark(Action, bpy.types.Operator):
    """Remove this pin or curve"""

    bl_label = "Remove Mark"

    index: IntProperty(name="Mark", description="Its place in the list, from 0", min=0, options={"SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> None:
        context.scene.facetensor_photos.marks.remove(self.index)
