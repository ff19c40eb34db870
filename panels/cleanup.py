"""The clean-up of a take, and the hand layer over it."""

import bpy

from ..core.face.regions import HEAD
from ..operators.editing.cleanup import cleanup_settings
from ..operators.editing.layer import layer_owners
from ..scene.animation import layers
from ..scene.blender import records
from .base import OnFace, OnTake, form


class FACETENSOR_PT_cleanup(OnTake, bpy.types.Panel):
    bl_label = "Clean-up"

    def draw(self, context: bpy.types.Context) -> None:
        layout = self.layout
        settings = cleanup_settings(context)
        layout.grid_flow(row_major=True, columns=3, even_columns=True, align=True).prop(settings, "regions")
        column = form(layout, settings, "head_strength")
        if not records.is_head(records.current_actor(context)):
            column.prop(settings, "travel")
        for index, adjustment in enumerate(settings.adjustments):
            _adjustment(layout.column(align=True), adjustment, index)
        layout.operator("facetensor.add_adjustment", icon="ADD")
        column = layout.column(align=True)
        row = column.row(align=True)
        row.prop(settings, "smoothing")
        row.prop(settings, "use_smoothing_range", text="", icon="PREVIEW_RANGE")
        if settings.use_smoothing_range:
            draw_range(column, settings, "smoothing")
        if settings.use_smoothing_range or any(each.use_range for each in settings.adjustments):
            layout.prop(settings, "fade")
        header, body = layout.panel("FACETENSOR_more_cleanup", default_closed=True)
        header.label(text="More")
        if body:
            form(body, settings, "symmetry", "tolerance", "link_blinks", "mirror", "use_range")
            if settings.use_range:
                draw_range(body.column(align=True), settings, "take")
        row = layout.row(align=True)
        row.scale_y = 1.3
        row.operator("facetensor.clean_up", icon="CHECKMARK")
        row.operator("facetensor.reset_cleanup", text="", icon="LOOP_BACK")


class FACETENSOR_PT_layer(OnFace, bpy.types.Panel):
    bl_label = "Hand Layer"

    def draw(self, context: bpy.types.Context) -> None:
        layout, layered = self.layout, [layers.has_layer(owner) for owner in layer_owners(context)]
        if not layered or not all(layered):
            layout.operator("facetensor.add_layer", icon="ADD")
        layout.prop(context.scene.facetensor_sliders, "ease")
        layout.operator("facetensor.key_as_captured", icon="KEYFRAME")
        if any(layered):
            row = layout.row(align=True)
            row.prop(context.scene.facetensor_sliders, "layer_strength", slider=True)
            row.operator("facetensor.remove_layer", text="", icon="X")


def _adjustment(layout: bpy.types.UILayout, adjustment: bpy.types.PropertyGroup, index: int) -> None:
    row = layout.row(align=True)
    row.prop(adjustment, "target", text="")
    row.prop(adjustment, "use_range", text="", icon="PREVIEW_RANGE")
    row.operator("facetensor.remove_adjustment", text="", icon="X").index = index
    row = layout.row(align=True)
    row.prop(adjustment, "gain")
    if adjustment.target != HEAD:
        row.prop(adjustment, "offset")
    if adjustment.use_range:
        draw_range(layout, adjustment, "adjustment", index)


def draw_range(layout: bpy.types.UILayout, holder: bpy.types.PropertyGroup, of: str, index: int = 0) -> None:
    for end in ("first", "last"):
        row = layout.row(align=True)
        row.prop(holder, f"{of}_" * (of in ("smoothing", "mood")) + end)
        button = row.operator("facetensor.range_here", text="", icon="TIME")
        button.end, button.of, button.index = end, of, index
