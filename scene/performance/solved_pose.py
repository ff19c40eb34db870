"""Posing a character whose keys' names do not say how: one with bones in its face, or with keys of any name."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

import bpy
import numpy as np
from mathutils import Quaternion, Vector

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.exchange.rows import Rows, take_of
from ...core.face.arkit import NAMES
from ...core.face.model_file import load_model
from ...core.face.take import Take
from ...core.retarget.solve import solve_weights
from ..animation import layers
from ..character.controls import Dial
from ..character.members import Character
from ..character.rigging import study

_ROTATIONS = {"QUATERNION": "rotation_quaternion", "AXIS_ANGLE": "rotation_axis_angle"}


def pose_by_solving(scene: bpy.types.Scene, character: Character, weights: Mapping[str, float]) -> None:
    """Set the controls that Retarget would for these ARKit weights. With Auto Keying on, they are keyed by hand."""
    rigging = study(character)
    if not rigging.controls:
        raise InputError(character.name, "has no shape key or bone that is known to move its face")
    dials: dict[Dial, float] = defaultdict(float)
    turns: dict[bpy.types.PoseBone, Array] = defaultdict(lambda: np.zeros(3))
    for control, weight in zip(rigging.controls, solve_weights(_still(weights), rigging.puppet)[0], strict=True):
        for part in control:
            if isinstance(part, Dial):
                dials[Dial(part.owner, part.path, part.index)] += weight * part.amount
            else:
                turns[part.bone] = turns[part.bone] + weight * part.vector
    for bone, vector in turns.items():
        place, turn = bone.location.copy(), Quaternion(Vector(vector))
        bone.matrix_basis = turn.to_matrix().to_4x4()
        bone.location = place
    for dial, value in dials.items():
        dial.set(value)
    if scene.tool_settings.use_keyframe_insert_auto:
        paths = {bone: bone.path_from_id(_ROTATIONS.get(bone.rotation_mode, "rotation_euler")) for bone in turns}
        keyed = (*dials, *(Dial(bone.id_data, path) for bone, path in paths.items()))
        for owner in dict.fromkeys(dial.owner for dial in keyed):
            layers.add_layer(owner)
            for dial in (dial for dial in keyed if dial.owner == owner):
                owner.keyframe_insert(dial.path, index=dial.index)
            layers.update_layer(owner)


def _still(weights: Mapping[str, float]) -> Take:
    """A take of one frame, on the average face."""
    row, one = np.array([[weights.get(name, 0.0) for name in NAMES]]).clip(0, 1), np.ones(1)
    rows = Rows("Preset", one, np.zeros(1), one > 0, one, row, np.array([[0.0, 0, 0, 1]]), np.zeros((1, 3)))
    return take_of(rows, load_model(), Path("Preset"))
