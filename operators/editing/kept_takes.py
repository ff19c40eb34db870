# mypy: disable-error-code="valid-type"
"""Choosing among the takes that a file holds."""

import bpy
from bpy.props import StringProperty

from ...core.errors import InputError
from ...scene.blender import records
from ..acting import put_on_current
from ..base import Action, Status, needs_object_mode


def _block_named(name: str) -> bpy.types.Text:
    block = next((block for block in records.take_blocks() if block.name == name), None)
    if block is None:
        raise InputError(name or "Take", "this file holds no take of this name")
    return block


class FACETENSOR_OT_switch_take(Action, bpy.types.Operator):
    """Let the head or the character act this take. Its clean-up and its hand layer stay"""

    bl_idname = "facetensor.switch_take"
    bl_label = "Act This Take"
    needs = [needs_object_mode]

    name: StringProperty(name="Take")

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.animation.takes import kept_take

        put_on_current(self, context, kept_take(_block_named(self.name)), self.name)


class FACETENSOR_OT_remove_take(Action, bpy.types.Operator):
    """Remove this take from the file. Its keys stay, but they can no longer be cleaned up or made again"""

    bl_idname = "facetensor.remove_take"
    bl_label = "Remove Take"

    name: StringProperty(name="Take")

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> Status:
        return context.window_manager.invoke_confirm(self, event)

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.animation.takes import remove_take

        remove_take(_block_named(self.name))
