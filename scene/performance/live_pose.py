"""Showing a live state on a target, with no keys, and giving it its own pose back afterwards."""

from contextlib import suppress

import bpy
import numpy as np
from mathutils import Matrix, Quaternion, Vector

from ...core.arrays import Array
from ...core.live.channel import State
from ..character.controls import ControlSet, Dial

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
