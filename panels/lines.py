"""A part of the video, its lines, a folder of files, and the export for a game engine."""

import bpy

from ..operators.lines.settings import lines_of
from ..scene.performance.video_view import home_of, is_view
from .base import InCapture, InOutput, InTab, form, optional, paragraph


class FACETENSOR_UL_lines(bpy.types.UIList):
    def draw_item(
        self,
        context: bpy.types.Context,
        layout: bpy.types.UILayout,
        lines: bpy.types.PropertyGroup,
        item: bpy.types.PropertyGroup,
        icon: int,
        settings: bpy.types.PropertyGroup,
        active: str,
        index: int = 0,
    ) -> None:
        row = layout.row(align=True)
        row.prop(item, "use", text="")
        row.prop(item, "name", text="", emboss=False)


def _draw_times(layout: bpy.types.UILayout, context: bpy.types.Context, owner: object, prefix: str = "") -> None:
    """A start and an end. While a video is scrubbed, each can take the playhead's time."""
    column = layout.column(align=True)
    for name in ("start", "end"):
        row = column.row(align=True)
        row.prop(owner, name)
        if is_view(context.scene):
            row.operator("facetensor.set_time", text="", icon="TIME").time = prefix + name


def _draw_list(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    lines, row = lines_of(context), layout.row()
    row.template_list("FACETENSOR_UL_lines", "", lines, "lines", lines, "index", rows=5 if lines.lines else 2)
    buttons = row.column(align=True)
    buttons.operator("facetensor.add_line", text="", icon="ADD")
    buttons.operator("facetensor.remove_line", text="", icon="REMOVE")
    if line := lines.active:
        layout.prop(line, "text", text="", placeholder="What is said")
        _draw_times(layout, context, line, "line_")
        row = layout.row(align=True)
        row.operator("facetensor.play_line", icon="PLAY")
        if line.try_of and sum(each.try_of == line.try_of for each in lines.lines) > 1:
            row.operator("facetensor.choose_try", icon="SOLO_ON")


class FACETENSOR_PT_lines(InCapture, bpy.types.Panel):
    bl_label = "Part and Lines"

    def draw(self, context: bpy.types.Context) -> None:
        layout, lines = self.layout, lines_of(context)
        layout.operator("facetensor.scrub_video", icon="FILE_MOVIE")
        _draw_times(layout, context, context.scene.facetensor)
        layout.separator()
        form(layout, lines, ("script", "Optional"), "pause")
        layout.operator("facetensor.find_lines", icon="VIEWZOOM")
        for told in lines.report.splitlines():
            paragraph(layout, context, told, "ERROR")
        if lines.lines:
            _draw_list(layout, context)
            column = layout.column(align=True)
            column.operator("facetensor.capture_lines", text="Put at Playhead", icon="ADD").only_active = True
            column.operator("facetensor.capture_lines", icon="PLAY")


class FACETENSOR_PT_video(InTab, bpy.types.Panel):
    """Takes the main panel's place while a video is scrubbed."""

    bl_label = "FaceTensor: Video"
    bl_parent_id = ""

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return is_view(context.scene)

    def draw(self, context: bpy.types.Context) -> None:
        layout = self.layout
        _draw_times(layout, context, home_of(context.scene).facetensor)
        _draw_list(layout, context)
        done = layout.column()
        done.scale_y = 1.5
        done.operator("facetensor.close_video", icon="CHECKMARK")


class FACETENSOR_PT_folder(InCapture, bpy.types.Panel):
    bl_label = "Many Files"

    def draw(self, context: bpy.types.Context) -> None:
        form(self.layout, lines_of(context), "folder", ("scheduler", "None"))
        self.layout.operator("facetensor.capture_folder", icon="FILE_FOLDER")


class FACETENSOR_PT_engine(InOutput, bpy.types.Panel):
    bl_label = "Game Engine"

    def draw(self, context: bpy.types.Context) -> None:
        lines = lines_of(context)
        column = form(self.layout, lines, "engine", "output")
        optional(column, lines, "rate")
        for name in ("each", "mesh", "sounds", "overwrite", "face_only"):
            column.prop(lines, name)
        if lines.face_only:
            column.prop(lines, "fade")
        self.layout.operator("facetensor.export_lines", icon="EXPORT")
