"""Adding the face board, keying it, and baking or removing it."""

import bpy
from bpy.props import BoolProperty

from ...scene.blender import records, view
from ...scene.performance.actors import target_of
from ...scene.performance.sliders import posed_object
from ..base import Action, need, needs_object_mode, present

_ROOM_FOR_ALL_PX = 1700  # in a narrower view the monitor would leave the labels too small to read; by eye


def current_board(context: bpy.types.Context) -> bpy.types.Object | None:
    return records.face_board(posed_object(context))


class FACETENSOR_OT_add_face_board(Action, bpy.types.Operator):
    """Add controls that are laid out as a face and drive all its meshes and bones. Clips and hand keys move to them"""

    bl_label = "Add Face Board"
    needs = [
        need(posed_object, "Select a head or a character"),
        need(lambda context: not current_board(context), "It has a face board"),
        needs_object_mode,
    ]

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.performance.face_board import add_face_board

        self.warn(add_face_board(context, target := target_of(present(posed_object(context)))))
        if not bpy.app.background:
            from ...scene.overlay.framing import show_face

            settings, area = context.scene.facetensor_direction, view.largest_area(context.screen)
            settings.monitor &= bool(area and area.width > _ROOM_FOR_ALL_PX * context.preferences.system.ui_scale)
            show_face(context, target, settings.monitor, records.face_board(target.root))
        bpy.ops.object.mode_set(mode="POSE")


class FACETENSOR_OT_remove_face_board(Action, bpy.types.Operator):
    """Remove the face board. The clips and your keys move to the shape keys and bones"""

    bl_label = "Remove Face Board"
    needs = [need(current_board, "There is no face board"), needs_object_mode]

    bake: BoolProperty(name="Bake", description="Write all that the face plays as plain keys", options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: bpy.types.Context, properties: bpy.types.OperatorProperties) -> str:
        baking = "Write all that the face plays as plain keys on its shape keys and bones, and remove the face board"
        return baking if properties.bake else cls.__doc__ or ""

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.performance.face_board import remove_face_board

        self.warn(remove_face_board(context, target_of(present(posed_object(context))), self.bake))
