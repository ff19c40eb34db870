"""The takes in the file, and the one that the head or the character acts."""

import bpy

from ..scene.blender import records
from .base import InEdit


class FACETENSOR_PT_take(InEdit, bpy.types.Panel):
    bl_label = "Takes"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return bool(records.take_blocks())

    def draw(self, context: bpy.types.Context) -> None:
        layout, actor = self.layout, records.current_actor(context)
        column, acted = layout.column(align=True), records.take_block(actor)
        for block in records.take_blocks():
            row, icon = column.row(align=True), "RADIOBUT_ON" if block == acted else "RADIOBUT_OFF"
            row.operator("facetensor.switch_take", text="", icon=icon).name = block.name
            row.prop(block, "name", text="")
            row.operator("facetensor.add_clip", text="", icon="ADD").name = block.name
            row.operator("facetensor.remove_take", text="", icon="X").name = block.name
        if acted:
            column = layout.box().column(align=True)
            for line in records.read(acted, records.TAKE)["summary"].splitlines():
                column.label(text=line)
        camera = records.footage_camera(actor, context.scene)
        if camera and camera.data.background_images:
            background = camera.data.background_images[-1]
            column = layout.column(align=True)
            column.prop(background, "alpha", text="Footage", slider=True)
            column.row(align=True).prop(background, "display_depth", expand=True)
        layout.operator("facetensor.save_take", icon="EXPORT")
        layout.operator("facetensor.bake_intensity", icon="FCURVE")
