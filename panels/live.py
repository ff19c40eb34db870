"""Live capture, the lens and the trained tracker."""

import bpy

from ..operators.live import running
from .base import InCapture, SubPanel, form


class FACETENSOR_PT_live(InCapture, bpy.types.Panel):
    bl_label = "Live"

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings, live = self.layout, context.scene.facetensor_live, running.current
        form(layout, settings, "source", "microphone", ("folder", "Beside the file"))
        if live is None:
            layout.operator("facetensor.start_live", icon="OUTLINER_OB_CAMERA")
            return
        layout.operator("facetensor.stop_live", icon="X")
        row = layout.row(align=True)
        row.operator("facetensor.rest_live", icon="USER")
        row.operator("facetensor.record_live", icon="REC", depress=bool(live.state and live.state.recording))
        layout.label(text=live.text)


class FACETENSOR_PT_lens(SubPanel, bpy.types.Panel):
    bl_label = "Lens"
    bl_parent_id = "FACETENSOR_PT_tracking"

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings = self.layout, context.scene.facetensor_photos
        form(layout, settings, ("lens_clip", "The camera"))
        layout.operator("facetensor.take_lens", icon="CAMERA_DATA")
        column = form(layout, context.scene.facetensor, ("lens_file", "None"))
        column.prop(settings, "boards")
        column.row().prop(settings, "board")
        layout.operator("facetensor.calibrate", icon="TEXTURE")


class FACETENSOR_PT_tracker(SubPanel, bpy.types.Panel):
    bl_label = "Your Own Tracker"
    bl_parent_id = "FACETENSOR_PT_tracking"

    def draw(self, context: bpy.types.Context) -> None:
        form(self.layout, context.scene.facetensor, ("tracker_file", "The network"))
        form(self.layout, context.scene.facetensor_live, ("images", "The take"), ("output", "A new file"))
        self.layout.operator("facetensor.train_tracker", icon="TRACKER")
