"""A take read back from what a target plays, with the user's own keys in it."""

import math
from collections import Counter
from dataclasses import replace

import bpy

from ...core.face.take import Take
from ...core.progress import Progress, silent
from ..animation.renames import original_names
from ..animation.takes import frames_of
from ..character.controls import Control, Dial
from .target import Target


def played_take(scene: bpy.types.Scene, target: Target, take: Take, progress: Progress = silent) -> Take:
    """The table of the cleaned-up take that a target acts, as it plays. This moves the scene's frame.

    A character's pose, and each control that has no shape key of its own, are as they were solved.
    """
    with original_names(target.owners):
        weights, dials, matrices = target.solve(take), _own_keys(target.controls_for(take).controls), []
        for row, frame in enumerate(frames_of(target.root, take)):
            progress("Exporting", row / len(take))
            scene.frame_set(math.floor(frame), subframe=frame % 1)
            for column, dial in dials.items():
                weights[row, column] = 0.0 if dial.shape_key and dial.shape_key.mute else dial.read() / dial.amount
            matrices.append(target.root.matrix_basis.copy())
        rotation, translation = target.poses(take, matrices)
        return replace(target.as_table(take, weights), rotation=rotation, translation=translation)


def _own_keys(controls: list[Control]) -> dict[int, Dial]:
    """For each control that has one, a shape key that no other moves."""
    keys = [[part for part in control if isinstance(part, Dial) and part.shape_key] for control in controls]
    users = Counter(dial.plain for dials in keys for dial in dials)
    own = ((column, dial) for column, dials in enumerate(keys) for dial in dials[::-1] if users[dial.plain] == 1)
    return dict(own)
