"""Making a linked character, or one that shares its meshes, fit to act. This module imports nothing heavy."""

from collections.abc import Collection, Iterable

import bpy

from ...core.errors import InputError
from ..blender.editable import is_linked, make_override, make_single_user, open_overrides, shares_mesh
from .members import character_of


def shared_meshes(picked: bpy.types.Object) -> list[bpy.types.Object]:
    """The meshes with shape keys that a character has in common with other objects."""
    try:
        return [mesh for mesh in character_of(picked).meshes if mesh.data.shape_keys and shares_mesh(mesh)]
    except InputError:
        return []


def overridden(context: bpy.types.Context, picked: bpy.types.Object) -> bpy.types.Object:
    """Give a linked character a library override, and return the object that stands for the one picked."""
    if not is_linked(picked):
        return picked
    made = make_override(context, (picked, *character_of(picked).objects) if picked.library else (picked,))
    same = (each for each in made if each.override_library and each.override_library.reference == picked)
    parts = [each for each in made if each.type in ("MESH", "ARMATURE")]
    if (chosen := next(same, None) or max(parts, key=_key_count, default=None)) is None:
        raise InputError(picked.name, "is no character: it has neither a mesh nor an armature")
    open_overrides(character_of(chosen).objects)
    return chosen


def likeliest_instance(objects: Collection[bpy.types.Object]) -> bpy.types.Object | None:
    """The instance of a linked collection that holds a better character than any of these objects is."""

    def best(members: Iterable[bpy.types.Object]) -> tuple[int, bool]:
        return max(map(_key_count, members), default=(0, False))

    instances = (each for each in objects if is_linked(each) and not each.library)
    found = max(instances, key=lambda each: best(each.instance_collection.all_objects), default=None)
    return found if found and best(found.instance_collection.all_objects) > best(objects) else None


def unshare(picked: bpy.types.Object) -> None:
    make_single_user(shared_meshes(picked))


def _key_count(member: bpy.types.Object) -> tuple[int, bool]:
    keys = getattr(member.data, "shape_keys", None)
    return len(keys.key_blocks) if keys else 0, member.type == "ARMATURE"
