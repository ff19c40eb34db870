"""A generated head as a target: its shape keys take a take's weights by name, and the object takes its pose."""

import math
from dataclasses import replace
from functools import cached_property

import bpy
import numpy as np
from mathutils import Matrix, Vector
from scipy.spatial.transform import Rotation

from ...core.arrays import Array
from ...core.face.regions import HEAD, region_of
from ...core.face.revisions import KeySet, revision_of_model, revision_of_take
from ...core.face.take import Take
from ...core.geometry.quaternions import without_flips
from ...core.tensor.model import FaceModel
from ..animation.clips import active_clip
from ..animation.motion import Y_UP_TO_Z_UP, anchor_of, camera_matrix, head_motion
from ..blender import records
from ..character.board import extend_reach
from ..character.controls import ControlSet, Dial
from ..character.curves import Curves
from ..head.build import key_set_of, model_of, require_editable
from ..head.identity import become_performer
from ..head.photos import keeps_face
from .face_keys import add_face_keys
from .target import EYES_M, Solved, Staging, Target, members_of


class HeadTarget(Target):
    def __init__(self, head: bpy.types.Object, model: FaceModel | None = None) -> None:
        super().__init__(members_of(head))
        self.head, self._model, self._unit = head, model, records.read(head.data, records.HEAD)["unit"]

    @cached_property
    def model(self) -> FaceModel:
        spare = records.read(bpy.context.scene, records.MODEL).get("file", "")
        return self._model or model_of(self.root, bpy.path.abspath(spare))[0]

    @cached_property
    def key_set(self) -> KeySet:
        return key_set_of(self.root)

    @property
    def controls(self) -> ControlSet:
        return self._controls_for(self.model.expression_names)

    @property
    def labels(self) -> list[str]:
        return list(self.model.expression_names)

    def _controls_for(self, names: tuple[str, ...]) -> ControlSet:
        keys = map(self.root.data.shape_keys.key_blocks.get, names)
        dials = [(Dial(key.id_data, key.path_from_id("value")),) if key else () for key in keys]
        return ControlSet(list(dials), [], {}, {self.root: np.array(Y_UP_TO_Z_UP.inverted())})

    def from_model(self, weights: Array) -> Array:
        return self.key_set.from_revision(weights, self.model.expression_names, self._model_revision)

    @cached_property
    def _model_revision(self) -> int:
        return revision_of_model(self.model)

    def solve(self, take: Take) -> Array:
        require_editable(self.root, self.model)
        names = self._channels(take)
        return self.key_set.from_revision(take.weights_under(names), names, revision_of_take(take))

    def prepare(self, take: Take, staging: Staging) -> list[str]:
        return become_performer(self.root, self.model, take) if staging.identity and not keeps_face(self.root) else []

    def key(self, solved: Solved, curves: Curves) -> list[str]:
        take, weights, cleanup = solved.take, solved.weights, solved.cleanup
        names = self._channels(take)
        notes = add_face_keys(self, curves, solved, names, [region_of(name) for name in names])
        self._make_room(names, weights)
        anchor = anchor_of(self.root, curves.frames[0])
        if HEAD in cleanup.regions:
            shifts, turns = head_motion(take, anchor, self._unit)
            curves.shift(self.root, shifts)
            added = np.zeros(3) if solved.turns is None else solved.turns.as_rotvec()
            curves.turn(self.root, Rotation.from_quat(turns) * Rotation.from_rotvec(added[..., [0, 2, 1]] * [1, -1, 1]))
        active_clip(self.root).anchor = np.ravel(anchor).tolist()
        return notes

    def controls_for(self, take: Take) -> ControlSet:
        return self._controls_for(self._channels(take))

    def as_table(self, take: Take, weights: Array) -> Take:
        names, table = self._channels(take), take.weights.copy()
        played = dict(zip(names, self.key_set.to_revision(weights, names, revision_of_take(take)).T, strict=True))
        for column, name in enumerate(take.names):
            table[:, column] = played.get(name, table[:, column])
        return replace(take, weights=table, contacts=())

    def camera_matrix(self, take: Take) -> Matrix:
        return camera_matrix(take, Matrix(np.reshape(active_clip(self.root).anchor, (4, 4))), self._unit)

    def poses(self, take: Take, matrices: list[Matrix]) -> tuple[Array, Array]:
        to_camera = self.camera_matrix(take).inverted_safe()
        places, turns, _ = zip(*((to_camera @ matrix @ Y_UP_TO_Z_UP).decompose() for matrix in matrices), strict=True)
        return without_flips(np.roll(np.array(turns, float), -1, axis=1)), np.array(places, float) / self._unit

    def eye_frame(self) -> Matrix:
        return self.root.matrix_world @ Y_UP_TO_Z_UP @ Matrix.Scale(self._unit, 4) @ Matrix.Translation(EYES_M)

    def facing(self) -> Vector:
        return -self.root.matrix_world.col[1].xyz

    def _make_room(self, names: tuple[str, ...], weights: Array) -> None:
        """A weight from another revision's keys may exceed 1, at which a face board and the key it drives stop."""
        board, keys = records.face_board(self.root), self.root.data.shape_keys.key_blocks
        for name, most in zip(names, weights.max(axis=0).tolist(), strict=True):
            if board and most > 1:
                extend_reach(board, name, most)
                keys[name].slider_max = max(keys[name].slider_max, math.ceil(most))

    def _channels(self, take: Take) -> tuple[str, ...]:
        keys = self.root.data.shape_keys.key_blocks
        return tuple(name for name in dict.fromkeys((*self.model.expression_names, *take.names)) if name in keys)
