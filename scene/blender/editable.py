"""Refusing data that cannot be changed, or only for another object as well. This module imports nothing heavy."""

import bpy

from ...core.errors import InputError


def require_local(member: bpy.types.Object, overridable: bool = True) -> None:
    """overridable: a library override of the object will do. One of its mesh never does."""
    linked_mesh = member.type == "MESH" and (member.data.library or member.data.override_library)
    if member.library or linked_mesh or (member.override_library and not overridable):
        raise InputError(member.name, "is linked from another file; make it local first")


def require_own_mesh(mesh: bpy.types.Object, overridable: bool = True) -> None:
    require_local(mesh, overridable)
    if mesh.data.users - mesh.data.use_fake_user > 1:
        raise InputError(mesh.name, "shares its mesh with another object; make it single-user first")
