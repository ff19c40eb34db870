"""What all panels share."""

import textwrap

import bpy

_LETTER_PX = 6.2  # by eye, as is the margin
_MARGIN_PX = 75


class InTab:
    """Mixed into a panel of the FaceTensor tab."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "FaceTensor"


class SubPanel(InTab):
    """Mixed into a panel that sits closed under the main one."""

    bl_parent_id = "FACETENSOR_PT_main"
    bl_options = {"DEFAULT_CLOSED"}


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
