"""The take that the head acts."""

import bpy

from ..scene import records
from .base import SubPanel


class FACETENSOR_PT_take(SubPanel, bpy.types.Panel):
    bl_label = "Take"

    def draw(self, context: bpy.types.Context) -> None:
        layout, head = self.layout, records.current_head(context)
        if block := records.take_block(head):
            column = layout.box().column(align=True)
            for line in (block.name, *records.read(block, records.TAKE)["summary"].splitlines()):
                column.label(text=line)
        camera = records.footage_camera(head, context.scene)
        if camera and camera.data.background_images:
            background = camera.data.background_images[-1]
            column = layout.column(align=True)
            column.prop(background, "alpha", text="Footage", slider=True)
            column.row(align=True).prop(background, "display_depth", expand=True)
        row = layout.row(align=True)
        row.operator("facetensor.load_take", text="Load", icon="IMPORT")
        row.operator("facetensor.save_take", text="Save", icon="EXPORT")
