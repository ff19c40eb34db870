"""A rig's head, neck, jaw and eye bones, by their names or by what they carry."""

import re

import bpy
from mathutils import Vector

from .vrm import humanoid_bones

_NOISE = {
    "mixamorig", "cc", "base", "j", "bip", "c", "adj", "face", "joint", "jnt", "bone", "bn", "b", "x", "def", "fk",
    "m", "mid", "ctrl", "ctl", "armature", "facial",
}  # fmt: skip
_SIDES = {"l": "left", "r": "right", "lft": "left", "rgt": "right", "lf": "left", "rt": "right"}
_ROLES = {
    "head": ("head", "頭"),
    "neck": ("neck", "lower neck", "neck twist", "neck upper", "首"),
    "jaw": ("jaw root", "jaw", "jaw lower"),
    "left_eye": ("eye left", "左目", "left 目"),
    "right_eye": ("eye right", "右目", "right 目"),
}
_MOUTH_CORNERS = ("mouth corner", "lip corner", "lips corner")


def find_bones(armature: bpy.types.Object | None) -> dict[str, str]:
    """The bones that the rig has, under `head`, `neck`, `jaw`, `left_eye` and `right_eye`."""
    named: dict[str, str] = {}
    bones = armature.pose.bones if armature else ()
    for bone in sorted(bones, key=lambda bone: (_is_machinery(bone), len(bone.parent_recursive))):
        named.setdefault(_plain(bone.name), bone.name)
    found = {role: [named[name] for name in names if name in named] for role, names in _ROLES.items()}
    stated = {role: name for role, name in humanoid_bones(armature).items() if role in _ROLES} if armature else {}
    return {role: names[0] for role, names in found.items() if names} | stated


def face_joints(armature: bpy.types.Object) -> list[Vector]:
    """In the world, the right and the left eye and corner of the mouth, if the rig has bones that are named so."""
    named, roles = {_plain(bone.name): bone.name for bone in armature.pose.bones}, find_bones(armature)
    corners = [
        next((named[name] for words in _MOUTH_CORNERS if (name := _plain(f"{words} {side}")) in named), None)
        for side in ("right", "left")
    ]
    names = [roles.get("right_eye"), roles.get("left_eye"), *corners]
    return [armature.matrix_world @ armature.pose.bones[name].head for name in names] if all(names) else []


def leftward(armature: bpy.types.Object) -> Vector:
    """From the rig's right bones towards its left ones, in the world. It is zero if no bone names a side."""
    if {"left_leg", "right_leg"} <= (stated := humanoid_bones(armature)).keys():
        left, right = (
            armature.matrix_world @ armature.pose.bones[stated[leg]].head for leg in ("left_leg", "right_leg")
        )
        return left - right
    sides = {_plain(bone.name): armature.matrix_world @ bone.head for bone in armature.pose.bones}
    twins = {name: " ".join(sorted(name.replace("left", "right").split())) for name in sides if "left" in name.split()}
    return sum((sides[name] - sides[twin] for name, twin in twins.items() if twin in sides), Vector())


def carrying_bone(armature: bpy.types.Object, mesh: bpy.types.Object, vertex: int) -> str:
    """The bone that moves a vertex of the evaluated mesh most, or ""."""
    weights = mesh.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices[vertex].groups
    names = [mesh.vertex_groups[each.group].name for each in sorted(weights, key=lambda each: -each.weight)]
    return next((name for name in (*names, mesh.parent_bone) if name in armature.pose.bones), "")


def _plain(name: str) -> str:
    """`mixamorig:LeftEye`, `CC_Base_L_Eye` and `eye.L` all become `eye left`."""
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\x00-\x7f]+", re.split("[:|]", name)[-1])
    kept = [_SIDES.get(word, word) for word in map(str.lower, words) if word not in _NOISE]
    return " ".join(sorted(kept))


def _is_machinery(bone: bpy.types.PoseBone) -> bool:
    copies = any(constraint.type in ("COPY_TRANSFORMS", "COPY_ROTATION") for constraint in bone.constraints)
    return copies or bone.name.startswith("DEF-")
