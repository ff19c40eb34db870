"""An actor's clips, and the takes that the file keeps."""

import bpy

from ..scene.animation.clips import active_clip, clips_of
from ..scene.blender import records
from .base import SubPanel, paragraph


class FACETENSOR_PT_clips(SubPanel, bpy.types.Panel):
    bl_label = "Clips"

    def draw(self, context: bpy.types.Context) -> None:
        layout, actor = self.layout, records.current_actor(context)
        if actor is None or not (clips := clips_of(actor)):
            paragraph(layout, context, "Capture a video, or select a head or a character that acts", "INFO")
            return
        layout.label(text=actor.name, icon="USER", translate=False)
        column, active = layout.column(align=True), active_clip(actor)
        for index, clip in enumerate(clips):
            row, text = column.row(align=True), "{}: {:.0f} to {:.0f}".format(clip.name, *clip.frames)
            row.operator("facetensor.select_clip", text=text, depress=clip == active, translate=False).index = index
            row.operator("facetensor.remove_clip", text="", icon="X").index = index
        row = layout.row(align=True)
        row.operator("facetensor.move_clip", text="To Playhead", icon="TIME")
        row.operator("facetensor.catch_up", icon="NLA")
