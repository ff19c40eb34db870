"""Keeping what a study found, by names and not by references, so that it outlasts Undo and can come from a child.

A study is recalled only while the character's fingerprint is the same. That leaves out vertex weights and the
settings of drivers and constraints, so the buttons that are meant to look at a character always study it anew.
"""

import json
import zlib
from dataclasses import dataclass

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.jobs.encoding import decode, encode
from ...core.retarget.control_rig import ControlRig
from ..blender import records
from ..blender.arrays import positions_of, read_array
from ..blender.drivers import driven_paths
from .board_drivers import board_drivers
from .controls import Dial, Joint, Turn
from .key_face import MappedKey
from .members import RECORD, Character, require_editable
from .rest import held_keys, shape_keys_of
from .rigging import Rigging, study

_MOST_KEPT = 8  # characters; a round guess
_OWNERS = ("objects", "shape_keys", "armatures", "meshes", "scenes", "materials", "node_groups")


@dataclass(frozen=True, eq=False)
class _Study:
    """A `Rigging` in names.

    A dial is (owner's type, name, path, index, amount, limits), and a turn is (bone, vector).
    """

    controls: tuple[tuple[tuple, ...], ...]
    head: tuple[tuple[str, Array], ...]
    eyes: tuple[tuple[int, str, Array], ...]
    carriers: tuple[tuple[str, Array], ...]
    control_rig: ControlRig
    parts: tuple[tuple[str, str, tuple[tuple[str, float], ...], bool, str], ...]
    bones: tuple[tuple[str, str], ...]
    notes: tuple[str, ...]
    faults: tuple[str, ...]


_kept: dict[int, tuple[int, _Study]] = {}
"""For the `session_uid` of each root, its fingerprint and its study."""


def studied(character: Character) -> Rigging:
    """The kept study, or else a new one."""
    require_editable(character)
    mark, (kept_mark, kept) = fingerprint(character), _kept.get(character.root.session_uid, (None, None))
    if kept is not None and mark == kept_mark and (rigging := _rigging_of(kept, character)):
        return rigging
    _keep(character.root.session_uid, mark, _names_of(rigging := study(character)))
    return rigging


def forget(root: bpy.types.Object) -> None:
    _kept.pop(root.session_uid, None)


def packed(rigging: Rigging) -> bytes:
    return json.dumps(encode(_names_of(rigging))).encode("ascii")


def keep_packed(uid: int, mark: int, data: bytes) -> None:
    """Keep a study that was made of a copy of the file, when the root of this `session_uid` had this fingerprint."""
    _keep(uid, mark, decode(json.loads(data)))


def fingerprint(character: Character) -> int:
    record = records.read(character.root, RECORD)
    facts: list[object] = [record.get("mapping"), list(record.get("clicks", ()))]
    arrays = [read_array(mesh.data.vertices, "co", 3) for mesh in character.meshes]
    for mesh in character.meshes:
        modifiers = [(each.type, each.show_viewport, each.show_render) for each in mesh.modifiers]
        facts += mesh.name_full, mesh.visible_get(), mesh.hide_render, modifiers, mesh.vertex_groups.keys()
        facts.append(mesh.show_only_shape_key)
    for keys in shape_keys_of(character):
        blocks = [(key.name, key.mute, key.vertex_group) for key in keys.key_blocks]
        driven = driven_paths(keys) - {curve.data_path for curve in board_drivers([keys])}
        facts += keys.name_full, blocks, sorted(held_keys(keys)), sorted(driven)
        arrays += map(positions_of, keys.key_blocks)
    if rig := character.armature:
        bones = rig.pose.bones
        facts += rig.name_full, [(b.name, len(b.constraints), *b.lock_location, *b.lock_rotation) for b in bones]
        facts.append(rig.data.pose_position)
        arrays.append(read_array(rig.data.bones, "matrix_local", 16))
    return hash((repr(facts), *(zlib.crc32(each.data) for each in arrays)))


def _keep(uid: int, mark: int, found: _Study) -> None:
    _kept.pop(uid, None)
    _kept[uid] = mark, found
    for old in list(_kept)[:-_MOST_KEPT]:
        del _kept[old]


def _names_of(rigging: Rigging) -> _Study:
    def named(part: Dial | Turn) -> tuple:
        if isinstance(part, Turn):
            return part.bone.name, np.asarray(part.vector)
        return part.owner.id_type, part.owner.name_full, part.path, int(part.index), float(part.amount), part.limits

    return _Study(
        tuple(tuple(map(named, control)) for control in rigging.controls),
        tuple((joint.bone.name, joint.axes) for joint in rigging.head),
        tuple((eye, joint.bone.name, joint.axes) for eye, joint in rigging.eyes.items()),
        tuple((top.name_full, matrix) for top, matrix in rigging.carriers.items()),
        rigging.control_rig,
        tuple((part.key, part.reason, tuple(part.recipe.items()), part.used, part.scheme) for part in rigging.parts),
        tuple(rigging.bones.items()),
        tuple(rigging.notes),
        tuple(rigging.faults),
    )


def _rigging_of(found: _Study, character: Character) -> Rigging | None:
    """None if something that it names has gone."""
    owners = {(each.id_type, each.name_full): each for kind in _OWNERS for each in getattr(bpy.data, kind)}
    bones = character.armature.pose.bones if character.armature else {}

    def part_of(name: tuple) -> Dial | Turn:
        return Turn(bones[name[0]], name[1]) if len(name) == 2 else Dial(owners[name[:2]], *name[2:])

    try:
        return Rigging(
            [tuple(map(part_of, control)) for control in found.controls],
            [Joint(bones[bone], axes) for bone, axes in found.head],
            {eye: Joint(bones[bone], axes) for eye, bone, axes in found.eyes},
            {owners["OBJECT", top]: matrix for top, matrix in found.carriers},
            character,
            found.control_rig,
            [MappedKey(key, reason, dict(recipe), used, scheme) for key, reason, recipe, used, scheme in found.parts],
            dict(found.bones),
            list(found.notes),
            list(found.faults),
        )
    except KeyError:
        return None
