"""What FaceTensor notes in a .blend. The notes are plain custom properties, so they outlast the add-on.

This module imports nothing heavy, so panels may read it.
"""

from collections.abc import Mapping
from typing import Any

import bpy

VERSION = 1

HEAD = "facetensor_head"
"""On a head's mesh: `model_file` ("" for the built-in model), `model_name`, `unit` (the mesh's units to a metre),
the `identity` that its expression keys were made for, a digest of the identity's keys that they were `fitted` to,
and whether it is `fixed`: one person, with no identity keys."""

STAGING = "facetensor_staging"
"""On the object that acts a take: the `take`, its `start` frame and the scene's `rate` then, the `anchor` matrix
about which it moves, whether it is `moving`, and the `camera`, `sound` strip and `markers` that came with it.
`camera_at` is the matrix that the camera was given."""

DOUBTS = "facetensor_doubts"
"""On that object too: the `frames` of its markers of low confidence."""

TAKE = "facetensor_take"
"""On a text block that keeps a take: the .take file's `data`, and its `summary` and `warnings` for the panel."""

FOOTAGE = "facetensor_footage"
"""On a movie clip that was loaded as a take's background. It has no fields."""

PHOTO = "facetensor_photo"
"""On the camera of a head's photo: its `file`, `size`, expression `weights`, and whether the head was `placed`."""

SCAN = "facetensor_scan"
"""On the mesh of a head that was fitted to a scan: the `summary` of its distances, and their `plot` as SVG."""
DISTANCE = "Distance"
"""The colour attribute that shows them."""

WRINKLES = "wrinkles"
"""On a head whose model has wrinkle maps: a plain number that scales them."""

KEYS = "facetensor_keys"
"""On an action: the `digests` of the curves that FaceTensor wrote, which tell whether the user has changed them."""

LAYER = "facetensor_layer"
"""On the action of a hand layer over shape keys: the paths of the curves that hold plain `offsets`, as JSON."""


def read(owner: bpy.types.ID | None, kind: str) -> Mapping[str, Any]:
    """A record, which reads like a dictionary. It is empty where there is none."""
    return {} if owner is None else owner.get(kind, {})


def update(owner: bpy.types.ID, kind: str, **fields: object) -> None:
    if kind not in owner:
        owner[kind] = {"version": VERSION}
    for name, value in fields.items():
        owner[kind].pop(name, None)  # a property keeps its first type otherwise
        if value is not None:
            owner[kind][name] = value


def is_head(candidate: bpy.types.Object | None) -> bool:
    return candidate is not None and candidate.type == "MESH" and HEAD in candidate.data


def current_head(context: bpy.types.Context) -> bpy.types.Object | None:
    """The head that the panel works on: the active object, or else the scene's only head."""
    if is_head(context.view_layer.objects.active):
        return context.view_layer.objects.active
    heads = [candidate for candidate in context.scene.objects if is_head(candidate)]
    return heads[0] if len(heads) == 1 else None


def current_actor(context: bpy.types.Context) -> bpy.types.Object | None:
    """The head or character that the panel edits: that of the active object, or else the scene's only one."""
    active = context.view_layer.objects.active
    while active is not None:
        if _is_actor(active):
            return active
        rigs = (modifier.object for modifier in active.modifiers if modifier.type == "ARMATURE")
        active = next(filter(_is_actor, rigs), active.parent)
    actors = [candidate for candidate in context.scene.objects if _is_actor(candidate)]
    return actors[0] if len(actors) == 1 else None


def _is_actor(candidate: bpy.types.Object) -> bool:
    return is_head(candidate) or take_block(candidate) is not None


def take_block(actor: bpy.types.Object | None) -> bpy.types.Text | None:
    """The block that keeps the take which an object acts."""
    block = read(actor, STAGING).get("take")
    return block if read(block, TAKE) else None


def current_take(context: bpy.types.Context) -> bpy.types.Text | None:
    return take_block(current_actor(context))


def take_data(block: bpy.types.Text | None) -> bytes:
    """The .take file that a block keeps."""
    return bytes(read(block, TAKE).get("data", b""))


def take_blocks() -> list[bpy.types.Text]:
    """The blocks of all the takes in the file."""
    return [block for block in bpy.data.texts if read(block, TAKE)]


def footage_camera(actor: bpy.types.Object | None, scene: bpy.types.Scene) -> bpy.types.Object | None:
    """The camera that came with an object's take, unless the user has deleted it."""
    camera = read(actor, STAGING).get("camera")
    return camera if camera is not None and scene in camera.users_scene else None
