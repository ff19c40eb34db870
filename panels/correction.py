"""Checking and correcting a take, and capturing where the detector finds no face."""

import bpy

from ..core.face.point_names import name_of
from ..operators.correction import overlay
from ..scene.blender import records
from .base import OnTake, SubPanel, form


class FACETENSOR_UL_pins(bpy.types.UIList):
    def draw_item(
        self,
        context: bpy.types.Context,
        layout: bpy.types.UILayout,
        block: bpy.types.Text,
        pin: bpy.types.PropertyGroup,
        icon: int,
        settings: bpy.types.PropertyGroup,
        active: str,
        index: int = 0,
    ) -> None:
        split = layout.split(factor=0.6)
        split.label(text=f"{pin.frame + 1}: {name_of(pin.point)}", translate=False)
        row = split.row(align=True)
        row.prop(pin, "reach", text="", emboss=False)
        row.prop(pin, "follow", text="", icon="TRACKER" if pin.follow else "PINNED", emboss=False)
        row.operator("facetensor.remove_pin", text="", icon="X", emboss=False).index = index


class FACETENSOR_PT_correct(OnTake, bpy.types.Panel):
    bl_label = "Check and Correct"

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings = self.layout, context.scene.facetensor_correction
        layout.prop(settings, "overlay")
        column = layout.column(align=True)
        row = column.row(align=True)
        row.operator("facetensor.mark_doubts", icon="MARKER_HLT")
        row.operator("facetensor.mark_doubts", text="", icon="X").clear = True
        row = column.row(align=True)
        row.operator("facetensor.next_doubt", text="", icon="PREV_KEYFRAME").backwards = True
        row.prop(settings, "threshold", slider=True)
        row.operator("facetensor.next_doubt", text="", icon="NEXT_KEYFRAME")

        dragging = overlay.hand is not None and overlay.hand.sheet is None
        layout.operator("facetensor.drag_pins", icon="PINNED", depress=dragging)
        form(layout, settings, "reach", "follow")
        block = records.current_take(context)
        if block is not None and block.facetensor_pins:
            layout.template_list("FACETENSOR_UL_pins", "", block, "facetensor_pins", settings, "pin", rows=3)
            row = layout.row(align=True)
            row.operator("facetensor.solve_pins", icon="FILE_REFRESH")
            row.operator("facetensor.remove_pin", text="Remove All").index = -1


class FACETENSOR_PT_points(SubPanel, bpy.types.Panel):
    bl_label = "Your Own Points"
    bl_parent_id = "FACETENSOR_PT_tracking"

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings = self.layout, context.scene.facetensor_correction
        column = layout.column(align=True)
        column.prop(settings, "click_frame")
        column.operator("facetensor.click_points", icon="RESTRICT_SELECT_OFF")
        column.operator("facetensor.capture_clicks", icon="PLAY")
        column = layout.column(align=True)
        column.prop(settings, "movie_clip", text="", placeholder="Movie clip")
        column.operator("facetensor.capture_tracks", icon="TRACKER")
        layout.operator("facetensor.capture_points", text="Capture from .pts or OpenFace", icon="IMPORT")
