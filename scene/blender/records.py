"""What FaceTensor notes in a .blend. The notes are plain custom properties, so they outlast the add-on.

This module imports nothing heavy, so panels may read it.
"""

from collections.abc import Mapping
from typing import Any

import bpy

VERSION = 2

HEAD = "facetensor_head"
"""On a head's mesh: `model_file` ("" for the built-in model), `model_name`, `unit` (the mesh's units to a metre),
the `identity` that its expression keys were made for, a digest of the identity's keys that they were `fitted` to,
whether it is `fixed`: one person, with no identity keys, and optionally its `key_revision` (`core.face.revisions`)
and whether it `keeps_face` when it is given a take."""

DOUBLE = "facetensor_double_looks"
"""On a head's mesh: the chosen `style` of hair and `bust`, and the user's colours of `hair` and `shirt`.
If footage or photos were `seen`: their `hairdo` as an archive, and the colours `seen_hair` and `seen_shirt`.
A head gets parts unasked only if a style is noted, which heads of earlier releases lack."""

PART = "facetensor_part"
"""On a head's hair, bust or skeleton: its `role`, the `actor`, and the places at which it was `fitted` to the head's
vertices `anchors`. On hair also its `colour`, a `digest` of its shape, its `first_picture` and its `first_colour`."""

MODEL = "facetensor_model"
"""On a scene: the `file` of the model that the user has chosen. A head whose own file has gone tries that."""

NAMES = "facetensor_names"
"""On a mesh's shape keys: `pairs` as JSON, of each key's name as it was last seen and the name that it had first."""

STAGING = "facetensor_staging"
"""On the object that acts takes: its `clips` by their ids, and the id of the `active` one.
`animation.clips.Clip` lists a clip's fields. Version 1 has no `clips`, and is itself the record of its one take."""

OWNER = "facetensor_owner"
"""On a camera or a sound that came with a clip: the `actor` and the `clip`'s id. A copy of the actor has the same
clips, but not these things."""

MARKERS = "facetensor_markers"
"""On a scene: `sets` of markers, each with its `actor`, `clip`, `kind`, and `marks`: names and frames as JSON."""

STAND_IN = "facetensor_stand_in"
"""On a text block that keeps the records `of` a library override, as Blender drops new properties from those."""

BOARD = "facetensor_board"
"""On a face board: the `actor` that it drives, and a copy of the `fragile` drivers, which Blender does not save. On
each of its pose bones, the same name holds JSON: the axis and the sign for each channel. On the action of its
hand layer: the `actor` too, so that its keys outlast a board that is deleted."""

OVERRIDE = "facetensor_override"
"""On an object that is a library override: the override of its `mesh` that FaceTensor made."""

TAKE = "facetensor_take"
"""On a text block that keeps a take: the .take file's `data`, its `summary`, `warnings` and `rate` for the panel,
and its footage as `source` and as a path `relative` to the .blend."""

FOOTAGE = "facetensor_footage"
"""On a movie clip or a sound of a take's footage: the take's `source`, and the `flips` that the picture asks for or
the `delay` of the sound in frames and whether it was `muted` with its clip."""

PHOTO = "facetensor_photo"
"""On the camera of a head's photo: its `file`, `size`, expression `weights`, and whether the head was `placed`."""

SCAN = "facetensor_scan"
"""On the mesh of a head that was fitted to a scan: the `summary` of its distances, and their `plot` as SVG."""
DISTANCE = "Distance"
"""The colour attribute that shows them."""

WRINKLES = "wrinkles"
"""On a head whose model has wrinkle maps: a plain number that scales them."""

CLIP = "facetensor_clip"
"""On an action of a clip: the `token` that the clip's record repeats, and as JSON the `parts`: for each slot, its name
and a digest of its curves, which tells whether the user has changed them."""

LAYER = "facetensor_layer"
"""On the action of a hand layer over shape keys: the paths of the curves that hold plain `offsets`, as JSON."""


