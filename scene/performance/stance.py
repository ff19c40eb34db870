"""How a target's keys, bones and properties stand, by names, so that what the user has posed can be told."""

import json
from collections.abc import Iterator, Mapping

import bpy
import numpy as np
from mathutils import Quaternion

from ..animation.head_keys import is_build
from ..animation.strips import channels_of, clip_curves
from ..blender import records
from ..character.controls import Control, Dial, Turn
from ..character.members import RECORD
from .target import Target


def name_of(dial: Dial) -> str:
    """What an example calls a property. Shape keys of one name on several meshes are one."""
    return dial.shape_key.name if dial.shape_key else dial.path + f"[{dial.index}]" * (dial.index >= 0)


def shape_keys(target: Target) -> Iterator[Dial]:
    for keys in (each for each in target.owners if isinstance(each, bpy.types.Key)):
        blocks = (key for key in keys.key_blocks[1:] if not (target.head and is_build(key.name)))
        yield from (Dial(keys, key.path_from_id("value")) for key in blocks)


def bone_controls(bone: bpy.types.PoseBone) -> dict[str, Control]:
    """A bone's three shifts and three turns, under their names."""
    path = bone.path_from_id()
    shifts = {f"{path}.location[{axis}]": (Dial(bone.id_data, f"{path}.location", axis),) for axis in range(3)}
    return shifts | {f"{path}.turn[{axis}]": (Turn(bone, np.eye(3)[axis]),) for axis in range(3)}


def read_pose(target: Target) -> tuple[dict[Dial, float], dict[bpy.types.PoseBone, Quaternion]]:
    """Every number that the user could have posed, and each bone's turn. It needs no study, which would lose a pose."""
    bones = list(target.root.pose.bones) if target.root.pose else []
    dials = [
        *shape_keys(target),
        *(Dial(target.root, bone.path_from_id("location"), axis) for bone in bones for axis in range(3)),
    ]
    for holder in (*target.owners, *bones):
        prefix = holder.path_from_id() if isinstance(holder, bpy.types.PoseBone) else ""
        numbers = (name for name, value in holder.items() if isinstance(value, float))
        dials += [Dial(holder.id_data, f'{prefix}["{bpy.utils.escape_identifier(name)}"]') for name in numbers]
    return {dial: dial.read() for dial in dials}, {bone: bone.matrix_basis.to_quaternion() for bone in bones}


def stance_of(root: bpy.types.Object) -> Mapping[str, float]:
    """The values that differ from 0, under the names of `name_of` and `bone_controls`."""
    return dict(json.loads(records.read(root, RECORD).get("stance", "{}")))


def note_stance(target: Target) -> None:
    """What no clip moves stands as the user wants it to stay."""
    played = {owner: channels_of(clip_curves(owner)) for owner in target.owners}
    (values, turns), stance = read_pose(target), dict(stance_of(target.root))
    stance |= {name_of(dial): value for dial, value in values.items() if dial.channel not in played[dial.owner]}
    turned = {path.rpartition(".")[0] for path, _ in played[target.root] if ".rotation" in path}
    for bone, turn in turns.items():
        if (path := bone.path_from_id()) not in turned:
            stance |= {f"{path}.turn[{axis}]": angle for axis, angle in enumerate(turn.to_exponential_map())}
    records.update(target.root, RECORD, stance=json.dumps({name: at for name, at in stance.items() if abs(at) > 1e-6}))
