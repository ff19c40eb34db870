"""The choices that most captures leave alone."""

import bpy

from .base import InCapture, InMake, form, optional


class FACETENSOR_PT_head(InMake, bpy.types.Panel):
    bl_label = "Head"

    def draw(self, context: bpy.types.Context) -> None:
        form(self.layout, context.scene.facetensor, ("model", "Built-in"))
        self.layout.operator("facetensor.add_head", icon="ADD").double = True
        self.layout.prop(context.scene.facetensor, "paint")
        form(self.layout, context.scene.facetensor_photos, "size")
        self.layout.operator("facetensor.texture_from_video", icon="TEXTURE")


class FACETENSOR_PT_tracking(InCapture, bpy.types.Panel):
    bl_label = "Tracking"

    def draw(self, context: bpy.types.Context) -> None:
        settings = context.scene.facetensor
        layout = form(self.layout, settings, "smoothing", "guard")
        layout.prop(settings, "sequence_rate", text="Images FPS")
        for name in ("focal_length", "person", "rest_frame"):
            optional(layout, settings, name)
        layout.operator("facetensor.use_current_frame", text="Rest at Current Frame", icon="TIME")
        self.layout.prop(settings, "skip_others")
        self.layout.prop(settings, "early_take")


class FACETENSOR_PT_performer(InCapture, bpy.types.Panel):
    bl_label = "Performer"

    def draw(self, context: bpy.types.Context) -> None:
        settings = context.scene.facetensor
        self.layout.operator("facetensor.learn_performer", icon="USER")
        form(self.layout, settings, ("performer_file", "None"))
        self.layout.prop(settings, "full_range" if settings.performer_file else "own_face")


class FACETENSOR_PT_scene(InCapture, bpy.types.Panel):
    bl_label = "Scene"

    def draw(self, context: bpy.types.Context) -> None:
        column = self.layout.column(align=True)
        for name in ("head_motion", "camera", "sound", "adopt_rate"):
            column.prop(context.scene.facetensor, name)
        self.layout.operator("facetensor.apply_take", icon="FILE_REFRESH")