def home(owner: bpy.types.ID) -> bpy.types.ID:
    """What keeps an owner's records and settings: itself, or the stand-in of a library override that has one."""
    if owner.override_library is None:
        return owner
    return next((block for block in bpy.data.texts if block.get(STAND_IN, {}).get("of") == owner), owner)


def read(owner: bpy.types.ID | None, kind: str) -> Mapping[str, Any]:
    """A record, which reads like a dictionary. It is empty where there is none.

    A library override has its library's records until it gets its own, but never its clips.
    """
    if owner is None:
        return {}
    if kind == STAGING and home(owner).override_library:
        return {}
    return home(owner).get(kind, {} if kind == STAGING else owner.get(kind, {}))


def update(owner: bpy.types.ID, kind: str, **fields: object) -> None:
    """Set fields of a record. None removes one."""
    keeper = home(owner)
    if keeper.override_library:
        keeper = bpy.data.texts.new(f".{owner.name} FaceTensor")
        keeper[STAND_IN], keeper.use_fake_user = {"of": owner}, True
    if kind not in keeper:
        keeper[kind] = read(owner, kind) or {"version": VERSION}
    set_fields(keeper[kind], fields)


def set_fields(record: Any, fields: Mapping[str, object]) -> None:  # noqa: ANN401
    for name, value in fields.items():
        record.pop(name, None)  # a property keeps its first type otherwise
        if value is not None:
            record[name] = value


def active_clip_record(actor: bpy.types.Object | None) -> Mapping[str, Any]:
    staging = read(actor, STAGING)
    return staging["clips"].get(staging.get("active", ""), {}) if "clips" in staging else staging


def face_board(actor: bpy.types.Object | None) -> bpy.types.Object | None:
    """An actor's face board, unless the user has deleted it."""
    others = actor.users_scene[0].objects if actor and actor.users_scene else ()
    return next((each for each in others if each.type == "ARMATURE" and read(each, BOARD).get("actor") == actor), None)


def is_head(candidate: bpy.types.Object | None) -> bool:
    """Whether it is a generated head of this file. A linked one cannot change its face, and acts as a character."""
    if candidate is None or candidate.type != "MESH" or HEAD not in candidate.data:
        return False
    return not (candidate.data.library or candidate.data.override_library)


def owner_of(picked: bpy.types.Object) -> bpy.types.Object:
    """The actor of a face board or of a head's part, and otherwise the object itself."""
    head = read(picked, PART).get("actor")
    return read(picked, BOARD).get("actor") or (head if head and head.users_scene else picked)


def current_head(context: bpy.types.Context) -> bpy.types.Object | None:
    """The head that the panel works on: the active object or its owner, or else the scene's only head."""
    if (active := context.view_layer.objects.active) and is_head(owner := owner_of(active)):
        return owner
    heads = [candidate for candidate in context.scene.objects if is_head(candidate)]
    return heads[0] if len(heads) == 1 else None


def current_actor(context: bpy.types.Context) -> bpy.types.Object | None:
    """The head or character that the panel edits: that of the active object, or else the scene's only one."""
    active = context.view_layer.objects.active
    active = active and owner_of(active)
    while active is not None:
        if _is_actor(active):
            return active
        rigs = (modifier.object for modifier in active.modifiers if modifier.type == "ARMATURE")
        active = next(filter(_is_actor, rigs), active.parent)
    actors = [candidate for candidate in context.scene.objects if _is_actor(candidate)]
    return actors[0] if len(actors) == 1 else None


def _is_actor(candidate: bpy.types.Object) -> bool:
    return is_head(candidate) or bool(read(candidate, STAGING).get("clips") or take_block(candidate))


def take_block(actor: bpy.types.Object | None) -> bpy.types.Text | None:
    """The block that keeps the take of an object's active clip."""
    block = active_clip_record(actor).get("take")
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
    """The camera that came with an object's active clip, unless the user has deleted it."""
    camera = active_clip_record(actor).get("camera")
    owned = read(camera, OWNER).get("actor", actor) == actor
    return camera if camera and owned and scene in camera.users_scene else None
