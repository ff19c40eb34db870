"""A head's bust, and the skeleton that keeps its shoulders still while the neck bends.

The head stays a free object with its own motion, and constraints make the bones follow it. It gets no modifier, as
Blender's FBX exporter would then drop its shape keys. So the neck bends at its foot, which is the bust's.
"""

import math
from contextlib import ExitStack

import bpy
import numpy as np
from mathutils import Vector

from ...core.arrays import Array
from ...core.heads.double.bust import PIVOT_M, fit_bust
from ..animation.motion import anchor_of
from ..blender import records
from ..blender.arrays import add_group
from .build import to_mesh
from .materials import COLOUR_ATTRIBUTE
from .part_meshes import colours_of, new_material, new_mesh, note_fit, show_as, write_colours
from .parts import BUST, PIVOT, SKELETON, add_part, parts_of, remove_parts

# All are set by eye.
_BONES_M = {"chest": (0.04, ""), "neck": (0.08, "chest"), "head": (0.14, "neck")}
"""Each bone's length and parent. `head` starts at the head's origin, and the others at the neck's pivot."""
_SLACK_M = 0.016  # how far the neck leans before the shoulders go along
_MOST_TURN_DEG = (50, 70, 40)  # the nod, the turn and the tilt beyond which they do
_PIVOT_SIZE_M = 0.01
_SHIRT_FINISH, _SKIN_FINISH = (0.9, 0.1), (0.5, 0.3)  # roughness and specular


def add_bust(head: bpy.types.Object, neutral: Array, shirt: Array) -> None:
    """neutral: (V, 3) the head's shape. shirt: a colour in linear RGB."""
    bust, skeleton = fit_bust(neutral), _add_skeleton(head)
    mesh = new_mesh("Bust", to_mesh(bust.vertices, head.data), bust.faces)
    for name, finish in (("shirt", _SHIRT_FINISH), ("shoulders", _SKIN_FINISH)):
        material, colours = new_material(name, *finish, "ShaderNodeVertexColor")
        colours.layer_name = COLOUR_ATTRIBUTE
        mesh.materials.append(material)
    mesh.polygons.foreach_set("material_index", bust.is_skin.astype(np.int32))
    part = add_part(head, BUST, "Bust", mesh)
    part.parent = part.modifiers.new("Skeleton", "ARMATURE").object = skeleton
    add_group(part, "neck", bust.following)
    add_group(part, "chest", 1 - bust.following)
    note_fit(part, neutral)
    write_colours(mesh, np.zeros((len(bust.vertices), 3)))
    colour_bust(head, shirt)


def remove_bust(head: bpy.types.Object) -> None:
    remove_parts(head, BUST, SKELETON, PIVOT)


def colour_bust(head: bpy.types.Object, shirt: Array) -> None:
    """Give it a shirt's colour, and the skin of the head's neck."""
    for part in parts_of(head, BUST):
        rim, own = colours_of(head.data), np.tile(shirt, (len(part.data.vertices), 1))
        rim = rim[list(records.read(part, records.PART)["anchors"])] if len(rim) else own[:1]
        own[: len(rim)] = rim[: len(own)]
        write_colours(part.data, own)
        for material, colour in zip(part.data.materials, (shirt, rim.mean(axis=0)), strict=False):
            if material:
                show_as(material, colour)


def _add_skeleton(head: bpy.types.Object) -> bpy.types.Object:
    """It stands where the head rests, beside it in the hierarchy, and follows an empty in its neck."""
    skeleton = add_part(head, SKELETON, "Skeleton", bpy.data.armatures.new("Skeleton"))
    unit = records.read(head.data, records.HEAD)["unit"]
    skeleton.parent, skeleton.parent_type, skeleton.parent_bone = head.parent, head.parent_type, head.parent_bone
    skeleton.matrix_parent_inverse = head.matrix_parent_inverse
    skeleton.matrix_basis = anchor_of(head, bpy.context.scene.frame_start)
    skeleton.data.display_type = "STICK"
    _add_bones(skeleton, Vector(to_mesh(PIVOT_M, head.data)), unit)
    pivot = add_part(head, PIVOT, "Neck Pivot", None)
    pivot.parent, pivot.empty_display_size = head, _PIVOT_SIZE_M * unit
    pivot.matrix_basis = skeleton.data.bones["neck"].matrix_local
    chest, neck, top = (skeleton.pose.bones[name] for name in _BONES_M)
    _constrain(top, "COPY_TRANSFORMS", pivot)
    _constrain(top, "COPY_LOCATION", head)
    _constrain(chest, "COPY_SCALE", pivot)
    _constrain(chest, "LIMIT_DISTANCE", pivot).distance = _SLACK_M * unit * skeleton.scale.x
    limit = chest.constraints.new("LIMIT_ROTATION")
    limit.owner_space, limit.space_object, limit.euler_order = "CUSTOM", pivot, "XZY"
    for axis, degrees in zip("xyz", _MOST_TURN_DEG, strict=True):
        for name, value in (("use_limit", True), ("min", -math.radians(degrees)), ("max", math.radians(degrees))):
            setattr(limit, f"{name}_{axis}", value)
    _constrain(neck, "COPY_TRANSFORMS", pivot)
    return skeleton


def _constrain(bone: bpy.types.PoseBone, kind: str, target: bpy.types.Object) -> bpy.types.Constraint:
    constraint = bone.constraints.new(kind)
    constraint.target = target
    return constraint


def _add_bones(skeleton: bpy.types.Object, pivot: Vector, unit: float) -> None:
    """Bones can be made only in Edit Mode, and so only while it is active and in view."""
    context = bpy.context
    objects, collection = context.view_layer.objects, context.scene.collection.objects
    with ExitStack() as stack:
        if skeleton not in collection.values():
            collection.link(skeleton)
            stack.callback(collection.unlink, skeleton)
        context.view_layer.update()
        stack.callback(setattr, objects, "active", objects.active)
        stack.callback(skeleton.select_set, False)
        objects.active = skeleton
        bpy.ops.object.mode_set(mode="EDIT")
        stack.callback(bpy.ops.object.mode_set, mode="OBJECT")
        bones = skeleton.data.edit_bones
        for name, (length, parent) in _BONES_M.items():
            bone = bones.new(name)
            bone.head = Vector() if name == "head" else pivot
            bone.tail = bone.head + Vector((0, 0, length * unit))
            bone.parent = bones.get(parent)
