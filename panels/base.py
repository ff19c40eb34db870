"""What all panels share."""

import textwrap

import bpy

from ..scene.blender import records
from ..scene.performance.sliders import posed_object

_LETTER_PX = 6.2  # by eye, as is the margin
_MARGIN_PX = 75


class InTab:
    """Mixed into a panel of the FaceTensor tab."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "FaceTensor"


class SubPanel(InTab):
    """Mixed into a panel that starts closed. Unless it names a parent, it is a step under the main panel."""

    bl_parent_id = "FACETENSOR_PT_main"
    bl_options = {"DEFAULT_CLOSED"}


class InCapture(SubPanel):
    bl_parent_id = "FACETENSOR_PT_capture"


class InEdit(SubPanel):
    bl_parent_id = "FACETENSOR_PT_edit"


class OnTake(InEdit):
    """Mixed into a panel that shows only for a head or a character whose active clip has its take."""

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return records.current_take(context) is not None


class OnFace(InEdit):
    """Mixed into a panel that shows only for a head or a character."""

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return posed_object(context) is not None


class InOutput(SubPanel):
    bl_parent_id = "FACETENSOR_PT_output"


class InMake(SubPanel):
    bl_parent_id = "FACETENSOR_PT_make"


def form(layout: bpy.types.UILayout, settings: object = None, *fields: str | tuple[str, str]) -> bpy.types.UILayout:
    """A column with names on the left and values on the right. A field is a property, or one and its placeholder."""
    column = layout.column()
    column.use_property_split, column.use_property_decorate = True, False
    for name, placeholder in ((field, "") if isinstance(field, str) else field for field in fields):
        column.prop(settings, name, placeholder=placeholder)
    return column


def optional(layout: bpy.types.UILayout, settings: bpy.types.PropertyGroup, name: str) -> None:
    """A value that is automatic until its switch, `use_` and its name, is on."""
    row = layout.row(heading=settings.bl_rna.properties[name].name, align=True)
    row.prop(settings, f"use_{name}", text="Auto", toggle=True, invert_checkbox=True)
    if getattr(settings, f"use_{name}"):
        row.prop(settings, name, text="")


def paragraph(layout: bpy.types.UILayout, context: bpy.types.Context, text: str, icon: str) -> None:
    """Text wrapped to the panel's width."""
    pixels = context.region.width / (context.preferences.system.ui_scale or 1) - _MARGIN_PX
    column = layout.column(align=True)
    column.scale_y = 0.8
    for index, line in enumerate(textwrap.wrap(text, max(int(pixels / _LETTER_PX), 10))):
        column.label(text=line, icon="BLANK1" if index else icon)
