"""The main path: a video, a character, Capture and Render."""

import bpy

from ..operators import running
from ..operators.acting import capture_object
from ..operators.exchange import render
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
        buttons = layout.column()
        buttons.scale_y = 1.5
        buttons.operator("facetensor.render", icon="RENDER_ANIMATION")
        if movie := render.last_movie:
            layout.operator("wm.path_open", text=movie.name, icon="FILE_MOVIE", translate=False).filepath = str(movie)
        take = records.read(records.current_take(context), records.TAKE)
        for warning in take.get("warnings", "").splitlines():
            paragraph(layout, context, warning, "ERROR")
