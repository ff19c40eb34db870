"""A rig's head, neck, jaw and eye bones, by their names."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import bpy

_NOISE = {"mixamorig", "cc", "base", "j", "bip", "c", "adj", "face", "joint", "jnt", "bone", "bn", "b", "x", "def", "fk"}
_SIDES = {"l": "left", "r": "right", "lft": "left", "rgt": "right", "lf": "left", "rt": "right"}
_HEAD = ("head", "頭")
_NECK = ("neck", "lower neck", "neck twist", "neck upper", "首")
_JAW = ("jaw root", "jaw", "jaw lower")
_EYES = (("eye left", "左目", "left 目"), ("eye right", "右目", "right 目"))


@dataclass(frozen=True)
class Bones:
    """Each is "" where the rig has none. The eyes are the left and the right."""

    head: str = ""
    neck: str = ""
    jaw: str = ""
    eyes: tuple[str, str] = ("", "")


def find_bones(armature: bpy.types.Object | None) -> Bones:
    if armature is None:
        return Bones()
    named: dict[str, str] = {}
    for bone in sorted(armature.pose.bones, key=lambda bone: (_is_machinery(bone), len(bone.parent_recursive))):
        named.setdefault(_plain(bone.name), bone.name)

    def first(names: Iterable[str]) -> str:
        return next((named[name] for name in names if name in named), "")

    return Bones(first(_HEAD), first(_NECK), first(_JAW), (first(_EYES[0]), first(_EYES[1])))


def _plain(name: str) -> str:
    """`mixamorig:LeftEye`, `CC_Base_L_Eye` and `eye.L` all become `eye left`."""
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\x00-\x7f]+", re.split("[:|]", name)[-1])
    kept = [_SIDES.get(word, word) for word in map(str.lower, words) if word not in _NOISE]
    return " ".join(sorted(kept))


def _is_machinery(bone: bpy.types.PoseBone) -> bool:
    copies = any(constraint.type in ("COPY_TRANSFORMS", "COPY_ROTATION") for constraint in bone.constraints)
    return copies or bone.name.startswith("DEF-")
