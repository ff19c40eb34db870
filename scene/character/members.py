"""Which objects make up a character. This module imports nothing heavy, so panels may use it."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import lru_cache

import bpy
from mathutils import Vector

from ...core.errors import InputError
from ...core.retarget.example import Example, examples_of
from ...core.retarget.mapping import Choices, choices_from_text
from ..blender import records
from ..blender.editable import LINKED, SHARED, is_linked, open_overrides, shares_mesh

RECORD = "facetensor_character"
"""On a character's root: the `clicks` on its face, in the root's own space, and the user's `mapping` as JSON.
Also as JSON: its taught `examples`, and the `stance` of the keys and bones that no clip moves.
On a face of bones, that it is a `bone_face`, and its `sliders`' values as JSON.
On a VRM's armature its `humanoid` bones and `eye_degrees`, and on its shape keys their `expressions` and `rules`.
"""

_PART_SHARE = 0.8  # a mesh smaller than this share of a head is a part of it; a round guess


@dataclass(frozen=True)
class Character:
    """root: the object that keeps the records: the armature, else the meshes' parent, else the head's mesh."""

    root: bpy.types.Object
    meshes: tuple[bpy.types.Object, ...]
    armature: bpy.types.Object | None = None

    @property
    def name(self) -> str:
        return str(self.root.name)

    @property
    def objects(self) -> tuple[bpy.types.Object, ...]:
        """The root, the meshes, and the empties between them that hold a mesh, as one may turn an eyeball."""
        holders = (mesh.parent for mesh in self.meshes if mesh.parent and mesh.parent.type == "EMPTY")
        return tuple(
            dict.fromkeys((self.root, *self.meshes, *(each for each in holders if self.root in _lineage(each))))
        )


def character_of(picked: bpy.types.Object) -> Character:
    """The whole character of which this is any part."""
    picked = records.owner_of(picked)
    if is_linked(picked) and not picked.library:
        raise InputError(picked.name, LINKED)
    others = list(picked.users_scene[0].objects) if picked.users_scene else [picked]
    shapes = {bone.custom_shape for rig in others if rig.type == "ARMATURE" and rig.pose for bone in rig.pose.bones}
    meshes = [other for other in others if other.type == "MESH" and other not in shapes and len(other.data.polygons)]
    below = (_armature_of(child) for child in picked.children_recursive)
    if armature := _armature_of(picked) or next(filter(None, below), None):
        return Character(armature, tuple(mesh for mesh in meshes if _armature_of(mesh) == armature), armature)
    root = _lineage(picked)[-1]
    if picked.type != "MESH" or sum(_has_face_keys(mesh, picked) for mesh in meshes if root in _lineage(mesh)) > 1:
        root = picked
    family = [mesh for mesh in meshes if root in _lineage(mesh)]
    if not family:
        raise InputError(picked.name, "is no character: it has neither a mesh nor an armature")
    loose = [mesh for mesh in meshes if mesh.parent == root.parent and mesh not in family and not _armature_of(mesh)]
    main = max(family, key=_size)
    return Character(root, (*family, *(mesh for mesh in loose if _sits_in(mesh, main))))


def require_editable(character: Character) -> None:
    """Refuse a character whose keys cannot be written, or would be written on another as well.

    The meshes of a library override are overridden too, which changes nothing that shows.
    """
    keyed = [mesh for mesh in character.meshes if mesh.data.shape_keys]
    for member in (character.root, *keyed):
        if is_linked(member) or (member in keyed and shares_mesh(member)):
            raise InputError(member.name, LINKED if is_linked(member) else SHARED)
    require_object_mode(character)
    open_overrides((character.root, *keyed))


def require_object_mode(character: Character) -> None:
    if any(member.mode not in ("OBJECT", "POSE") for member in character.objects):
        raise InputError(character.name, "is being edited; switch to Object Mode first")


def choices_of(root: bpy.types.Object) -> Choices:
    text = records.read(root, RECORD).get("mapping")
    choices = choices_from_text(text, root.name) if isinstance(text, str) else Choices()
    return replace(choices, examples=examples_on(root))


def store_choices(root: bpy.types.Object, choices: Choices) -> None:
    """The examples are kept apart, as they are no reason to study a character again."""
    plain = replace(choices, examples=())
    records.update(root, RECORD, mapping=plain.to_text() if plain != Choices() else None)
    store_examples(root, choices.examples)


def examples_on(root: bpy.types.Object | None) -> tuple[Example, ...]:
    return _examples(records.read(root, RECORD).get("examples", "[]"))


@lru_cache(maxsize=4)
def _examples(text: str) -> tuple[Example, ...]:
    return examples_of(json.loads(text), "The character")


def store_examples(root: bpy.types.Object, examples: Sequence[Example]) -> None:
    records.update(root, RECORD, examples=json.dumps([asdict(each) for each in examples]) if examples else None)


def _lineage(member: bpy.types.Object) -> list[bpy.types.Object]:
    return [member, *_lineage(member.parent)] if member.parent else [member]


def _armature_of(member: bpy.types.Object) -> bpy.types.Object | None:
    for ancestor in _lineage(member):
        if ancestor.type == "ARMATURE":
            return ancestor
        for modifier in ancestor.modifiers:
            if modifier.type == "ARMATURE" and modifier.object:
                return modifier.object
    return None


def _has_face_keys(mesh: bpy.types.Object, like: bpy.types.Object) -> bool:
    """Whether a mesh is a head as `like` is: then their common parent is a stage, and no character."""
    apart = mesh == like or (_centre(mesh) - _centre(like)).length > max(_size(mesh), _size(like)) / 2
    return bool(mesh.data.shape_keys) and apart and _PART_SHARE < _size(mesh) / (_size(like) or 1) < 1 / _PART_SHARE


def _size(mesh: bpy.types.Object) -> float:
    return float(mesh.dimensions.length)


def _centre(mesh: bpy.types.Object) -> Vector:
    return mesh.matrix_world @ ((Vector(mesh.bound_box[0]) + Vector(mesh.bound_box[6])) / 2)


def _sits_in(part: bpy.types.Object, main: bpy.types.Object) -> bool:
    """Whether a small mesh lies in a head, as eyes, teeth and lashes do without being parented to it."""
    centre = main.matrix_world.inverted_safe() @ _centre(part)
    bounds = zip(main.bound_box[0], centre, main.bound_box[6], strict=True)
    return _size(part) < _PART_SHARE * _size(main) and all(low <= at <= high for low, at, high in bounds)
