"""The clean-up of a take, and the hand layer over it."""

import bpy

from ..core.face.regions import HEAD
from ..operators.base import needs_acted_take, present
from ..operators.editing.layer import layer_owners
from ..scene.animation import layers
from ..scene.blender import records
from .base import SubPanel, form, paragraph


class FACETENSOR_PT_cleanup(SubPanel, bpy.types.Panel):
    bl_label = "Clean-up"

    def draw(self, context: bpy.types.Context) -> None:
        layout = self.layout
        if obstacle := needs_acted_take(context):
            paragraph(layout, context, obstacle, "INFO")
            return
        actor = present(records.current_actor(context))
        settings = actor.facetensor_cleanup
        layout.label(text=actor.name, icon="USER", translate=False)
        for index, adjustment in enumerate(settings.adjustments):
            _adjustment(layout.column(align=True), adjustment, index)
        layout.operator("facetensor.add_adjustment", icon="ADD")
        column = form(layout, settings, "smoothing", "symmetry", "tolerance", "link_blinks", "mirror", "use_range")
        for end in ("first", "last") if settings.use_range else ():
            row = column.row(align=True)
            row.prop(settings, end)
            row.operator("facetensor.range_here", text="", icon="TIME").end = end
        row = layout.row(align=True)
        row.scale_y = 1.3
        row.operator("facetensor.clean_up", icon="CHECKMARK")
        row.operator("facetensor.reset_cleanup", text="", icon="LOOP_BACK")


class FACETENSOR_PT_layer(SubPanel, bpy.types.Panel):
    bl_label = "Hand Layer"
    bl_parent_id = "FACETENSOR_PT_cleanup"

    def draw(self, context: bpy.types.Context) -> None:
        layout, layered = self.layout, [layers.has_layer(owner) for owner in layer_owners(context)]
        if not layered or not all(layered):
            layout.operator("facetensor.add_layer", icon="ADD")
        layout.operator("facetensor.key_as_captured", icon="KEYFRAME")
        if any(layered):
            row = layout.row(align=True)
            row.prop(context.scene.facetensor_sliders, "layer_strength", slider=True)
            row.operator("facetensor.remove_layer", text="", icon="X")


def _adjustment(layout: bpy.types.UILayout, adjustment: bpy.types.PropertyGroup, index: int) -> None:
    row = layout.row(align=True)
    row.prop(adjustment, "target", text="")
    row.operator("facetensor.remove_adjustment", text="", icon="X").index = index
    row = layout.row(align=True)
    row.prop(adjustment, "gain")
    if adjustment.target != HEAD:
        row.prop(adjustment, "offset")
