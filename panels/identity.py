"""The head's identity."""

import bpy

from ..operators.base import present
from ..operators.editing.identity import needs_identity
from ..scene.animation.head_keys import SCULPT, identity_keys
from ..scene.blender import records
from ..scene.blender.preset_folders import IDENTITIES, user_folder
from .base import SubPanel, paragraph

_MAIN_SLIDERS = 10


class FACETENSOR_PT_identity(SubPanel, bpy.types.Panel):
    bl_label = "Identity"
    bl_parent_id = "FACETENSOR_PT_head"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return records.current_head(context) is not None

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings = self.layout, context.scene.facetensor_sliders
        if obstacle := needs_identity(context):
            paragraph(layout, context, obstacle, "INFO")
            return
        head = present(records.current_head(context))
        layout.prop(head.facetensor_cleanup, "keep_face")
        if records.WRINKLES in head:
            layout.prop(head, f'["{records.WRINKLES}"]', text="Wrinkles", slider=True)
        row = layout.row(align=True)
        row.operator("facetensor.reset_identity", text="Average")
        row.operator("facetensor.performer_identity", text="Performer")
        column = layout.column(align=True)
        button = column.operator("facetensor.random_identity", icon="FILE_REFRESH")
        button.seed, button.variety = settings.seed, settings.variety
        column.prop(settings, "seed")
        column.prop(settings, "variety", slider=True)
        layout.operator("facetensor.key_identity", icon="KEY_HLT")
        _saved(layout, settings)
        keys = identity_keys(head)
        sculpt = head.data.shape_keys.key_blocks.get(SCULPT)
        _sliders(layout, "Main Sliders", [*([sculpt] if sculpt else []), *keys[:_MAIN_SLIDERS]])
        _sliders(layout, "Fine Sliders", keys[_MAIN_SLIDERS:])


def _saved(layout: bpy.types.UILayout, settings: bpy.types.PropertyGroup) -> None:
    row, folder = layout.row(align=True), user_folder(IDENTITIES)
    row.operator("facetensor.save_identity", icon="ADD")
    if not folder.is_dir():
        return
    row.operator("wm.path_open", text="", icon="FILE_FOLDER").filepath = str(folder)
    column = layout.column(align=True)
    row = column.row(align=True)
    row.prop(settings, "first", text="", placeholder="From")
    row.prop(settings, "second", text="", placeholder="To")
    row = column.row(align=True)
    row.prop(settings, "blend", slider=True)
    button = row.operator("facetensor.blend_identities", text="", icon="CHECKMARK")
    button.first, button.second, button.factor = settings.first, settings.second, settings.blend


def _sliders(layout: bpy.types.UILayout, title: str, keys: list[bpy.types.ShapeKey]) -> None:
    if not keys:
        return
    header, body = layout.panel(f"FACETENSOR_{title}", default_closed=True)
    header.label(text=title)
    if body is None:
        return
    column = body.column(align=True)
    for key in keys:
        column.prop(key, "value", text=key.name.replace("identity", "Identity ").title(), slider=True)
