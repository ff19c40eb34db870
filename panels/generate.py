"""Shape keys for a character that has none."""

import bpy

from .base import SubPanel, paragraph


class FACETENSOR_PT_generate(SubPanel, bpy.types.Panel):
    bl_label = "Generate Shape Keys"
    bl_parent_id = "FACETENSOR_PT_character"

    def draw(self, context: bpy.types.Context) -> None:
        paragraph(
            self.layout, context, "Select a character with a relaxed face. It gets the ARKit keys it lacks.", "INFO"
        )
        self.layout.operator("facetensor.generate_keys", icon="SHAPEKEY_DATA")
