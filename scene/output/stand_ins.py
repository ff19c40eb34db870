"""Animation without the mesh: one small triangle stands in for each, as a file can key shapes only on geometry."""

from collections.abc import Iterable
from contextlib import ExitStack

import bpy  # isort: skip
import bmesh

from ..character.rest import set_for_now

_NUDGE_SHARE = 0.1  # of the triangle's side, by which each shape key moves it, as importers drop one that is empty


def stand_in_for_meshes(stack: ExitStack, objects: Iterable[bpy.types.Object]) -> None:
    """Until the stack closes. Names, shape keys, their animation and the skeleton stay; materials go."""
    stand_ins: dict[bpy.types.Mesh, bpy.types.Mesh] = {}
    for owner in (each for each in objects if each.type == "MESH" and each.data.polygons):
        if owner.data not in stand_ins:
            stand_ins[owner.data] = _stand_in(stack, owner.data)
        for slot in (each for each in owner.material_slots if each.link == "OBJECT"):
            stack.callback(_set_material, owner, slot.slot_index, slot.material)
            slot.material = None
        set_for_now(stack, owner, "data", stand_ins[owner.data])


def _stand_in(stack: ExitStack, mesh: bpy.types.Mesh) -> bpy.types.Mesh:
    stand_in, name = mesh.copy(), mesh.name
    if not (mesh.library or mesh.override_library):
        set_for_now(stack, mesh, "name", "FaceTensor Export")
    stack.callback(bpy.data.meshes.remove, stand_in)
    stand_in.name = name
    _keep_one_triangle(stand_in)
    for index in range(len(stand_in.materials)):
        stand_in.materials[index] = None
    return stand_in


def _set_material(owner: bpy.types.Object, index: int, material: bpy.types.Material | None) -> None:
    owner.material_slots[index].material = material


def _keep_one_triangle(mesh: bpy.types.Mesh) -> None:
    edited = bmesh.new()
    edited.from_mesh(mesh)
    groups = edited.verts.layers.deform.verify()
    skinned = (face for face in edited.faces if any(len(corner[groups]) for corner in face.verts))
    corners = list(next(skinned, next(iter(edited.faces))).verts)[:3]  # with no weights it would have no skeleton
    bmesh.ops.delete(edited, geom=[each for each in edited.verts if each not in corners], context="VERTS")
    if not edited.faces:
        edited.faces.new(corners)
    edited.to_mesh(mesh)
    edited.free()
    for key in mesh.shape_keys.key_blocks[1:] if mesh.shape_keys else ():
        first, second = (each.co for each in mesh.shape_keys.reference_key.data[:2])
        key.data[0].co = first.lerp(second, _NUDGE_SHARE)
