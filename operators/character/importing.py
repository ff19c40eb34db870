"""Importing a character that Blender's own importers refuse, or read only in part."""

from pathlib import Path

import bpy
from bpy.props import StringProperty

from ..base import Browsing, needs_object_mode
from ..properties import file_property, full_path


class FACETENSOR_OT_import_character(Browsing, bpy.types.Operator):
    """Add a character from a .glb, .gltf, .vrm, .fbx or .obj file, with a VRM's expressions, and choose it"""

    bl_label = "Import Character"
    needs = [needs_object_mode]

    filepath: file_property("Character")
    filter_glob: StringProperty(default="*.glb;*.gltf;*.vrm;*.fbx;*.obj", options={"HIDDEN"})

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.character.load import import_character

        character = import_character(Path(full_path(self.filepath)), self.warn)
        context.scene.facetensor_character.target = context.view_layer.objects.active = character.root
