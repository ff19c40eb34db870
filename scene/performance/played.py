"""A take read back from what a target plays, with the user's own keys in it."""

import math
from dataclasses import replace

import bpy

from ...core.editing.settings import Cleanup
from ...core.face.take import Take
from ...core.progress import Progress, silent
from ..animation.renames import original_names
from ..animation.takes import frames_of
from .target import Solved, Target
from .taught import own_dials, with_examples


def played_take(scene: bpy.types.Scene, target: Target, take: Take, progress: Progress = silent) -> Take:
    """The table of the cleaned-up take that a target acts, as it plays. This moves the scene's frame.

    A character's pose, and each control that has no key or property of its own, are as they were solved.
    """
    with original_names(target.owners):
        weights, matrices = with_examples(target, Solved(take, Cleanup(), target.solve(take))).weights, []
        dials = {column: each[0] for column, each in own_dials(target.controls_for(take).controls).items()}
        for row, frame in enumerate(frames_of(target.root, take)):
            progress("Exporting", row / len(take))
            scene.frame_set(math.floor(frame), subframe=frame % 1)
            for column, dial in dials.items():
                weights[row, column] = 0.0 if dial.shape_key and dial.shape_key.mute else dial.read() / dial.amount
            matrices.append(target.root.matrix_basis.copy())
        rotation, translation = target.poses(take, matrices)
        return replace(target.as_table(take, weights), rotation=rotation, translation=translation)
