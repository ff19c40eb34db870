"""Posing a character whose keys' names do not say how: one with bones in its face, or with keys of any name."""

from collections.abc import Mapping
from pathlib import Path

import bpy
import numpy as np
from mathutils import Quaternion, Vector

from ...core.errors import InputError
from ...core.exchange.rows import Rows, take_of
from ...core.face.arkit import NAMES
from ...core.face.model_file import load_model
from ...core.face.take import Take
from ..animation import layers
from ..animation.motion import rotation_path
from ..character.controls import Dial
from .target import Target


def pose_by_solving(scene: bpy.types.Scene, target: Target, weights: Mapping[str, float]) -> None:
    """Set the controls that Retarget would for these ARKit weights. With Auto Keying on, they are keyed by hand."""
    if not target.controls.controls:
        raise InputError(target.root.name, "has no shape key or bone that is known to move its face")
    dials, turns = target.controls.mix(target.solve(_still(weights))[0])
    for bone, vector in turns.items():
        place, turn = bone.location.copy(), Quaternion(Vector(vector))
        bone.matrix_basis = turn.to_matrix().to_4x4()
        bone.location = place
    for dial, value in dials.items():
        dial.set(float(value))
    if scene.tool_settings.use_keyframe_insert_auto:
        keyed = (*dials, *(Dial(bone.id_data, bone.path_from_id(rotation_path(bone))) for bone in turns))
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
