"""A character held at rest, so that it can be looked at and its controls tried out."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.face.schemes import recognise
from ...core.geometry.similarity import transformed
from ..animation import layers
from ..blender import compat
from ..blender.arrays import read_array
from ..blender.drivers import driven_paths
from .members import Character

_KEPT_MODIFIERS = {"ARMATURE", "MIRROR", "LATTICE", "HOOK", "MESH_DEFORM", "SURFACE_DEFORM"}
_REST_POSE = {
    "location": (0, 0, 0), "rotation_quaternion": (1, 0, 0, 0), "rotation_euler": (0, 0, 0),
    "rotation_axis_angle": (0, 0, 1, 0), "scale": (1, 1, 1),
}  # fmt: skip
_LEAST_WEIGHT = 1e-4  # a key below it is not dialled in; far below what shows


def set_for_now(stack: ExitStack, owner: bpy.types.bpy_struct, name: str, value: Any) -> None:  # noqa: ANN401
    """Set a property until the stack closes."""
    before = getattr(owner, name)
    before = tuple(before) if isinstance(value, tuple) else before
    if before != value:
        setattr(owner, name, value)
        stack.callback(setattr, owner, name, before)


@contextmanager
def plain_meshes(character: Character) -> Iterator[ExitStack]:
    """Switch off all that changes a mesh's vertices in number. Mirror stays, but neither merges nor bisects."""
    with ExitStack() as stack:
        stack.callback(bpy.context.view_layer.update)
        for modifier in (modifier for mesh in character.meshes for modifier in mesh.modifiers):
            if modifier.type not in _KEPT_MODIFIERS:
                set_for_now(stack, modifier, "show_viewport", False)
            elif modifier.type == "MIRROR":
                set_for_now(stack, modifier, "show_viewport", modifier.show_viewport or modifier.show_render)
                set_for_now(stack, modifier, "use_mirror_merge", False)
                set_for_now(stack, modifier, "use_bisect_axis", (False, False, False))
        yield stack


@contextmanager
def at_rest(character: Character) -> Iterator[None]:
    """No pose, no expression and no animation, until the block ends. Keys that give the character its build stay."""
    with plain_meshes(character) as stack:
        for keys in shape_keys_of(character):
            held = held_keys(keys)
            silence(stack, keys)
            for key in keys.key_blocks[1:]:
                if key.name not in held:
                    set_for_now(stack, key, "value", 0.0)
        for mesh in character.meshes:
            set_for_now(stack, mesh, "show_only_shape_key", False)
        if rig := character.armature:
            silence(stack, rig)
            set_for_now(stack, rig, "hide_viewport", False)
            set_for_now(stack, rig.data, "pose_position", "POSE")
            for bone in rig.pose.bones:
                for name, value in _REST_POSE.items():
                    set_for_now(stack, bone, name, value)
        yield


def shape_keys_of(character: Character) -> list[bpy.types.Key]:
    found = dict.fromkeys(mesh.data.shape_keys for mesh in character.meshes)
    return [keys for keys in found if keys and keys.use_relative]


def held_keys(keys: bpy.types.Key) -> set[str]:
    """Keys that are dialled in, not animated and no known expression: they are part of the character's build."""
    blocks = keys.key_blocks[1:]
    if len(blocks) > 3 and all(key.value == 1 for key in blocks):  # as Blender 5 leaves new keys
        return set()
    curves = (*compat.curves_of(keys), *layers.captured_curves(keys))
    moving = {curve.data_path for curve in curves} | driven_paths(keys)
    still = {key.name for key in blocks if abs(key.value) > _LEAST_WEIGHT and key.path_from_id("value") not in moving}
    return still - set(recognise(still))


def shown_meshes(character: Character) -> list[bpy.types.Object]:
    """The meshes that Blender evaluates and that a render would show."""
    present = {each.original for each in bpy.context.evaluated_depsgraph_get().objects}
    meshes = [mesh for mesh in character.meshes if mesh in present]
    return [mesh for mesh in meshes if not mesh.hide_render] or meshes


def world_vertices(mesh: bpy.types.Object, chosen: Array | slice = slice(None)) -> Array:
    """(V, 3) where a mesh's vertices are now."""
    evaluated = mesh.evaluated_get(bpy.context.evaluated_depsgraph_get())
    points = read_array(evaluated.data.attributes["position"].data, "vector", 3)
    return transformed(points[chosen], np.array(evaluated.matrix_world, float))


def silence(stack: ExitStack, owner: bpy.types.ID) -> None:
    """Stop an owner's keys from playing until the stack closes. Its drivers go on."""
    if animation := owner.animation_data:
        set_for_now(stack, animation, "use_nla", False)
        for curve in compat.curves_of(owner):
            set_for_now(stack, curve, "mute", True)
