"""Writing a character's motion as keys, and taking back what an earlier take moved and this one does not."""

import json
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from typing import TypeAlias

import bpy
import numpy as np
from mathutils import Euler, Quaternion
from scipy.spatial.transform import Rotation

from ...core.arrays import Array
from ..animation import layers
from ..animation.keys import Channel, write_keys
from ..animation.motion import rotation_path, rotation_table
from ..blender import compat, records
from .controls import Dial, assign
from .members import RECORD

Poseable: TypeAlias = "bpy.types.PoseBone | bpy.types.Object"


class Curves:
    """Collects a character's motion, and then writes it."""

    def __init__(self, values: Mapping[Dial, Array], turns: Mapping[bpy.types.PoseBone, Array]) -> None:
        """Start from what `ControlSet.mix` gives. A bone turns from the pose that the user gave it."""
        self._values: dict[bpy.types.ID, dict[Channel, Array]] = defaultdict(dict)
        self._rests: dict[bpy.types.ID, dict[str, object]] = defaultdict(dict)
        for dial, column in values.items():
            self._values[dial.owner][dial.path, max(dial.index, 0)] = column
            rest = 0.0 if dial.index < 0 else [0.0] * len(dial.owner.path_resolve(dial.path))
            self._rests[dial.owner][dial.path] = rest
        for bone, vectors in turns.items():
            self._set_rotation(bone, self._stance(bone) * Rotation.from_rotvec(vectors))

    def carry(self, top: bpy.types.Object, to_head: Array, turns: Rotation) -> None:
        """Turn an object about the origin of the head's frame, into which `to_head` (4, 4) leads from its own."""
        place, stance = np.array(self._rest(top, "location", (0, 0, 0))), self._stance(top)
        unscaled = to_head[:3, :3] / np.array(top.scale)
        left, _, right = np.linalg.svd(unscaled)
        own = Rotation.from_rotvec(turns.as_rotvec() @ (left @ right) * np.sign(np.linalg.det(unscaled)))
        pivot = -np.linalg.solve(unscaled, to_head[:3, 3])
        self._set(top, "location", place + stance.apply(pivot - own.apply(pivot)))
        self._set_rotation(top, stance * own)

    def write(self, name: str, frames: Array, others: list[bpy.types.ID]) -> None:
        """others: all else that an earlier take may have moved."""
        for owner in dict.fromkeys((*self._values, *others)):
            stale = {path: rest for path, rest in written(owner).items() if path not in self._rests[owner]}
            if self._values[owner] or stale:
                _widen_sliders(owner, self._values[owner])
                write_keys(owner, f"{name} {getattr(owner, 'user', owner).name}", frames, self._values[owner])
                _take_back(owner, stale)
                records.update(owner, RECORD, written=json.dumps(self._rests[owner]))

    def _rest(self, holder: Poseable, name: str, default: tuple[float, ...]) -> list[float]:
        """A transform apart from any take: as it was before the first, unless other keys were moving it."""
        owner, path = holder.id_data, holder.path_from_id(name)
        keyed = any(curve.data_path == path for curve in layers.captured_curves(owner))
        rest = written(owner).get(path, default) if keyed else getattr(holder, name)
        self._rests[owner][path] = list(rest)
        return list(rest)

    def _stance(self, holder: Poseable) -> Rotation:
        mode = holder.rotation_mode
        if mode == "QUATERNION":
            turn = Quaternion(self._rest(holder, rotation_path(holder), (1, 0, 0, 0))).normalized()
        elif mode == "AXIS_ANGLE":
            angle, *axis = self._rest(holder, rotation_path(holder), (0, 0, 1, 0))
            turn = Quaternion(axis, angle)
        else:
            turn = Euler(self._rest(holder, "rotation_euler", (0, 0, 0)), mode).to_quaternion()
        return Rotation.from_quat([*turn[1:], turn[0]])

    def _set_rotation(self, holder: Poseable, turns: Rotation) -> None:
        mode, path = holder.rotation_mode, rotation_path(holder)
        start = Euler(self._rest(holder, path, (0, 0, 0)), mode) if path == "rotation_euler" else None
        self._set(holder, path, rotation_table(np.roll(turns.as_quat(), 1, axis=1), mode, start))

    def _set(self, holder: Poseable, name: str, table: Array) -> None:
        self._values[holder.id_data] |= {(holder.path_from_id(name), index): each for index, each in enumerate(table.T)}


def written(owner: bpy.types.ID) -> dict[str, tuple[float, ...]]:
    """The paths that a take keyed on an owner, each with its value at rest."""
    return dict(json.loads(records.read(owner, RECORD).get("written", "{}")))


def _widen_sliders(owner: bpy.types.ID, values: dict[Channel, Array]) -> None:
    """Raise each slider's maximum to its curve's: a weak key of unknown name may be solved past it."""
    for key in getattr(owner, "key_blocks", ()):
        if (column := values.get((key.path_from_id("value"), 0))) is not None and column.max() > key.slider_max + 1e-6:
            key.slider_max = float(np.ceil(column.max()))


def _take_back(owner: bpy.types.ID, stale: dict[str, tuple[float, ...]]) -> None:
    with layers.lifted(owner):
        curves = compat.curves_of(owner)
        for curve in [curve for curve in curves if curve.data_path in stale]:
            curves.remove(curve)
    for path, rest in stale.items():
        with suppress(ValueError):  # the key or the bone has gone since
            assign(owner, path, rest)
