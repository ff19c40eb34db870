"""Importing, exporting and rendering."""

import bpy

from ..operators.exchange.files import ENDINGS, FORMATS
from ..operators.exchange.targets import subject_of
from ..scene.blender import records
from .base import SubPanel, form


class FACETENSOR_PT_exchange(SubPanel, bpy.types.Panel):
    bl_label = "Import and Export"

    def draw(self, context: bpy.types.Context) -> None:
        layout, subject = self.layout, subject_of(context)
        layout.operator("facetensor.import_csv", icon="IMPORT")
        layout.label(text=f'Export "{subject.name}" as' if subject else "Export as", translate=False)
        column, acts = layout.column(align=True), records.take_block(subject) is not None
        for name, label, _ in FORMATS:
            if acts or ENDINGS[name] != ".csv":
                text = f"{label} ({ENDINGS[name]})"
                column.operator("facetensor.export", text=text, icon="EXPORT").file_format = name


class FACETENSOR_PT_render(SubPanel, bpy.types.Panel):
    bl_label = "Render Settings"

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings = self.layout, context.scene.facetensor_render
        column = form(layout, settings, "quality")
        if settings.quality != "scene":
            column.prop(settings, "size")
        column.prop(settings, "movie", placeholder="A new file")
