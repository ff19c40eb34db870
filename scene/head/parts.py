"""The objects that belong to a head: its hair and its bust. This module imports nothing heavy, so panels may use it."""

from collections.abc import Iterable

import bpy

from ...core.assets import BUILTIN_NAME
from ..blender import records

SHELL, STRANDS, BUST, SKELETON, PIVOT = "shell", "strands", "bust", "skeleton", "pivot"
_HAIR_RGB, _SHIRT_RGB = (0.05, 0.028, 0.016), (0.06, 0.09, 0.13)  # dark brown and slate blue, linear; by eye


def can_have_parts(head: bpy.types.Object) -> bool:
    """They are made for the built-in model's mesh."""
    return bool(records.read(head.data, records.HEAD).get("model_name") == BUILTIN_NAME and head.data.shape_keys)


def hair_colour(head: bpy.types.Object) -> tuple[float, ...]:
    """The linear RGB that the user chose, or else that was seen, or else a usual one."""
    record = records.read(head.data, records.DOUBLE)
    return tuple(record.get("hair", record.get("seen_hair", _HAIR_RGB)))


def shirt_colour(head: bpy.types.Object) -> tuple[float, ...]:
    record = records.read(head.data, records.DOUBLE)
    return tuple(record.get("shirt", record.get("seen_shirt", _SHIRT_RGB)))


def smoothers_of(head: bpy.types.Object) -> list[bpy.types.Modifier]:
    return [each for each in head.modifiers if each.type in ("SUBSURF", "MULTIRES")]


def kind_of(candidate: bpy.types.Object) -> str:
    """Which part of a head it is, or ""."""
    return str(records.read(candidate, records.PART).get("role", ""))


def parts_of(head: bpy.types.Object, *kinds: str) -> list[bpy.types.Object]:
    """Those of these kinds, or all, that the user has not deleted."""
    others = head.users_scene[0].objects if head.users_scene else ()
    own = (each for each in others if records.read(each, records.PART).get("actor") == head)
    return [each for each in own if not kinds or kind_of(each) in kinds]


def with_parts(objects: Iterable[bpy.types.Object]) -> list[bpy.types.Object]:
    """The objects and their parts that show, as other programs get them: the hair's mesh, and not its curves."""
    objects = list(objects)
    parts = [part for each in objects if each.type == "MESH" for part in parts_of(each) if not part.hide_render]
    return [each for each in dict.fromkeys((*objects, *parts)) if kind_of(each) not in (STRANDS, PIVOT)]


def add_part(head: bpy.types.Object, kind: str, name: str, data: bpy.types.ID | None) -> bpy.types.Object:
    part = bpy.data.objects.new(name, data)
    records.update(part, records.PART, actor=head, role=kind)
    for collection in head.users_collection:
        collection.objects.link(part)
    return part


def remove_parts(head: bpy.types.Object, *kinds: str) -> None:
    """Remove them, with the data, materials, images and node groups that nothing else uses."""
    parts = parts_of(head, *kinds)
    data = {part.data for part in parts if part.data}
    materials = {slot.material for part in parts for slot in part.material_slots if slot.material}
    nodes = (node for material in materials if material.node_tree for node in material.node_tree.nodes)
    images = {node.image for node in nodes if node.type == "TEX_IMAGE" and node.image}
    groups = {each.node_group for part in parts for each in part.modifiers if each.type == "NODES" and each.node_group}
    bpy.data.batch_remove(parts)
    for blocks in (data, materials, images, groups):
        bpy.data.batch_remove([each for each in blocks if each.users == 0])
