"""A take read back from what a head or a character plays, with the user's own keys in it."""

import math
from dataclasses import replace

import bpy
import numpy as np
from mathutils import Matrix

from ...core.arrays import Array
from ...core.face.arkit import NAMES
from ...core.face.schemes import recognise
from ...core.face.take import Take
from ...core.geometry.quaternions import without_flips
from ...core.progress import Progress, silent
from ..animation.motion import Y_UP_TO_Z_UP, anchor_of, camera_matrix
from ..blender import records
from ..character.members import character_of
from .perform import frames_of


def played_take(scene: bpy.types.Scene, actor: bpy.types.Object, take: Take, progress: Progress = silent) -> Take:
    """The weights and pose of the cleaned-up take that an actor acts, as they play. This moves the scene's frame.

    A character's pose, and each channel for which it has no key, are the take's own.
    """
    keys, is_head = _keys_by_channel(actor), records.is_head(actor)
    values, matrices = [], []
    for index, frame in enumerate(frames_of(actor, take)):
        progress("Exporting", index / len(take))
        scene.frame_set(math.floor(frame), subframe=frame % 1)
        values.append([0.0 if key.mute else key.value for key in keys.values()])
        matrices.append(actor.matrix_basis.copy())
    weights = take.weights_of(NAMES)
    weights[:, [NAMES.index(channel) for channel in keys]] = values
    rotation, translation = _poses(actor, take, matrices) if is_head else (take.rotation, take.translation)
    return replace(take, names=NAMES, weights=weights, rotation=rotation, translation=translation)


def _keys_by_channel(actor: bpy.types.Object) -> dict[str, bpy.types.ShapeKey]:
    """The key that is each ARKit channel and nothing else, on the mesh with the most keys that has one."""
    meshes = (actor,) if records.is_head(actor) else character_of(actor).meshes
    found: dict[str, bpy.types.ShapeKey] = {}
    for blocks in sorted((mesh.data.shape_keys.key_blocks for mesh in meshes if mesh.data.shape_keys), key=len)[::-1]:
        for name, match in recognise(blocks.keys()[1:]).items():
            if list(match.recipe.values()) == [1.0]:
                found.setdefault(next(iter(match.recipe)), blocks[name])
    return found


def _poses(head: bpy.types.Object, take: Take, matrices: list[Matrix]) -> tuple[Array, Array]:
    """Rotations (T, 4) and translations (T, 3) in the frame of the take's camera."""
    unit = records.read(head.data, records.HEAD)["unit"]
    to_camera = camera_matrix(take, anchor_of(head), unit).inverted_safe()
    places, turns, _ = zip(*((to_camera @ matrix @ Y_UP_TO_Z_UP).decompose() for matrix in matrices), strict=True)
    return without_flips(np.roll([turn[:] for turn in turns], -1, axis=1)), np.array([at[:] for at in places]) / unit
