"""Solved weights under the ARKit names."""

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.gaps import LIDS, gaps
from ..face.take import Skin, Take
from .control_rig import GAZE, ControlRig, gaze_copies
from .limits import closing_limit, without_opposed_keys
from .solve import solve_weights


def arkit_weights(take: Take, rig: ControlRig, weights: Array, eye_bones: bool) -> Array:
    """(T, 52) from the controls' weights (T, K). A key counts as its recipe, and bones as the take's own channels."""
    by_bones = (GAZE & (eye_bones | (rig.recipes.sum(axis=0) > 1))) | np.isinf(rig.high).any()
    table = np.where(by_bones, take.weights_of(arkit.NAMES), np.clip(weights @ rig.recipes, 0, 1))
    plain = np.eye(len(GAZE))  # a mixed key counts under all its channels, so the limits are applied again
    return np.minimum(without_opposed_keys(table, plain), closing_limit(table, plain))


def as_arkit(take: Take) -> Take:
    """A take whose channels are emotions or the like, with the ARKit weights that move the skin as they do."""
    foreign = [name not in arkit.NAMES and not name.startswith("detail ") for name in take.names]
    known = sum(name in arkit.NAMES and not name.startswith("eye") for name in take.names)
    if sum(foreign) <= known or not take.skin.shapes[foreign].any():
        return take
    rest, shapes = take.skin.rest, average_face()[1:, : lm.SKIN_COUNT]
    recipes, high = np.eye(len(shapes)), np.where(np.array(arkit.NAMES) == "tongueOut", 1e-6, 1.0)
    rig = ControlRig(rest, shapes, np.ones(len(shapes), bool), recipes, high, gaze_copies(recipes), gaps(rest, LIDS))
    skin = Skin(rest, shapes, shapes[:0], np.zeros((len(take), 0)))
    return replace(take, names=arkit.NAMES, weights=solve_weights(take, rig), skin=skin, contacts=())
