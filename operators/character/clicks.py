"""Marking a face that the network does not see."""

import bpy
from bpy.props import FloatVectorProperty
from bpy_extras.view3d_utils import region_2d_to_origin_3d, region_2d_to_vector_3d

from ...core.errors import InputError
from ...scene.blender import records
from ...scene.character.members import RECORD, require_editable
from ..base import Status
from .mapping import OnCharacter
from .settings import picked_character

_NAVIGATION = ("MIDDLEMOUSE", "WHEEL", "TRACKPAD", "NUMPAD", "NDOF", "MOUSEMOVE", "MOUSEROTATE")


class FACETENSOR_OT_click_face(OnCharacter, bpy.types.Operator):
    """Mark the face with four clicks, where it is not found or is found in the wrong place"""

    bl_label = "Click Face"

    places: FloatVectorProperty(
        name="Places",
        description="The right eye, the left eye, and the mouth's right and left corner, at rest in the root's space",
        size=12,
        options={"HIDDEN", "SKIP_SAVE"},
    )

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.character.face import store_clicks

        character = picked_character(context)
        require_editable(character)
        store_clicks(character, list(self.places))
        self.remap(context)
        self.report({"INFO"}, f"The face of {character.name} is marked")

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> Status:
        if context.area is None or context.area.type != "VIEW_3D":
            return self.refuse(InputError(self.bl_label, "needs a 3D view"))
        self._clicked: list[float] = []
        self._ask(context)
        context.window.cursor_modal_set("CROSSHAIR")
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> Status:
        if event.type in ("ESC", "RIGHTMOUSE") or not self.poll(context):
            self.cancel(context)
            return {"CANCELLED"}
        if event.type.startswith(_NAVIGATION) or event.alt:
            return {"PASS_THROUGH"}
        if (event.type, event.value) == ("LEFTMOUSE", "PRESS"):
            try:
                self._click(context, event)
            except InputError as error:
                self.cancel(context)
                return self.refuse(error)
        if len(self._clicked) < len(self.places):
            self._ask(context)
            return {"RUNNING_MODAL"}
        self.cancel(context)
        self.places = self._clicked
        return self.execute(context)

    def cancel(self, context: bpy.types.Context) -> None:
        if context.area:
            context.area.header_text_set(None)
        if context.window:
            context.window.cursor_modal_restore()

    def _ask(self, context: bpy.types.Context) -> None:
        from ...core.tracking.on_mesh.locate import CLICKS

        done = len(self._clicked) // 3
        task = f"click the character's own {CLICKS[done]}"
        context.area.header_text_set(f"{done + 1} of {len(CLICKS)}: {task}. Esc cancels")

    def _click(self, context: bpy.types.Context, event: bpy.types.Event) -> None:
        from ...scene.character.face import place_under

        for region in (region for region in context.area.regions if region.type == "WINDOW"):
            x, y = event.mouse_x - region.x, event.mouse_y - region.y
            if 0 <= x < region.width and 0 <= y < region.height:
                ray = (each(region, region.data, (x, y)) for each in (region_2d_to_origin_3d, region_2d_to_vector_3d))
                if (place := place_under(picked_character(context), *ray)) is not None:
                    self._clicked += place.tolist()


class FACETENSOR_OT_forget_clicks(OnCharacter, bpy.types.Operator):
    """Forget the clicks on the character's face, and look for it again"""

    bl_label = "Forget Clicks"

    def run(self, context: bpy.types.Context) -> None:
        records.update(picked_character(context).root, RECORD, clicks=None)
