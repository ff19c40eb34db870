"""The offers that make a linked or a shared character fit to act."""

import bpy

from ...scene.blender import view
from ...scene.blender.editable import is_linked
from ...scene.character.linked import overridden, shared_meshes, unshare
from ..base import Action, need, needs_object_mode, present
from .settings import named_object


def offered_object(context: bpy.types.Context) -> bpy.types.Object | None:
    return named_object(context) or context.view_layer.objects.active


class FACETENSOR_OT_make_override(Action, bpy.types.Operator):
    """Give the linked character a library override, so that it can act in this file. Its own file is not changed"""

    bl_label = "Make Library Override"
    needs = [
        need(lambda context: (each := offered_object(context)) and is_linked(each), "Select a linked character"),
        needs_object_mode,
    ]

    def run(self, context: bpy.types.Context) -> None:
        named, made = named_object(context), overridden(context, present(offered_object(context)))
        view.select_only(context, made)
        if named:
            context.scene.facetensor_character.target = made


class FACETENSOR_OT_make_single_user(Action, bpy.types.Operator):
    """Give the character its own copy of each mesh with shape keys that it shares, so that it can act by itself"""

    bl_label = "Make Single User"
    needs = [
        need(
            lambda context: (each := offered_object(context)) and shared_meshes(each),
            "Select a character that shares a mesh",
        ),
        needs_object_mode,
    ]

    def run(self, context: bpy.types.Context) -> None:
        unshare(present(offered_object(context)))
