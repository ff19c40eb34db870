"""Adding teeth, a tongue and a mouth lining to a character, as one mesh that follows its head."""

import bpy
import numpy as np

from ...core.face.arkit import NAMES
from ...core.transfer.new_mouth import NewMouth
from ..blender import compat
from ..blender.arrays import add_key

_COLOUR, _ROUGHNESS = "Colour", 0.35  # by eye


def add_mouth(face: bpy.types.Object, mouth: NewMouth, bone: str) -> bpy.types.Object:
    """mouth: in the space of the face's mesh. bone: the one that carries the skull, or ""."""
    data = bpy.data.meshes.new(f"{face.name} Mouth")
    data.from_pydata(mouth.vertices.tolist(), [], mouth.triangles.tolist())
    data.shade_smooth()
    colours = np.insert(mouth.colours, 3, 1, axis=1).astype(np.float32)
    data.color_attributes.new(_COLOUR, "FLOAT_COLOR", "POINT").data.foreach_set("color", colours.ravel())
    data.materials.append(_material(data.name))
    added = bpy.data.objects.new(data.name, data)
    for collection in face.users_collection:
        collection.objects.link(added)
    rigs = [each.object for each in face.modifiers if each.type == "ARMATURE" and each.object]
    added.parent = face
    if rigs and bone:
        if face.parent:  # beside the face, as exporters want skinned meshes
            added.parent, added.matrix_parent_inverse = face.parent, face.matrix_parent_inverse
            added.matrix_basis = face.matrix_basis
        added.vertex_groups.new(name=bone).add(range(len(mouth.vertices)), 1.0, "REPLACE")
        added.modifiers.new("Armature", "ARMATURE").object = rigs[0]
    added.shape_key_add(name="Basis", from_mix=False)
    for name, offsets in zip(NAMES, mouth.offsets, strict=True):
        if offsets.any():
            add_key(added, name, (mouth.vertices + offsets).astype(np.float32))
    return added


def _material(name: str) -> bpy.types.Material:
    material = bpy.data.materials.new(name)
    shader = compat.shader_of(material)
    colour = material.node_tree.nodes.new("ShaderNodeVertexColor")
    colour.layer_name, colour.location = _COLOUR, (shader.location.x - 200, shader.location.y)
    material.node_tree.links.new(colour.outputs["Color"], shader.inputs["Base Color"])
    shader.inputs["Roughness"].default_value = _ROUGHNESS
    return material
