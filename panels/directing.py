"""Directing: taught poses, the eyes' target, and the life between the lines."""

import bpy

from ..core.retarget.example import Example
from ..operators.directing import thumbnails
from ..operators.editing.cleanup import cleanup_settings
from ..scene.animation.clips import active_clip
from ..scene.blender import records
from ..scene.character.members import examples_on
from ..scene.performance.target import LOOK_STRENGTH
from .base import OnFace, OnTake, form, paragraph
from .cleanup import draw_range


class FACETENSOR_PT_teach(OnTake, bpy.types.Panel):
    bl_label = "Teach by Example"

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings = self.layout, context.scene.facetensor_direction
        examples = examples_on(records.current_actor(context))
        layout.operator("facetensor.offer_frames", icon="VIEWZOOM")
        if settings.offered:
            row = layout.row(align=True)
            for frame in settings.offered.split(","):
                button = row.operator(
                    "wm.context_set_int", text=frame, depress=int(frame) == context.scene.frame_current
                )
                button.data_path, button.value = "scene.frame_current", int(frame)
        if not examples:
            paragraph(layout, context, "Pose the face as it should look on this frame, then teach it.", "INFO")
        row = layout.row()
        row.scale_y = 1.3
        row.operator("facetensor.teach_pose", icon="POSE_HLT")
        for example, shown in zip(examples, settings.rows, strict=False):
            _example(layout.box().row(), example, shown)


def _example(layout: bpy.types.UILayout, example: Example, shown: bpy.types.PropertyGroup) -> None:
    if icon := thumbnails.icon_of(example):
        layout.template_icon(icon_value=icon, scale=2.2)
    column = layout.column(align=True)
    column.operator("facetensor.show_example", text=example.name or "Pose", translate=False).index = shown.index
    row = column.row(align=True)
    row.prop(shown, "strength", slider=True)
    row.operator("facetensor.weaken_example", text="", icon="X").index = shown.index


class FACETENSOR_PT_eyes(OnTake, bpy.types.Panel):
    bl_label = "Eyes"

    def draw(self, context: bpy.types.Context) -> None:
        layout, actor = self.layout, records.current_actor(context)
        clip, settings = active_clip(actor), cleanup_settings(context)
        form(layout, context.scene.facetensor_direction, ("look_at", "The camera"), "head_share")
        row = layout.row(align=True)
        row.operator("facetensor.look_at", icon="HIDE_OFF")
        if clip.look_at:
            row.operator("facetensor.look_at", text="", icon="X").clear = True
            if LOOK_STRENGTH in clip.actor:
                layout.prop(actor, f'["{LOOK_STRENGTH}"]', text=f"At {clip.look_at.name}", slider=True, translate=False)
        row = layout.row(align=True)
        row.operator("facetensor.lens_here", icon="CAMERA_DATA")
        if settings.lens_frame:
            form(layout, settings, "lens_frame")
        layout.prop(settings, "keep_tilt")


class FACETENSOR_PT_listening(OnFace, bpy.types.Panel):
    bl_label = "Mood and Listening"

    def draw(self, context: bpy.types.Context) -> None:
        layout = self.layout
        if records.current_take(context):
            settings = cleanup_settings(context)
            form(layout, settings, ("mood", "None"))
            if settings.mood:
                column = layout.column(align=True)
                row = column.row(align=True)
                row.prop(settings, "mood_strength", slider=True)
                row.prop(settings, "use_mood_range", text="", icon="PREVIEW_RANGE")
                if settings.use_mood_range:
                    draw_range(column, settings, "mood")
            layout.separator()
        form(layout, context.scene.facetensor_direction, "amount", "seed")
        layout.operator("facetensor.add_listening", icon="ADD")
