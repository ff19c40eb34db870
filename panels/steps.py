"""The steps of the work, which hold the other panels. The step Rig is in `character`."""

import bpy

from ..scene.animation.clips import active_clip, clips_of
from ..scene.blender import records
from ..scene.performance.sliders import posed_object
from .base import SubPanel, form, paragraph


class FACETENSOR_PT_capture(SubPanel, bpy.types.Panel):
    bl_label = "Input"

    def draw(self, context: bpy.types.Context) -> None:
        form(self.layout, context.scene.facetensor, "quality", "placement")
        row = self.layout.row(align=True)
        row.operator("facetensor.load_take", text="Load Take", icon="IMPORT")
        row.operator("facetensor.import_csv", text="Import CSV", icon="IMPORT")


class FACETENSOR_PT_edit(SubPanel, bpy.types.Panel):
    bl_label = "Edit"

    def draw(self, context: bpy.types.Context) -> None:
        layout, actor = self.layout, posed_object(context)
        if actor is None:
            paragraph(layout, context, "Capture a video, or select a head or a character", "INFO")
            return
        layout.label(text=actor.name, icon="USER", translate=False)
        if actor != records.current_actor(context) or not (clips := clips_of(actor)):
            return
        column, active = layout.column(align=True), active_clip(actor)
        for index, clip in enumerate(clips):
            row, text = column.row(align=True), "{1:.0f} to {2:.0f}: {0}".format(clip.name, *clip.frames)
            row.operator("facetensor.select_clip", text=text, depress=clip == active, translate=False).index = index
            row.operator("facetensor.remove_clip", text="", icon="X").index = index
        row = layout.row(align=True)
        row.operator("facetensor.move_clip", text="To Playhead", icon="TIME")
        row.operator("facetensor.catch_up", icon="NLA")


class FACETENSOR_PT_output(SubPanel, bpy.types.Panel):
    bl_label = "Output"

    def draw(self, context: bpy.types.Context) -> None:
        pass


class FACETENSOR_PT_make(SubPanel, bpy.types.Panel):
    bl_label = "Make"

    def draw(self, context: bpy.types.Context) -> None:
        pass
