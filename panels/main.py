"""The main path: a video, a character, Capture and Render."""

import bpy

from ..operators import running
from ..operators.acting import capture_object
from ..operators.exchange import render
from ..scene.animation.clips import active_clip
from ..scene.animation.warnings import warnings_of
from ..scene.blender import records
from ..scene.performance.video_view import is_view
from .base import InTab, paragraph
from .character import draw_destination, draw_offers


class FACETENSOR_PT_main(InTab, bpy.types.Panel):
    bl_label = "FaceTensor"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return not is_view(context.scene)

    def draw(self, context: bpy.types.Context) -> None:
        layout, actor = self.layout, capture_object(context)
        column = layout.column(align=True)
        column.label(text="Video")
        column.prop(context.scene.facetensor, "clip", text="", placeholder="Choose a video, or drop one")
        if context.scene.facetensor.start or context.scene.facetensor.end:
            column.label(text="Only from In to Out", icon="TIME")
        column = layout.column(align=True)
        column.label(text="Character")
        stand_in = f"The head {actor.name}" if actor else "A new head"
        column.prop(context.scene.facetensor_character, "target", text="", placeholder=stand_in, translate=False)
        if (named := context.scene.facetensor_character.target) and named != actor:
            paragraph(layout, context, f"{named.name} is not in this scene, so a head acts", "ERROR")
        draw_offers(layout, context)
        buttons = layout.column()
        buttons.scale_y = 1.5
        if running.current:  # in Capture's place, as a disabled button stays grey until the pointer leaves it
            buttons.operator("facetensor.cancel", icon="X")
            buttons.progress(factor=running.current.job.done, text=running.current.text)
            return
        buttons.operator("facetensor.capture", text="Capture", icon="PLAY")
        draw_destination(layout, context, actor)
        row = layout.row(align=True)
        row.operator("facetensor.show_face", icon="USER")
        row.prop(context.scene.facetensor_direction, "monitor", text="Monitor", icon="FILE_MOVIE")
        buttons = layout.column()
        buttons.scale_y = 1.5
        buttons.operator("facetensor.render", icon="RENDER_ANIMATION")
        if movie := render.last_movie:
            layout.operator("wm.path_open", text=movie.name, icon="FILE_MOVIE", translate=False).filepath = str(movie)
        if warnings := warnings_of(active_clip(records.current_actor(context))):
            header, body = layout.panel("FACETENSOR_warnings", default_closed=True)
            header.label(text=f"{len(warnings)} thing{'s' * (len(warnings) > 1)} to check", icon="ERROR")
            for warning in warnings if body else ():
                paragraph(body, context, warning, "DOT")
