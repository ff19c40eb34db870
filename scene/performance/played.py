"""A take read back from what a target plays, with the user's own keys in it."""

import math
from dataclasses import replace

import bpy
import numpy as np

from ...core.face.arkit import NAMES
from ...core.face.revisions import revision_of_take
from ...core.face.schemes import recognise
from ...core.face.take import Take
from ...core.progress import Progress, silent
from ..animation.takes import frames_of
from .target import Target


def played_take(scene: bpy.types.Scene, target: Target, take: Take, progress: Progress = silent) -> Take:
    """The weights and pose of the cleaned-up take that a target acts, as they play. This moves the scene's frame.

    A character's pose, and each channel for which it has no key, are the take's own.
    """
    keys, values, matrices = _keys_by_channel(target.members.meshes), [], []
    for index, frame in enumerate(frames_of(target.root, take)):
        progress("Exporting", index / len(take))
        scene.frame_set(math.floor(frame), subframe=frame % 1)
        values.append([0.0 if key.mute else key.value for key in keys.values()])
        matrices.append(target.root.matrix_basis.copy())
    weights = take.weights_of(NAMES)
    played = np.array(values)
    if key_set := target.key_set:
        played = key_set.to_revision(played, list(keys), revision_of_take(take))
    weights[:, [NAMES.index(channel) for channel in keys]] = played
    rotation, translation = target.poses(take, matrices)
    return replace(take, names=NAMES, weights=weights, rotation=rotation, translation=translation, contacts=())


def _keys_by_channel(meshes: tuple[bpy.types.Object, ...]) -> dict[str, bpy.types.ShapeKey]:
    """The key that is each ARKit channel and nothing else, on the mesh with the most keys that has one."""
    found: dict[str, bpy.types.ShapeKey] = {}
    for blocks in sorted((mesh.data.shape_keys.key_blocks for mesh in meshes if mesh.data.shape_keys), key=len)[::-1]:
        for name, match in recognise(blocks.keys()[1:]).items():
            if list(match.recipe.values()) == [1.0]:
                found.setdefault(next(iter(match.recipe)), blocks[name])
    return found
