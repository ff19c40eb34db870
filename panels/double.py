"""A head's hair and bust."""

import bpy

from ..core.face.double_settings import HAIR_STYLES
from ..operators.base import present
from ..scene.blender import records
from ..scene.head.parts import BUST, SHELL, STRANDS, can_have_parts, parts_of
from .base import SubPanel


class FACETENSOR_PT_double(SubPanel, bpy.types.Panel):
    bl_label = "Hair and Bust"
    bl_parent_id = "FACETENSOR_PT_head"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return records.current_head(context) is not None

    def draw(self, context: bpy.types.Context) -> None:
        layout, head = self.layout, present(records.current_head(context))
        if can_have_parts(head):
            double, has_bust = head.facetensor_double, bool(parts_of(head, BUST))
            has_hair = bool(parts_of(head, SHELL, STRANDS))
            style = records.read(head.data, records.DOUBLE).get("style", "own") if has_hair else "none"
            row = layout.row(align=True)
            row.operator_menu_enum("facetensor.set_hair", "style", text=f"Hair: {HAIR_STYLES[style][0]}")
            if has_hair:
                row.prop(double, "hair_colour", text="")
                row.prop(double, "show_hair", text="", icon="HIDE_OFF" if double.show_hair else "HIDE_ON")
            row = layout.row(align=True)
            row.operator("facetensor.set_bust", icon="CHECKBOX_HLT" if has_bust else "CHECKBOX_DEHLT").on = not has_bust
            if has_bust:
                row.prop(double, "shirt_colour", text="")
            layout.prop(double, "smooth")
        layout.operator("facetensor.put_on_body", icon="BONE_DATA")
