"""The user's own character, and what each of its keys and bones does."""

import bpy

from ..core.errors import InputError
from ..core.retarget.mapping import BONE_ROLES
from ..operators.acting import place_for
from ..operators.character.linked import offered_object
from ..operators.character.settings import picked_object
from ..scene.animation.clips import Clip
from ..scene.blender import records
from ..scene.blender.editable import is_linked
from ..scene.character.linked import shared_meshes
from ..scene.character.members import RECORD
from ..scene.performance.target import members_of
from .base import SubPanel, form, paragraph


def draw_offers(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    """What must be done to the chosen character before it can act."""
    if (picked := offered_object(context)) and is_linked(picked):
        layout.operator("facetensor.make_override", icon="LIBRARY_DATA_OVERRIDE")
    elif picked and shared_meshes(picked):
        layout.operator("facetensor.make_single_user", icon="UNLINKED")


def draw_destination(layout: bpy.types.UILayout, context: bpy.types.Context, picked: bpy.types.Object | None) -> None:
    """Where the next take for an object's head or character would go."""
    try:
        actor = members_of(picked).root if picked else None
    except InputError:
        actor = None
    place, row = place_for(context, actor), layout.row()
    text = f"At frame {place.frame}" if place.replaces is None else f"In place of {Clip(actor, place.replaces).name}"
    row.alignment, row.active = "CENTER", False
    row.label(text=text, translate=False)


class FACETENSOR_PT_character(SubPanel, bpy.types.Panel):
    bl_label = "Rig"

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings, picked = self.layout, context.scene.facetensor_character, picked_object(context)
        layout.operator("facetensor.import_character", icon="IMPORT")
        column = form(layout)
        kept = column.row()
        kept.active = not settings.take_file
        kept.prop(settings, "take", placeholder="Current", icon="ACTION")
        column.prop(settings, "take_file", text="Or File")
        if settings.take_file and not settings.take_file.lower().endswith(".take"):
            column.prop(settings, "take_rate")
        if picked:
            column.prop(settings, "exaggeration")
            column.prop(settings, "true_scale")
        row = layout.row()
        row.scale_y = 1.3
        text = f"Retarget to {picked.name}" if picked else "Retarget"
        row.operator("facetensor.retarget", text=text, icon="OUTLINER_OB_ARMATURE", translate=False)
        if picked and (settings.take or settings.take_file):
            draw_destination(layout, context, picked)
        for line, note in enumerate(settings.notes.splitlines()):
            paragraph(layout, context, note, "ERROR" if line < settings.faults else "INFO")
        row = layout.row(align=True)
        row.operator("facetensor.click_face", icon="RESTRICT_SELECT_OFF")
        if "clicks" in records.read(settings.listed, RECORD):
            row.operator("facetensor.forget_clicks", text="", icon="X")


class FACETENSOR_UL_mapping(bpy.types.UIList):
    def draw_item(
        self,
        context: bpy.types.Context,
        layout: bpy.types.UILayout,
        data: bpy.types.PropertyGroup,
        item: bpy.types.PropertyGroup,
        default_icon: int,
        active_data: bpy.types.PropertyGroup,
        active_property: str,
    ) -> None:
        icons = {"copy": "LINKED", "solve": "CHECKMARK", "off": "X"}
        icon = icons.get(item.use) or ("CHECKMARK" if item.used else "QUESTION" if item.unmatched else "BLANK1")
        row = layout.row(align=True)
        row.active = icon in ("LINKED", "CHECKMARK")
        row.label(text=item.name, icon=icon, translate=False)
        row.prop(item, "channel", text="")


class FACETENSOR_PT_mapping(SubPanel, bpy.types.Panel):
    bl_label = "Mapping"
    bl_parent_id = "FACETENSOR_PT_character"

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings = self.layout, context.scene.facetensor_character
        row = layout.row(align=True)
        row.operator("facetensor.find_mapping", icon="VIEWZOOM")
        row.operator("facetensor.reset_mapping", text="", icon="LOOP_BACK")
        if settings.listed and settings.rows:
            layout.template_list("FACETENSOR_UL_mapping", "", settings, "rows", settings, "row", rows=6)
            if 0 <= settings.row < len(settings.rows):
                _draw_row(layout, context, settings.rows[settings.row])
        if settings.listed and settings.listed.type == "ARMATURE":
            column = form(layout)
            for role in BONE_ROLES:
                column.prop_search(settings, role, settings.listed.data, "bones")
        row = layout.row(align=True)
        row.operator("facetensor.load_mapping", icon="IMPORT")
        row.operator("facetensor.save_mapping", icon="EXPORT")


def _draw_row(layout: bpy.types.UILayout, context: bpy.types.Context, row: bpy.types.PropertyGroup) -> None:
    layout.row().prop(row, "use", expand=True)
    if row.use == "copy":
        layout.prop(row, "gain")
    paragraph(layout, context, row.why if row.use == "auto" else "Press Retarget to use your edits", "INFO")


class FACETENSOR_PT_generate(SubPanel, bpy.types.Panel):
    bl_label = "Generate Shape Keys"
    bl_parent_id = "FACETENSOR_PT_character"

    def draw(self, context: bpy.types.Context) -> None:
        advice = "Select a character with a relaxed face. It gets the ARKit keys it lacks."
        paragraph(self.layout, context, advice, "INFO")
        form(self.layout, context.scene.facetensor_character, "cut_lips", "add_mouth")
        self.layout.operator("facetensor.generate_keys", icon="SHAPEKEY_DATA")
