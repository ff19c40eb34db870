"""Switches of Blender's that keep a character still whatever is keyed. A study lifts them, so it cannot see that."""

from collections.abc import Iterator

import bpy

from ...core.errors import listed
from .controls import ControlSet, Dial
from .members import Character


def frozen_parts(character: Character, controls: ControlSet) -> Iterator[str]:
    """A line for each switch that stops some of these controls, in a character as its user has it."""
    parts = [part for control in controls.controls for part in control]
    keyed = {part.owner for part in parts if isinstance(part, Dial)}
    driven = {keys for mesh in character.meshes if (keys := mesh.data.shape_keys) and _has_drivers(keys)}
    moved = [mesh for mesh in character.meshes if mesh.data.shape_keys in keyed | driven]
    if locked := [mesh.name for mesh in moved if mesh.show_only_shape_key]:
        yield f"its shape keys do not play on {listed(locked)}; switch off Shape Key Lock, the pin under their list"
    rig = character.armature
    turns = controls.head or controls.eyes or any(not isinstance(part, Dial) for part in parts)
    if rig is None or not (turns or rig in keyed):
        return
    if rig.data.pose_position == "REST":
        yield "its bones do not move, as the armature is in Rest Position; choose Pose Position in its Data tab"
    if unbound := [mesh.name for mesh in character.meshes if _is_unbound(mesh)]:
        yield f"its bones do not move {listed(unbound)}; switch on the Armature modifier for the viewport and renders"


def _has_drivers(keys: bpy.types.Key) -> bool:
    return bool(keys.animation_data and keys.animation_data.drivers)


def _is_unbound(mesh: bpy.types.Object) -> bool:
    modifiers = [each for each in mesh.modifiers if each.type == "ARMATURE"]
    playing = any(each.show_viewport and each.show_render for each in modifiers)
    return bool(modifiers) and not playing and not mesh.hide_render
