"""Turning eyeballs that are objects of their own, with neither bones nor shape keys."""

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.face import arkit
from ...core.face.gaze import IRISES, gaze_from_weights
from ...core.geometry.similarity import transformed
from ...core.retarget.turns import gaze_turns
from .controls import Control, Dial
from .face import FoundFace
from .rest import world_vertices

_MOST_SIZE_M, _OFF_CENTRE_SHARE = 0.07, 0.2  # of an eyeball at a human head's scale, and of its width; round guesses


def eyeball_poses(found: FoundFace, wanted: Array) -> dict[int, Control]:
    """A control for each `wanted` gaze channel (52,) whose eyeball can turn. It uses the object's delta rotation."""
    poses: dict[int, Control] = {}
    gazes = gaze_from_weights(np.eye(len(arkit.NAMES)), arkit.NAMES)
    for eye, owner in enumerate(found.owners(found.face.ties.vertices[IRISES[:, 0], 0])[0]):
        if not found.face.eyeballs[eye] or (pivot := _pivot(found, found.meshes[owner])) is None:
            continue
        space = found.face.to_head.matrix @ np.array(pivot.matrix_world @ pivot.matrix_basis.inverted_safe())
        left, _, right = np.linalg.svd(space[:3, :3])
        axes = left @ right * np.sign(np.linalg.det(space[:3, :3]))
        for channel in np.flatnonzero(wanted & gazes[:, eye].any(axis=1)):
            poses[int(channel)] = _turned(pivot, gaze_turns(gazes[channel, eye, None])[0] @ axes)
    return poses


def _pivot(found: FoundFace, ball: bpy.types.Object) -> bpy.types.Object | None:
    """The eyeball, or its parent if that holds nothing larger, whichever has its origin at the eyeball's centre."""
    for pivot in filter(None, (ball, ball.parent if ball.parent and ball.parent.type == "EMPTY" else None)):
        held = [mesh for mesh in found.meshes if mesh == pivot or mesh in pivot.children_recursive]
        points = found.face.to_head.points(np.concatenate([world_vertices(mesh) for mesh in held]))
        origin, size = (
            transformed(np.array([pivot.matrix_world.translation]), found.face.to_head.matrix),
            np.ptp(points, axis=0),
        )
        off_centre = np.abs(origin - (points.min(axis=0) + points.max(axis=0)) / 2).max() / max(size[0], 1e-9)
        is_free = pivot.rotation_mode != "AXIS_ANGLE" and not (pivot.constraints or pivot.library)
        is_free &= bool(
            pivot.animation_data or not any((*pivot.delta_rotation_euler, *pivot.delta_rotation_quaternion[1:]))
        )
        if size.max() < _MOST_SIZE_M and off_centre < _OFF_CENTRE_SHARE and is_free:
            return pivot
    return None


def _turned(pivot: bpy.types.Object, vector: Array) -> Control:
    """By a rotation vector in its parent's space."""
    if pivot.rotation_mode == "QUATERNION":
        return tuple(Dial(pivot, "delta_rotation_quaternion", 1 + axis, float(vector[axis] / 2)) for axis in range(3))
    return tuple(Dial(pivot, "delta_rotation_euler", axis, float(vector[axis])) for axis in range(3))
