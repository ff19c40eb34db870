"""The expression sliders and their presets."""

import re
from collections.abc import Iterable

import bpy

from ..core.face.arkit import NAMES
from ..core.face.presets import BUILT_IN, presets_in
from ..core.face.regions import REGIONS
from ..operators.editing.face_board import current_board
from ..operators.editing.slider_settings import slider_properties
from ..operators.editing.sliders import NO_SLIDERS, sliders_to_draw
from ..scene.animation.hand_keys import keyed_now
from ..scene.blender.preset_folders import EXPRESSIONS, VISEMES, user_folder
from ..scene.performance.sliders import Sliders
from .base import OnFace, SubPanel, paragraph

_IMPLIED = {"brows": "brow", "eyes": "eye", "gaze": "eyeLook", "cheeks": "cheek", "nose": "nose", "mouth": "mouth"}


class FACETENSOR_PT_face_board(OnFace, bpy.types.Panel):
    bl_label = "Face Board"

    def draw(self, context: bpy.types.Context) -> None:
        if current_board(context) is None:
            self.layout.operator("facetensor.add_face_board", icon="ADD")
            return
        paragraph(self.layout, context, "In Pose Mode, move a control with G and key it with I", "INFO")
        row = self.layout.row(align=True)
        row.operator("facetensor.remove_face_board", text="Bake to Keys", icon="KEYFRAME").bake = True
        row.operator("facetensor.remove_face_board", text="Remove", icon="X")


class FACETENSOR_PT_expression(OnFace, bpy.types.Panel):
    bl_label = "Expression"

    def draw(self, context: bpy.types.Context) -> None:
        layout, sliders = self.layout, sliders_to_draw(context)
        if not sliders.regions:
            paragraph(layout, context, NO_SLIDERS, "INFO")
            return
        row = layout.row(align=True)
        row.operator("facetensor.key_sliders", text="Key All", icon="KEY_HLT")
        row.operator("facetensor.reset_sliders", icon="LOOP_BACK")
        row = layout.row(align=True)
        row.operator_menu_enum("facetensor.mirror_sliders", "way", text="Mirror")
        row.prop(context.scene.facetensor_sliders, "both_sides", toggle=True)
        for region in REGIONS:
            if region in sliders.regions.values():
                _region(layout, context.scene.facetensor_sliders, sliders, region)


class FACETENSOR_PT_presets(SubPanel, bpy.types.Panel):
    bl_label = "Presets"
    bl_parent_id = "FACETENSOR_PT_expression"

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings, own = self.layout, context.scene.facetensor_sliders, user_folder(EXPRESSIONS)
        sliders_to_draw(context)
        layout.prop(settings, "strength", slider=True)
        _buttons(layout, settings, "Expressions", presets_in(BUILT_IN / EXPRESSIONS), 2)
        _buttons(layout, settings, "Visemes", presets_in(BUILT_IN / VISEMES), 5)
        _buttons(layout, settings, "Yours", presets_in(own), 2)
        row = layout.row(align=True)
        row.operator("facetensor.save_preset", icon="ADD")
        if own.is_dir():
            row.operator("wm.path_open", text="", icon="FILE_FOLDER").filepath = str(own)


def _region(layout: bpy.types.UILayout, settings: bpy.types.PropertyGroup, sliders: Sliders, region: str) -> None:
    header, body = layout.panel(f"FACETENSOR_{region}", default_closed=True)
    header.label(text=region.title())
    buttons = header.row(align=True)
    buttons.operator("facetensor.mirror_sliders", text="", icon="MOD_MIRROR").target = region
    buttons.operator("facetensor.reset_sliders", text="", icon="LOOP_BACK").target = region
    buttons.operator("facetensor.key_sliders", text="", icon="KEY_HLT").target = region
    if body is None:
        return
    column = body.column(align=True)
    for name, prop in slider_properties(sliders).items():
        if sliders.regions[name] == region:
            row = column.row(align=True)
            row.prop(settings, prop, text=_label(name, region), slider=True, translate=False)
            row.operator("facetensor.reset_sliders", text="", icon="LOOP_BACK").target = name
            icon = "KEYFRAME_HLT" if any(map(keyed_now, sliders.keys([name]))) else "KEYFRAME"
            row.operator("facetensor.key_sliders", text="", icon=icon).target = name


def _label(name: str, region: str) -> str:
    if name not in NAMES:
        return re.sub(r"^.*[:.](?=\D)", "", name)
    words = re.sub("(?=[A-Z])", " ", name.removeprefix(_IMPLIED.get(region, ""))).strip().title()
    return re.sub("(?<!Jaw) (L|R)(eft|ight)$", r" \1", words)


def _buttons(
    layout: bpy.types.UILayout, settings: bpy.types.PropertyGroup, title: str, names: Iterable[str], columns: int
) -> None:
    if not names:
        return
    column = layout.column(align=True)
    column.label(text=title)
    grid = column.grid_flow(row_major=True, columns=columns, even_columns=True, align=True)
    for name in names:
        button = grid.operator("facetensor.apply_preset", text=name, translate=False, depress=name == settings.preset)
        button.name, button.strength = name, settings.strength
