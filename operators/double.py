"""A head's hair and bust, and putting it on a body."""

from collections.abc import Sequence

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatVectorProperty, StringProperty

from ..core.face.double_settings import HAIR_STYLES
from ..scene.blender import records, view
from ..scene.head.parts import (
    SHELL,
    STRANDS,
    can_have_parts,
    hair_colour,
    kind_of,
    parts_of,
    shirt_colour,
    smoothers_of,
)
from .base import Action, need, needs_object_mode, present
from .head import model_for

_FBX_ADVICE = "in Blender's own FBX exporter, turn Apply Modifiers off to keep its shape keys"

needs_builtin_head = need(
    lambda context: (head := records.current_head(context)) and can_have_parts(head),
    "Select a head of the built-in model",
)


def _shows_hair(double: bpy.types.PropertyGroup) -> bool:
    return any(not each.hide_render for each in parts_of(double.id_data, SHELL, STRANDS))


def _show_hair(double: bpy.types.PropertyGroup, shown: bool) -> None:
    for part in parts_of(double.id_data, SHELL, STRANDS):
        part.hide_render = part.hide_viewport = not shown


def _dye_hair(double: bpy.types.PropertyGroup, colour: Sequence[float]) -> None:
    import numpy as np

    from ..scene.head.hair import dye_hair

    records.update(double.id_data.data, records.DOUBLE, hair=list(colour))
    dye_hair(double.id_data, np.array(colour))


def _dye_shirt(double: bpy.types.PropertyGroup, colour: Sequence[float]) -> None:
    import numpy as np

    from ..scene.head.bust import colour_bust

    records.update(double.id_data.data, records.DOUBLE, shirt=list(colour))
    colour_bust(double.id_data, np.array(colour))


def _is_smooth(double: bpy.types.PropertyGroup) -> bool:
    return any(each.show_render for each in smoothers_of(double.id_data))


def _smooth(double: bpy.types.PropertyGroup, wanted: bool) -> None:
    from ..scene.head.close_up import smooth_in_renders

    if wanted:
        smooth_in_renders(double.id_data)
    for modifier in smoothers_of(double.id_data):
        modifier.show_render = wanted


def _colour(name: str, description: str, **access: object) -> object:
    return FloatVectorProperty(
        name=name, description=description, subtype="COLOR", min=0, max=1, options=set(), **access
    )


class FaceTensorDouble(bpy.types.PropertyGroup):
    """A view of a head's parts. It keeps nothing itself."""

    kept_as = (bpy.types.Object, "facetensor_double")

    show_hair: BoolProperty(
        name="Show Hair", description="Show, render and export the hair", get=_shows_hair, set=_show_hair, options=set()
    )
    smooth: BoolProperty(
        name="Smooth in Renders",
        description="Subdivide the head in Blender's own renders, as FaceTensor's Render does. "
        "Blender's FBX exporter then keeps the shape keys only with Apply Modifiers off",
        get=_is_smooth,
        set=_smooth,
        options=set(),
    )
    hair_colour: _colour("Hair", "The hair's colour", get=lambda self: hair_colour(self.id_data), set=_dye_hair)
    shirt_colour: _colour("Shirt", "The shirt's colour", get=lambda self: shirt_colour(self.id_data), set=_dye_shirt)


class _OnParts(Action):
    """Mixed into an operator that may remove the active object."""

    needs = [needs_object_mode, needs_builtin_head]

    def head(self, context: bpy.types.Context) -> bpy.types.Object:
        head, active = present(records.current_head(context)), context.view_layer.objects.active
        if active and kind_of(active):
            if active.mode != "OBJECT":
                bpy.ops.object.mode_set(mode="OBJECT")
            view.select_only(context, head)
        return head


class FACETENSOR_OT_set_hair(_OnParts, bpy.types.Operator):
    """Give the head new hair, in place of any that it has"""

    bl_label = "Hairstyle"

    style: EnumProperty(name="Style", items=[(name, *words) for name, words in HAIR_STYLES.items()])

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.head.double import set_hair

        head = self.head(context)
        set_hair(head, model_for(context, head)[0], self.style)


class FACETENSOR_OT_set_bust(_OnParts, bpy.types.Operator):
    """Give the head shoulders in a plain shirt, which stay while its neck bends, or take them away"""

    bl_label = "Bust"

    on: BoolProperty(name="On", default=True)

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.head.double import set_bust

        head = self.head(context)
        set_bust(head, model_for(context, head)[0], self.on)


def _selected_rig(context: bpy.types.Context) -> bpy.types.Object | None:
    rigs = (each for each in context.view_layer.objects.selected if each.type == "ARMATURE")
    return next((each for each in rigs if records.owner_of(each) == each), None)


class FACETENSOR_OT_put_on_body(Action, bpy.types.Operator):
    """Put the head on the selected rig's head bone, or in Pose Mode on its active bone, in place of the bust"""

    bl_label = "Put on Body"
    needs = [
        needs_object_mode,
        need(records.current_head, "Select a head"),
        need(_selected_rig, "Select the body's armature too"),
    ]

    bone: StringProperty(name="Bone", description="The bone's name; found if empty", options={"SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.performance.on_body import put_on_body

        head, rig = present(records.current_head(context)), present(_selected_rig(context))
        active = rig.data.bones.active if rig.mode == "POSE" else None
        put_on_body(head, model_for(context, head)[0], rig, self.bone or (active.name if active else ""))
        self.report({"INFO"}, f"{head.name} is on the bone {head.parent_bone} of {rig.name}; {_FBX_ADVICE}")
