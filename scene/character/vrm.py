"""A character's VRM data: as the VRM add-on holds it, or as FaceTensor noted it when it imported the file."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import astuple

import bpy

from ...core.io.vrm import BONES, Rule, Vrm, expression_name
from ..blender import records
from .members import RECORD, Character

Binds = dict[bpy.types.ShapeKey, float]
_PRESETS_1 = (
    "happy", "angry", "sad", "relaxed", "surprised", "aa", "ih", "ou", "ee", "oh", "blink", "blink_left",
    "blink_right", "look_up", "look_down", "look_left", "look_right",
)  # fmt: skip
_PROPERTIES_1 = ("head", "neck", "jaw", "left_eye", "right_eye", "left_upper_leg", "right_upper_leg")


def note_vrm(vrm: Vrm, imported: Sequence[bpy.types.Object], meshes: dict[str, bpy.types.Mesh]) -> None:
    """Keep it on the armature and on each set of shape keys. meshes: by their names in the file."""
    for rig in (each for each in imported if each.type == "ARMATURE"):
        if bones := {role: name for role, name in vrm.bones.items() if name in rig.data.bones}:
            records.update(rig, RECORD, humanoid=json.dumps(bones), eye_degrees=vrm.eye_degrees)
    for name, mesh in meshes.items():
        own = {
            expression: weights
            for expression, binds in vrm.expressions.items()
            if (weights := {key: weight for (owner, key), weight in binds.items() if owner == name})
        }
        if own and mesh.shape_keys:
            rules = {expression: astuple(vrm.rules[expression]) for expression in own}
            records.update(mesh.shape_keys, RECORD, expressions=json.dumps(own), rules=json.dumps(rules))


def humanoid_bones(rig: bpy.types.Object) -> dict[str, str]:
    """The bone for each role of `BONES` that a VRM names."""
    named = json.loads(records.read(rig, RECORD).get("humanoid", "{}"))
    with suppress(AttributeError):
        data = rig.data.vrm_addon_extension
        if _is_version_1(data):
            bones = (getattr(data.vrm1.humanoid.human_bones, name) for name in _PROPERTIES_1)
            found = dict(zip(BONES.values(), bones, strict=True))
        else:
            found = {BONES[each.bone]: each for each in data.vrm0.humanoid.human_bones if each.bone in BONES}
        named |= {role: each.node.bone_name for role, each in found.items() if each.node.bone_name}
    return {role: name for role, name in named.items() if name in rig.pose.bones}


def eye_degrees(rig: bpy.types.Object) -> float | None:
    """`Vrm.eye_degrees`, or None for a rig that is no VRM's."""
    if (noted := records.read(rig, RECORD).get("eye_degrees")) is not None or not humanoid_bones(rig):
        return noted
    with suppress(AttributeError):
        data = rig.data.vrm_addon_extension
        if _is_version_1(data):
            return float((data.vrm1.look_at.type == "bone") * data.vrm1.look_at.range_map_horizontal_outer.output_scale)
        look = data.vrm0.first_person
        return float((look.look_at_type_name == "Bone") * look.look_at_horizontal_outer.y_range)
    return None


def expressions_of(character: Character) -> dict[str, Binds]:
    """The keys of each VRM expression, with their weights."""
    meshes, found = {mesh.name: mesh.data.shape_keys for mesh in character.meshes}, dict[str, Binds]()
    binds = [
        (expression, mesh, key, weight)
        for mesh, keys in meshes.items()
        for expression, weights in json.loads(records.read(keys, RECORD).get("expressions", "{}")).items()
        for key, weight in weights.items()
    ]
    with suppress(AttributeError):
        binds = list(_add_on_binds(character.root.data.vrm_addon_extension)) or binds
    for expression, mesh, name, weight in binds:
        if (keys := meshes.get(mesh)) and keys.use_relative and name in keys.key_blocks and weight > 0:
            found.setdefault(expression, {})[keys.key_blocks[name]] = weight
    return found


def rules_of(character: Character) -> dict[str, Rule]:
    """How each VRM expression plays."""
    noted = (json.loads(records.read(mesh.data.shape_keys, RECORD).get("rules", "{}")) for mesh in character.meshes)
    rules = {name: Rule(*rule) for each in noted for name, rule in each.items()}
    with suppress(AttributeError):
        data = character.root.data.vrm_addon_extension
        for name, each in _add_on_expressions(data).items():
            if _is_version_1(data) and each.morph_target_binds:
                rules[name] = Rule(each.is_binary, each.override_blink, each.override_mouth, each.override_look_at)
            elif not _is_version_1(data) and each.binds:
                rules[name] = Rule(each.is_binary)
    return rules


def _is_version_1(data: bpy.types.PropertyGroup) -> bool:
    return not data.spec_version.startswith("0")


def _add_on_expressions(data: bpy.types.PropertyGroup) -> dict[str, bpy.types.PropertyGroup]:
    if not _is_version_1(data):
        groups = data.vrm0.blend_shape_master.blend_shape_groups
        return {expression_name(group.preset_name, group.name): group for group in groups}
    named = {each.custom_name: each for each in data.vrm1.expressions.custom}
    return named | {name: getattr(data.vrm1.expressions.preset, name) for name in _PRESETS_1}


def _add_on_binds(data: bpy.types.PropertyGroup) -> Iterator[tuple[str, str, str, float]]:
    for name, expression in _add_on_expressions(data).items():
        if _is_version_1(data):
            yield from ((name, b.node.mesh_object_name, b.index, b.weight) for b in expression.morph_target_binds)
        else:
            yield from ((name, b.mesh.mesh_object_name, b.index, b.weight) for b in expression.binds)
