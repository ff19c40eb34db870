"""Data that cannot be changed, or only for another object as well: refusing it, and making it editable.

A library's file is never changed. This module imports nothing heavy.
"""

from collections.abc import Iterable, Sequence

import bpy
from mathutils import Matrix

from ...core.errors import InputError
from . import records

LINKED = "is linked from another file; make a library override first, with the button above Capture"
SHARED = "shares its mesh with another object; make it single-user first, with the button above Capture"
_BAIT = "facetensor_bait"


def is_linked(member: bpy.types.Object) -> bool:
    """Whether it is linked with no override, or only shows a linked collection."""
    shown = member.instance_collection if member.instance_type == "COLLECTION" else None
    return bool(member.library or (shown and shown.library))


def shares_mesh(mesh: bpy.types.Object) -> bool:
    """Whether keys on its mesh would play on another object. A linked mesh is overridden for each object instead."""
    if mesh.data.library or mesh.data.users - mesh.data.use_fake_user < 2:
        return False
    return any(other.data == mesh.data and other != mesh for other in bpy.data.objects)


def require_own_mesh(mesh: bpy.types.Object, overridable: bool = True) -> None:
    """Refuse a mesh whose shape cannot be changed. overridable: a library override of its object will do."""
    if mesh.library or mesh.data.library or mesh.data.override_library or (mesh.override_library and not overridable):
        raise InputError(mesh.name, "is linked from another file; make it local first")
    if shares_mesh(mesh):
        raise InputError(mesh.name, SHARED)


def open_overrides(members: Iterable[bpy.types.Object]) -> None:
    """Let library overrides be animated. Blender leaves their meshes linked, and with those the shape keys."""
    for member in members:
        has_keys = member.type == "MESH" and member.data.shape_keys is not None
        if has_keys and member.data.library:
            member.data = _lost_mesh(member) or member.data.override_create(remap_local_usages=False)
            records.update(member, records.OVERRIDE, mesh=member.data)
        for block in (member, member.data) if has_keys else (member,):
            if block.override_library and block.override_library.is_system_override:
                block.override_library.is_system_override = False


def restore_meshes() -> None:
    """Give objects back the meshes that `open_overrides` made for them.

    Those lie outside the override's hierarchy, so Blender drops them when it resyncs that with a changed library.
    """
    for block in bpy.data.texts:
        if (member := block.get(records.STAND_IN, {}).get("of")) and (mesh := _lost_mesh(member)):
            member.data = mesh


def _lost_mesh(member: bpy.types.Object) -> bpy.types.Mesh | None:
    mesh = records.read(member, records.OVERRIDE).get("mesh")
    return mesh if mesh and mesh.override_library and mesh.override_library.reference == member.data else None


def _override_collection(
    context: bpy.types.Context, linked: bpy.types.Collection, instance: bpy.types.Object | None = None
) -> bpy.types.Collection:
    """Override a collection with the meshes in it that have shape keys, all in one hierarchy.

    Blender takes in a mesh only if that points at an object of the collection. So it does for the moment, in memory.
    """
    keyed = {each.data: each for each in linked.all_objects if each.type == "MESH" and each.data.shape_keys}
    for mesh, member in keyed.items():
        mesh[_BAIT] = member
        mesh.property_overridable_library_set(f'["{_BAIT}"]', True)
    try:
        made = linked.override_hierarchy_create(
            context.scene, context.view_layer, reference=instance, do_fully_editable=True
        )
    finally:
        for mesh in bpy.data.meshes:
            mesh.pop(_BAIT, None)
    if made is None:
        raise InputError(linked.name, "Blender cannot make a library override of it")
    return made


def make_single_user(meshes: Iterable[bpy.types.Object]) -> None:
    for mesh in (mesh for mesh in meshes if shares_mesh(mesh)):
        mesh.data = mesh.data.copy()


def make_override(context: bpy.types.Context, members: Sequence[bpy.types.Object]) -> list[bpy.types.Object]:
    """Put overrides in the place of linked objects, or of a linked collection's instance, and return all of them.

    The instance's empty stays as their parent, so that they keep its place and its animation.
    """
    first, before = members[0], set(bpy.data.objects)
    if not first.library:
        _override_instance(context, first)
    elif found := _linked_collection(context.scene.collection, first):
        parent, linked = found
        _override_collection(context, linked)
        if linked in parent.children.values():
            parent.children.unlink(linked)
    else:
        _override_objects(members)
    context.view_layer.update()
    return [each for each in context.scene.objects if each not in before]


def _override_instance(context: bpy.types.Context, empty: bpy.types.Object) -> None:
    linked = empty.instance_collection
    made = _override_collection(context, linked, empty)
    empty.instance_type, empty.instance_collection = "NONE", None
    for top in [each for each in made.all_objects if each.parent is None and each.is_editable]:
        top.parent, top.matrix_parent_inverse = empty, Matrix.Translation(-linked.instance_offset)


def _linked_collection(
    parent: bpy.types.Collection, member: bpy.types.Object
) -> tuple[bpy.types.Collection, bpy.types.Collection] | None:
    """The local collection, and the linked one in it, that hold an object."""
    for child in (child for child in parent.children if member in child.all_objects.values()):
        if found := (parent, child) if child.library else _linked_collection(child, member):
            return found
    return None


def _override_objects(members: Sequence[bpy.types.Object]) -> None:
    """Override objects that were linked one by one, and point them at each other."""
    made = {
        member: member.override_create(remap_local_usages=True) for member in dict.fromkeys(members) if member.library
    }
    open_overrides(made.values())
    for member in made.values():
        if member.parent in made:
            inverse = member.matrix_parent_inverse.copy()
            member.parent, member.matrix_parent_inverse = made[member.parent], inverse
        for modifier in (each for each in member.modifiers if getattr(each, "object", None) in made):
            modifier.object = made[modifier.object]
        owners = filter(None, (member, getattr(member.data, "shape_keys", None)))
        curves = (curve for owner in owners if owner.animation_data for curve in owner.animation_data.drivers)
        for target in (each for curve in curves for variable in curve.driver.variables for each in variable.targets):
            if target.id in made:
                target.id = made[target.id]
