"""Putting a generated head on the head bone of the user's body rig."""

import bpy
import numpy as np
from mathutils import Matrix, Vector

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.geometry.mesh import SKIN
from ...core.heads.double.bust import neck_weights
from ...core.tensor.model import FaceModel
from ..animation.motion import Y_UP_TO_Z_UP, anchor_of
from ..blender import records
from ..blender.arrays import add_group
from ..character.bones import find_bones
from ..character.face import likely_axes
from ..character.members import Character
from ..head.double import set_bust
from ..head.part_meshes import rest_shape
from ..head.parts import can_have_parts

_JOINT_M = Vector((0, 0.03, -0.035))  # where a head bone usually starts, in the head's axes; by eye
_STAYING = "FaceTensor Stay on Neck"
_NECK = "FaceTensor Neck"  # the modifier and its vertex group


def put_on_body(head: bpy.types.Object, model: FaceModel, rig: bpy.types.Object, bone: str = "") -> None:
    """Parent a head to a bone, or else to the one that is named like a head's. Its keys and its size stay.

    It loses its bust, and its neck bends with the bone's parent. Its takes still turn it, but no longer shift it.
    """
    bone = bone or find_bones(rig).get("head", "")
    if bone not in rig.data.bones:
        raise InputError(rig.name, f"has no bone {bone}" if bone else "has no bone named Head; select the head's bone")
    if rig in head.children_recursive:
        raise InputError(rig.name, f"is a child of {head.name}, so it cannot carry it")
    bpy.context.view_layer.update()
    carrier, anchor = rig.data.bones[bone], anchor_of(head, bpy.context.scene.frame_start)
    upright = (Y_UP_TO_Z_UP.to_3x3() @ Matrix(likely_axes(Character(rig, (), rig)).tolist())).transposed()
    joint = Matrix.Translation(-_JOINT_M * records.read(head.data, records.HEAD)["unit"])
    start = rig.matrix_world @ carrier.head_local
    place = (
        rig.matrix_world.inverted_safe()
        @ Matrix.LocRotScale(start, upright.to_quaternion(), head.matrix_world.to_scale())
        @ joint
    )
    set_bust(head, model, False)
    head.parent, head.parent_type, head.parent_bone = rig, "BONE", bone
    tail = carrier.matrix_local @ Matrix.Translation((0, carrier.length, 0))
    head.matrix_parent_inverse = tail.inverted() @ place @ anchor.inverted_safe()
    _hold_at(head, (carrier.matrix_local.inverted() @ place).translation)
    if carrier.parent and can_have_parts(head):
        skin = np.unique(model.topology.triangles_of(SKIN))
        _hook_neck(head, neck_weights(rest_shape(head), skin), rig, carrier.parent.name, place)


def _hook_neck(head: bpy.types.Object, weights: Array, rig: bpy.types.Object, bone: str, place: Matrix) -> None:
    """Hold the neck to a bone by these weights (V,). place: the head's matrix in the rig, where both are at rest."""
    if group := head.vertex_groups.get(_NECK):
        head.vertex_groups.remove(group)
    add_group(head, _NECK, weights)
    hook = head.modifiers.get(_NECK) or head.modifiers.new(_NECK, "HOOK")
    head.modifiers.move(head.modifiers.find(_NECK), 0)
    hook.object, hook.subtarget, hook.vertex_group, hook.falloff_type = rig, bone, _NECK, "NONE"
    hook.matrix_inverse = rig.data.bones[bone].matrix_local.inverted() @ place


def _hold_at(head: bpy.types.Object, place: Vector) -> None:
    """place: in the frame of the bone that carries the head."""
    limit = head.constraints.get(_STAYING) or head.constraints.new("LIMIT_LOCATION")
    limit.name, limit.owner_space = _STAYING, "CUSTOM"
    limit.space_object, limit.space_subtarget = head.parent, head.parent_bone
    for axis, value in zip("xyz", place, strict=True):
        for end in ("min", "max"):
            setattr(limit, f"use_{end}_{axis}", True)
            setattr(limit, f"{end}_{axis}", value)
