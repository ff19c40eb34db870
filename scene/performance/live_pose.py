"""Showing a live state on a head or a character, with no keys, and giving it its own pose back afterwards."""

from collections import defaultdict
from contextlib import suppress
from typing import TYPE_CHECKING

import bpy
from mathutils import Matrix, Quaternion, Vector

from ...core.live.channel import State
from ..animation.motion import Y_UP_TO_Z_UP
from ..character.controls import Dial

if TYPE_CHECKING:
    from ...core.tensor.model import FaceModel
    from ..character.rigging import Rigging

_UNCHANGED = 1e-4


class LivePose:
    """It holds Blender's data, so it must not outlast an Undo or a new file."""

    def __init__(self) -> None:
        self._values: dict[Dial, float] = {}
        self._shown: dict[Dial, float] = {}
        self._stances: dict[bpy.types.Object | bpy.types.PoseBone, Matrix] = {}

    def show(self, state: State, head_motion: bool) -> None:
        raise NotImplementedError

    def restore(self) -> None:
        with suppress(ReferenceError, ValueError):  # the user has deleted it
            for dial, value in self._values.items():
                dial.set(value)
            for holder, stance in self._stances.items():
                holder.matrix_basis = stance

    def _set(self, dial: Dial, value: float) -> None:
        if dial not in self._values:
            self._values[dial] = self._shown[dial] = dial.read()
        if abs(value - self._shown[dial]) > _UNCHANGED:
            dial.set(value)
            self._shown[dial] = value

    def _turn(
        self, holder: "bpy.types.Object | bpy.types.PoseBone", vector: Vector, to_head: Matrix | None = None
    ) -> None:
        """to_head: from the holder's frame to the one that the rotation vector is in."""
        turn = Quaternion(vector).to_matrix().to_4x4()
        stance = self._stances.setdefault(holder, holder.matrix_basis.copy())
        holder.matrix_basis = stance @ (turn if to_head is None else to_head.inverted() @ turn @ to_head)


class HeadPose(LivePose):
    def __init__(self, head: bpy.types.Object, model: "FaceModel") -> None:
        super().__init__()
        keys, self._head = head.data.shape_keys, head
        blocks = enumerate(map(keys.key_blocks.get, model.expression_names))
        self._dials = [(index, Dial(keys, key.path_from_id("value"))) for index, key in blocks if key]

    def show(self, state: State, head_motion: bool) -> None:
        for index, dial in self._dials:
            self._set(dial, state.weights[index])
        self._turn(self._head, Vector(state.turn) * head_motion, Y_UP_TO_Z_UP.inverted())


class CharacterPose(LivePose):
    def __init__(self, rigging: "Rigging") -> None:
        super().__init__()
        self._rigging, self._dials, self._bones = rigging, defaultdict(list), []
        for index, control in enumerate(rigging.controls):
            for part in control:
                if isinstance(part, Dial):
                    self._dials[Dial(part.owner, part.path, part.index)].append((index, part.amount))
                else:
                    self._bones.append((index, part.bone, Vector(part.vector)))

    def show(self, state: State, head_motion: bool) -> None:
        rigging, weights, turn = self._rigging, state.weights, Vector(state.turn) * head_motion
        for dial, parts in self._dials.items():
            self._set(dial, sum(weights[index] * amount for index, amount in parts))
        turns: dict[bpy.types.PoseBone, Vector] = defaultdict(Vector)
        for index, bone, vector in self._bones:
            turns[bone] += weights[index] * vector
        joints = [
            *((joint, turn) for joint in rigging.head),
            *((joint, state.eyes[eye]) for eye, joint in rigging.eyes.items()),
        ]
        for joint, vector in joints:
            turns[joint.bone] += Matrix(joint.axes) @ Vector(vector)
        for bone, vector in turns.items():
            self._turn(bone, vector)
        for top, to_head in rigging.carriers.items():
            self._turn(top, turn, Matrix(to_head))
