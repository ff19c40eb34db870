"""Posing a target by its controls, apart from any take: live, or as solved for a preset."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import bpy
import numpy as np
from mathutils import Matrix, Quaternion, Vector

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.exchange.rows import Rows, take_of
from ...core.face.arkit import NAMES
from ...core.face.model_file import load_model
from ...core.face.take import Take
from ...core.live.channel import State
from ..animation import layers
from ..animation.motion import rotation_path
from ..character.controls import ControlSet, Dial
from .target import Target

_UNCHANGED_WEIGHT = 1e-4  # far below what shows; a value that is not set saves Blender an update


class LivePose:
    """It holds Blender's data, so it must not outlast an Undo or a new file."""

    def __init__(self, controls: ControlSet) -> None:
        self._controls = controls
        self._values: dict[Dial, float] = {}
        self._shown: dict[Dial, float] = {}
        self._stances: dict[bpy.types.Object | bpy.types.PoseBone, Matrix] = {}

    def show(self, state: State, head_motion: bool) -> None:
        turn, weights = np.array(state.turn) * head_motion, np.array(state.weights[: len(self._controls.controls)])
        values, turns = self._controls.mix(weights, list(np.array(state.eyes)), turn)
        for dial, value in values.items():
            if dial not in self._values:
                self._values[dial] = self._shown[dial] = dial.read()
            if abs(value - self._shown[dial]) > _UNCHANGED_WEIGHT:
                self._shown[dial] = float(value)
                dial.set(float(value))
        for bone, vector in turns.items():
            self._turn(bone, vector, Matrix())
        for top, to_head in self._controls.carriers.items():
            self._turn(top, turn, Matrix(to_head))

    def restore(self) -> None:
        with suppress(ReferenceError, ValueError):  # the user has deleted it
            for dial, value in self._values.items():
                dial.set(value)
            for holder, stance in self._stances.items():
                holder.matrix_basis = stance

    def _turn(self, holder: "bpy.types.Object | bpy.types.PoseBone", vector: Array, to_frame: Matrix) -> None:
        """to_frame: from the holder's frame to the one that the rotation vector is in."""
        stance = self._stances.setdefault(holder, holder.matrix_basis.copy())
        holder.matrix_basis = stance @ to_frame.inverted() @ Quaternion(Vector(vector)).to_matrix().to_4x4() @ to_frame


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
