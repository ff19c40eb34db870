"""The main path: a video, and Capture."""

import bpy

from ..operators import running
from ..scene import records
from .base import InTab, paragraph


class FACETENSOR_PT_main(InTab, bpy.types.Panel):
    bl_label = "FaceTensor"

    def draw(self, context: bpy.types.Context) -> None:
        layout, head = self.layout, records.current_head(context)
        video = layout.column(align=True)
        video.label(text="Video")
        video.prop(context.scene.facetensor, "clip", text="", placeholder="Choose a clip")
        row = layout.row(align=True)
        row.scale_y = 1.5
        if running.current:  # in Capture's place, as a disabled button stays grey until the pointer leaves it
            row.operator("facetensor.cancel", icon="X")
            layout.progress(factor=running.current.job.done, text=running.current.text)
            return
        row.operator("facetensor.capture", icon="PLAY")
        layout.label(text=f'Animates "{head.name}"' if head else "Adds a new head", icon="USER", translate=False)
        for warning in records.read(records.take_block(head), records.TAKE).get("warnings", "").splitlines():
            paragraph(layout, context, warning, "ERROR")
