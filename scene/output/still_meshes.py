"""Keeping meshes from deforming while an exporter steps through frames for their keys' values and bones alone."""

from contextlib import ExitStack

import bpy

from ..character.rest import set_for_now

_STATELESS = {
    "ARMATURE",
    "CORRECTIVE_SMOOTH",
    "HOOK",
    "LATTICE",
    "MASK",
    "MIRROR",
    "SOLIDIFY",
    "SUBSURF",
    "WEIGHTED_NORMAL",
}
"""Modifiers that can be switched off and on again at no cost. A simulation would lose its cache."""


def hold_meshes_still(stack: ExitStack) -> None:
    """Mix no shape keys and run no modifiers until the stack closes, unless a surface may move an object or a bone."""
    scene, instances = bpy.context.scene, bpy.context.evaluated_depsgraph_get().object_instances
    if scene.rigidbody_world or any(each.is_instance for each in instances) or any(map(_rides, bpy.data.objects)):
        return
    for mesh in scene.objects:
        if mesh.type == "MESH" and {modifier.type for modifier in mesh.modifiers} <= _STATELESS:
            set_for_now(stack, mesh, "show_only_shape_key", True)
            for modifier in mesh.modifiers:
                set_for_now(stack, modifier, "show_viewport", False)


def _rides(rider: bpy.types.Object) -> bool:
    """Whether an object, or one of its bones, may follow a mesh's vertices."""
    constraints = (each for owner in (rider, *(rider.pose.bones if rider.pose else ())) for each in owner.constraints)
    targets = (getattr(each, name, None) for each in constraints for name in ("target", "pole_target"))
    return rider.parent_type in ("VERTEX", "VERTEX_3") or any(each and each.type == "MESH" for each in targets)
