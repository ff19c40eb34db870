"""Head motion as an object's animation, and where it puts the camera.

The take's average pose stands upright at the object's anchor. Matrices are in the space of the object's parent.
"""

import math

import bpy
import numpy as np
from mathutils import Euler, Matrix, Quaternion

from ...core.arrays import Array
from ...core.face.take import Take
from ...core.geometry.quaternions import without_flips
from ..blender import compat, records
from . import layers
from .keys import begin_action, keying, write_keys

Y_UP_TO_Z_UP = Matrix.Rotation(math.pi / 2, 4, "X")
_ROTATIONS = {"QUATERNION": "rotation_quaternion", "AXIS_ANGLE": "rotation_axis_angle"}
TRANSFORM_PATHS = ("location", "rotation_quaternion", "rotation_euler", "rotation_axis_angle")


def anchor_of(head: bpy.types.Object) -> Matrix:
    """Where a head stands: where it is, unless an earlier take is moving it about."""
    if not _moved_by_take(head):
        return _beneath_layer(head)
    location, rotation, _ = Matrix(np.reshape(records.read(head, records.STAGING)["anchor"], (4, 4))).decompose()
    return Matrix.LocRotScale(location, rotation, head.scale)


def camera_matrix(take: Take, anchor: Matrix, unit: float) -> Matrix:
    """The camera that sees the take's average pose at the anchor. It has the anchor's scale."""
    seen = take.tracked if take.tracked.any() else slice(None)
    rotation = np.linalg.eigh(take.rotation[seen].T @ take.rotation[seen])[1][:, -1]
    return anchor @ Y_UP_TO_Z_UP @ _pose(rotation, np.median(take.translation[seen], axis=0) * unit).inverted()


def key_motion(head: bpy.types.Object, name: str, frames: Array, take: Take, camera: Matrix, unit: float) -> None:
    """Move the head before the camera as the performer's did."""
    back = Y_UP_TO_Z_UP.inverted()
    poses = [camera @ _pose(*pose) @ back for pose in zip(take.rotation, take.translation * unit, strict=True)]
    if head.rotation_mode == "AXIS_ANGLE":
        head.rotation_mode = "QUATERNION"
    turns = rotation_table(np.array([pose.decompose()[1][:] for pose in poses]), head.rotation_mode)
    channels = {"location": np.array([pose.translation[:] for pose in poses]), rotation_path(head): turns}
    values = {(path, index): column for path, table in channels.items() for index, column in enumerate(table.T)}
    write_keys(head, name, frames, values)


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


def hold_still(head: bpy.types.Object, name: str, anchor: Matrix) -> None:
    """Stash an earlier take's head motion. Motion that the user keyed plays on."""
    if _moved_by_take(head):
        begin_action(head, name, TRANSFORM_PATHS)
        head.matrix_basis = anchor
        if layers.has_layer(head):  # its keys are added to what is keyed beneath, not to where the head stands
            stance = {path: getattr(head, path) for path in TRANSFORM_PATHS}
            values = {(path, index): np.array([at]) for path in stance for index, at in enumerate(stance[path])}
            with keying(0, redo=True):
                write_keys(head, name, np.ones(1), values)


def _beneath_layer(head: bpy.types.Object) -> Matrix:
    """A head's place without what its hand layer adds, which would otherwise count twice."""
    beneath = {(curve.data_path, curve.array_index): curve for curve in layers.captured_curves(head)}
    for curve in compat.curves_of(head) if layers.has_layer(head) else ():
        if (path := curve.data_path) in TRANSFORM_PATHS:
            base, default = beneath.get((path, curve.array_index)), head.bl_rna.properties[path].default_array
            frame = bpy.context.scene.frame_float
            getattr(head, path)[curve.array_index] = base.evaluate(frame) if base else default[curve.array_index]
    return head.matrix_basis.copy()


def _moved_by_take(head: bpy.types.Object) -> bool:
    keyed = any(curve.data_path in TRANSFORM_PATHS for curve in layers.captured_curves(head))
    return keyed and bool(records.read(head, records.STAGING).get("moving"))


def _pose(rotation: Array, translation: Array) -> Matrix:
    x, y, z, w = rotation
    return Matrix.LocRotScale(translation, Quaternion((w, x, y, z)).normalized(), None)
