"""Heads from photos and scans, and models."""

import json
from pathlib import Path

import bpy

from ..operators.correction import overlay
from ..scene.blender import records
from ..scene.head.photos import photo_cameras, shown_photo
from .base import InMake, InOutput, SubPanel, form, paragraph

_MOST_EXPRESSIONS, _MOST_LACKING = 60, 9


class FACETENSOR_PT_photos(InMake, bpy.types.Panel):
    bl_label = "Head from Photos"

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings, shown = self.layout, context.scene.facetensor_photos, shown_photo(context.scene)
        form(layout, settings, ("photos", "Folder"), "mapping")
        layout.operator("facetensor.head_from_photos", icon="IMAGE_DATA")
        column = layout.column(align=True)
        for camera in photo_cameras(records.current_head(context)):
            photo, is_shown = camera[records.PHOTO], camera == shown
            icon, name = "CAMERA_DATA" if photo["placed"] else "ERROR", Path(photo["file"]).name
            button = column.operator("facetensor.show_photo", text=name, icon=icon, depress=is_shown, translate=False)
            button.camera = camera.name
        if shown:
            form(layout, settings, "tool")
            layout.operator("facetensor.mark_photo", icon="GREASEPENCIL", depress=overlay.hand is not None)
            for index, mark in enumerate(settings.marks):
                if mark.photo == shown[records.PHOTO]["file"]:
                    row = layout.row(align=True)
                    row.label(text=mark.name.replace("_", " ").title())
                    row.operator("facetensor.remove_mark", text="", icon="X", emboss=False).index = index


class FACETENSOR_PT_scan(InMake, bpy.types.Panel):
    bl_label = "Head from a Scan"

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings, head = self.layout, context.scene.facetensor_scans, records.current_head(context)
        column = form(layout, settings, ("file", "Selected"))
        column.prop(settings, "smoothness", slider=True)
        column.prop(settings, "keep_detail")
        layout.operator("facetensor.fit_scan", icon="MOD_SHRINKWRAP")
        if head and (fit := records.read(head.data, records.SCAN)):
            paragraph(layout, context, fit["summary"], "INFO")
            row, colours = layout.row(align=True), head.data.color_attributes.active_color_name
            row.operator("facetensor.show_distance", depress=colours == records.DISTANCE)
            row.operator("facetensor.plot_distance", text="", icon="GRAPH")


class FACETENSOR_PT_model(InMake, bpy.types.Panel):
    bl_label = "Model"

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings = self.layout, context.scene.facetensor_models
        form(layout, settings, ("output", "A new file"))
        layout.operator("facetensor.model_from_mesh", icon="SHAPEKEY_DATA")
        form(layout, settings, "ict_folder")
        layout.operator("facetensor.import_model", icon="IMPORT")


class FACETENSOR_PT_database(SubPanel, bpy.types.Panel):
    bl_label = "From Many Scans"
    bl_parent_id = "FACETENSOR_PT_model"

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings = self.layout, context.scene.facetensor_models
        form(layout, settings, *(() if settings.collection else ("folder", "table")), "collection")
        layout.operator("facetensor.find_scans", icon="VIEWZOOM")
        if settings.grid:
            _grid(layout.box(), json.loads(settings.grid))
        form(layout, settings, "kind", "identity_rank", "expression_rank", "registering", "levels")
        for name in ("stop_at_bad", "keep_flagged"):
            layout.prop(settings, name)
        layout.operator("facetensor.build_model", icon="PLAY")
        if settings.report:
            layout.operator("wm.path_open", text="Open Report", icon="GRAPH").filepath = settings.report


def _grid(layout: bpy.types.UILayout, rows: list[list[str]]) -> None:
    """Draw the scans that were found, a row for each expression, as a side panel is narrow."""
    column = layout.column(align=True)
    column.label(text=f"{len(rows) - 1} people")
    for name, *cells in list(zip(*rows, strict=True))[1 : 1 + _MOST_EXPRESSIONS]:
        split = column.split(factor=0.3)
        split.label(text=name, translate=False)
        lacking = [row[0] for row, cell in zip(rows[1:], cells, strict=True) if cell == "-"]
        usual = max(set(cells) - {"-"}, key=cells.count)
        split.label(text=usual + (f"; not {', '.join(lacking[:_MOST_LACKING])}" if lacking else ""), translate=False)


class FACETENSOR_PT_reenact(InOutput, bpy.types.Panel):
    bl_label = "Reenact"

    def draw(self, context: bpy.types.Context) -> None:
        form(self.layout, context.scene.facetensor_photos, "shown", ("reenacted", "A new file"))
        self.layout.operator("facetensor.reenact", icon="FILE_MOVIE")
