"""Keying a target's face: on its face board if it has one, and else on its own keys and bones."""

from collections.abc import Sequence

import numpy as np

from ...core.face.gaze import weights_from_gaze
from ...core.face.regions import OTHER
from ...core.retarget.turns import eye_turns
from ..blender import records
from ..character.board_drivers import GAZE_NAMES, wire
from ..character.controls import ControlSet
from ..character.curves import Curves
from .target import Solved, Target


def add_face_keys(
    target: Target, curves: Curves, solved: Solved, labels: Sequence[str], homes: Sequence[str]
) -> list[str]:
    """Add the face's curves for the clean-up's regions, and return what the user should be told.

    labels, homes: each control's label on a board, and its region.
    """
    take, rig, weights, wanted = solved.take, target.controls_for(solved.take), solved.weights, solved.cleanup.regions
    if solved.extra_weights is not None:
        rig = ControlSet([*rig.controls, *solved.extra], rig.head, rig.eyes, rig.carriers)
        weights = np.hstack([weights, solved.extra_weights])
        labels, homes = [*labels, *[""] * len(solved.extra)], [*homes, *[OTHER] * len(solved.extra)]
    wiring = wire(records.face_board(target.root), target.owners, rig, labels)
    if wiring.turns_eyes:
        weights = np.hstack([weights, weights_from_gaze(take.gaze, GAZE_NAMES, np.inf)])
        homes = [*homes, *["gaze"] * len(GAZE_NAMES)]
    curves.add_face(wiring.controls, weights, [eye_turns(take, eye) for eye in (0, 1)], homes, wanted)
    return wiring.notes
