"""Head motion as an object's animation, and where it puts the camera.

The take's average pose stands upright at the object's anchor. Matrices are in the space of the object's parent.
"""

import math

import bpy
import numpy as np
from mathutils import Euler, Matrix, Quaternion
from scipy.spatial.transform import Rotation

from ...core.arrays import Array
from ...core.face.take import Take
from ...core.geometry.quaternions import without_flips
from ..blender import compat
from . import layers, rest_track
from .strips import clip_curves

Y_UP_TO_Z_UP = Matrix.Rotation(math.pi / 2, 4, "X")
_ROTATIONS = {"QUATERNION": "rotation_quaternion", "AXIS_ANGLE": "rotation_axis_angle"}


def default_of(holder: "bpy.types.PoseBone | bpy.types.Object", name: str) -> Array:
    return np.array(holder.bl_rna.properties[name].default_array)


def resting_values(holder: "bpy.types.PoseBone | bpy.types.Object", name: str) -> Array:
    """A location or a rotation as the user has set it. Where keys move it, that is its default."""
    owner, path = holder.id_data, holder.path_from_id(name)
    values, held = np.array(getattr(holder, name)), rest_track.held(owner)
    for curve in (*layers.own_curves(owner), *compat.curves_of(owner), *clip_curves(owner)):
        if curve.data_path == path:
            values[curve.array_index] = default_of(holder, name)[curve.array_index]
    return np.array([held.get((path, index), value) for index, value in enumerate(values)])


def base_values(holder: "bpy.types.PoseBone | bpy.types.Object", name: str, frames: Array) -> Array:
    """(T, N) a location or a rotation at these frames, beneath the clips and the hand layer."""
    table, path = np.tile(resting_values(holder, name), (len(frames), 1)), holder.path_from_id(name)
    for curve in layers.base_curves(holder.id_data):
        if curve.data_path == path and not curve.mute:
            table[:, curve.array_index] = [curve.evaluate(frame) for frame in frames]
    return table


def anchor_of(head: bpy.types.Object, frame: float) -> Matrix:
    """Where a head stands at a frame, apart from its clips and its hand layer."""
    place, turn = (base_values(head, name, np.array([frame]))[0] for name in ("location", rotation_path(head)))
    return Matrix.LocRotScale(place, as_quaternion(turn, head.rotation_mode), head.scale)


def as_quaternion(values: Array, mode: str) -> Quaternion:
    """A rotation from its values in a rotation mode."""
    if mode == "QUATERNION":
        return Quaternion(values).normalized()
    return Quaternion(values[1:], values[0]) if mode == "AXIS_ANGLE" else Euler(values, mode).to_quaternion()


def camera_matrix(take: Take, anchor: Matrix, unit: float) -> Matrix:
    """The camera that sees the take's average pose at the anchor. It has the anchor's scale."""
    seen = take.tracked if take.tracked.any() else slice(None)
    rotation = np.linalg.eigh(take.rotation[seen].T @ take.rotation[seen])[1][:, -1]
    return anchor @ Y_UP_TO_Z_UP @ _pose(rotation, np.median(take.translation[seen], axis=0) * unit).inverted()


def head_motion(take: Take, anchor: Matrix, unit: float) -> tuple[Array, Array]:
    """How the head moves before the camera as the performer's did.

    Returns its shifts (T, 3) from the anchor, and its turns (T, 4), w last, in the anchor's own frame.
    """
    camera, back, upright = camera_matrix(take, anchor, unit), Y_UP_TO_Z_UP.inverted(), anchor.decompose()[1].inverted()
    poses = [camera @ _pose(*pose) @ back for pose in zip(take.rotation, take.translation * unit, strict=True)]
    turns = np.array([(upright @ pose.decompose()[1])[:] for pose in poses])
    return np.array([(pose.translation - anchor.translation)[:] for pose in poses]), np.roll(turns, -1, axis=1)


def rotation_path(holder: "bpy.types.PoseBone | bpy.types.Object") -> str:
    """The property that its rotation mode uses."""
    return _ROTATIONS.get(holder.rotation_mode, "rotation_euler")


def rotation_table(quaternions: Array, mode: str, start: Euler | None = None) -> Array:
    """Quaternions (T, 4), w first, as values of a rotation mode with no jumps. Eulers go on from `start`."""
    quaternions = without_flips(quaternions)
    if mode == "QUATERNION":
        return quaternions
    if mode == "AXIS_ANGLE":
        return np.array([(turn.angle, *turn.axis) for turn in map(Quaternion, quaternions)])
    eulers = [Quaternion(quaternions[0]).to_euler(mode) if start is None else start]
    for turn in map(Quaternion, quaternions):
        eulers.append(turn.to_euler(mode, eulers[-1]))
    return np.array([euler[:] for euler in eulers[1:]])


def rotations_of(table: Array, mode: str) -> Rotation:
    return Rotation.from_quat(np.roll([as_quaternion(row, mode)[:] for row in table], -1, axis=1))


def turned_values(base: Array, turns: Rotation, mode: str) -> Array:
    """(T, N) the values of a rotation mode for base rotations (T or 1, N) with turns made in their own frames."""
    whole = np.roll((rotations_of(base, mode) * turns).as_quat(), 1, axis=1)
    if mode in ("QUATERNION", "AXIS_ANGLE"):
        return rotation_table(whole, mode)
    if len(base) == 1:
        return rotation_table(whole, mode, Euler(base[0], mode))
    return np.vstack(
        [rotation_table(turn[None], mode, Euler(near, mode)) for turn, near in zip(whole, base, strict=True)]
    )


def _pose(rotation: Array, translation: Array) -> Matrix:
    x, y, z, w = rotation
    return Matrix.LocRotScale(translation, Quaternion((w, x, y, z)).normalized(), None)
