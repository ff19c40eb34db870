"""The Generate Shape Keys button."""

import bpy

from .base import Action, needs_object_mode


def needs_character(context: bpy.types.Context) -> str | None:
    picked = context.active_object
    return None if picked and picked.type in ("MESH", "ARMATURE", "EMPTY") else "Select the character first"


class FACETENSOR_OT_generate_keys(Action, bpy.types.Operator):
    """Give the selected character the 52 ARKit shape keys, on its skin, eyes, teeth and lashes. Its own keys stay"""

    bl_label = "Generate Shape Keys"
    needs = [needs_character, needs_object_mode]

    def run(self, context: bpy.types.Context) -> None:
        from ..scene.character.generate import generate_keys
        from ..scene.character.members import character_of

        manager = context.window_manager
        manager.progress_begin(0, 1)
        try:
            made = generate_keys(character_of(context.active_object), lambda _, done: manager.progress_update(done))
        finally:
            manager.progress_end()
        self.report({"WARNING" if made.notes else "INFO"}, ". ".join((made.summary, *made.notes)))
