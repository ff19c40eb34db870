"""Posing a target by its controls, apart from any take: live, or as solved for a preset."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace

import bpy
import numpy as np
from mathutils import Matrix, Quaternion, Vector

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.face.arkit import NAMES
from ...core.face.gaze import gaze_from_weights
from ...core.live.channel import State
from ...core.retarget.control_rig import as_row
from ...core.retarget.poses import solve_poses
from ...core.retarget.turns import gaze_turns
from ..animation import layers
from ..animation.motion import rotation_path
from ..character.board_drivers import mute_drivers
from ..character.controls import ControlSet, Dial, set_turn
from .target import Target

_UNCHANGED_WEIGHT = 1e-4  # far below what shows; a value that is not set saves Blender an update


class LivePose:
    """It holds Blender's data, so it must not outlast an Undo or a new file."""

    def __init__(self, controls: ControlSet, convert: Callable[[Array], Array] = np.asarray) -> None:
        """convert: from a state's weights to the controls'."""
        self._controls = controls
        self._convert = convert
        self._values: dict[Dial, float] = {}
        self._shown: dict[Dial, float] = {}
        self._muted, parts = ExitStack(), [part for control in controls.controls for part in control]
        owners = {part.owner if isinstance(part, Dial) else part.bone.id_data for part in parts}
        mute_drivers(self._muted, owners | {joint.bone.id_data for joint in controls.eyes.values()})
        self._stances: dict[bpy.types.Object | bpy.types.PoseBone, Matrix] = {}

    def show(self, state: State, head_motion: bool) -> None:
        turn, weights = np.array(state.turn) * head_motion, np.array(state.weights[: len(self._controls.controls)])
        values, turns = self._controls.mix(self._convert(weights), list(np.array(state.eyes)), turn)
        for dial, value in values.items():
            if dial not in self._values:
                self._values[dial] = self._shown[dial] = dial.read()
            if abs(value - self._shown[dial]) > _UNCHANGED_WEIGHT:
                self._shown[dial] = float(value)
                dial.set(float(value))
        for bone, vector in turns.items():
            place = bone.location.copy()  # a bone of the face may slide too
            self._turn(bone, vector, Matrix())
            bone.location = place
        for top, to_head in self._controls.carriers.items():
            self._turn(top, turn, Matrix(to_head))

    def restore(self) -> None:
        with suppress(ReferenceError, ValueError):  # the user has deleted it
            self._muted.close()
            for holder, stance in self._stances.items():
                holder.matrix_basis = stance
            for dial, value in self._values.items():
                dial.set(value)

    def _turn(self, holder: "bpy.types.Object | bpy.types.PoseBone", vector: Array, to_frame: Matrix) -> None:
        """to_frame: from the holder's frame to the one that the rotation vector is in."""
        stance = self._stances.setdefault(holder, holder.matrix_basis.copy())
        holder.matrix_basis = stance @ to_frame.inverted() @ Quaternion(Vector(vector)).to_matrix().to_4x4() @ to_frame


def pose_by_solving(target: Target, weights: Mapping[str, float], keyed: bool) -> None:
    """Set the controls that Retarget would for these ARKit weights. keyed: key them in the hand layer too."""
    if not (rigging := target.rigging) or not rigging.controls:
        raise InputError(target.root.name, "has no shape key or bone that is known to move its face")
    pose = as_row(weights).clip(0, 1)
    gaze = gaze_from_weights(pose, NAMES)
    eyes = [gaze_turns(gaze[None, eye])[0] for eye in (0, 1)]
    dials, turns = rigging.mix(solve_poses(pose[None], replace(rigging.control_rig, exaggeration=1.0))[0], eyes)
    for bone, vector in turns.items():
        set_turn(bone, vector)
    for dial, value in dials.items():
        dial.set(float(value))
    if keyed:
        moved = (*dials, *(Dial(bone.id_data, bone.path_from_id(rotation_path(bone))) for bone in turns))
        for owner in dict.fromkeys(dial.owner for dial in moved):
            layers.add_layer(owner)
            for dial in (dial for dial in moved if dial.owner == owner):
                owner.keyframe_insert(dial.path, index=dial.index)
            layers.update_layer(owner)
