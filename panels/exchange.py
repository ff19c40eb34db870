"""Exporting, and the settings of a render."""

import bpy

from ..operators.exchange.files import ENDINGS, FORMATS
from ..operators.exchange.targets import subject_of
from ..scene.blender import records
from .base import InOutput, form


class FACETENSOR_PT_exchange(InOutput, bpy.types.Panel):
    bl_label = "Export"
    bl_options = set()

    def draw(self, context: bpy.types.Context) -> None:
        layout, subject = self.layout, subject_of(context)
        column, acts = layout.column(align=True), records.take_block(subject) is not None
        name = subject.name if subject else "Character"
        for contents, title in (("subject", name), *[("clips", "As Clips")] * acts, ("shot", "Whole Shot")):
            row = column.split(factor=0.44, align=True)
            row.label(text=title, translate=contents != "subject")
            row = row.row(align=True)
            for kind, label, _ in (each for each in FORMATS if ENDINGS[each[0]] != ".csv"):
                button = row.operator("facetensor.export", text=label)
                button.file_format, button.contents = kind, contents
        column = layout.column(align=True)
        for kind, label, _ in (each for each in FORMATS if acts and ENDINGS[each[0]] == ".csv"):
            column.operator("facetensor.export", text=f"{label} (.csv)", icon="EXPORT").file_format = kind


class FACETENSOR_PT_render(InOutput, bpy.types.Panel):
    bl_label = "Render Settings"

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings = self.layout, context.scene.facetensor_render
        column = form(layout, settings, "quality", "review")
        if settings.quality != "scene":
            column.prop(settings, "size")
        column.prop(settings, "movie", placeholder="A new file")
