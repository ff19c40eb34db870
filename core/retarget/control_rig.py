"""A character as the solver knows it: what each of its controls does to the skin."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..face.schemes import Recipe

GAZE = np.array([name.startswith("eyeLook") for name in arkit.NAMES])
BLINKS = [arkit.NAMES.index("eyeBlinkLeft"), arkit.NAMES.index("eyeBlinkRight")]


@dataclass(frozen=True, eq=False)
class ControlRig:
    """K controls on a face, in the head's frame and life-size.

    rest: (468, 3) the skin landmarks, or None where no face was found and only the recipes are known.
    shapes: (K, 468, 3) how each control moves them at weight 1, and measured: (K,) False where its recipe must serve.
    recipes: (K, 52) the ARKit weights that look like each control at 1; zeros where that is unknown.
    high: (K,) the greatest weights; the least are 0. A control whose `high` is infinite is free both ways.
    copies: (K, 52) for a control that is not solved, its weight for each unit of each ARKit channel; else zeros.
    openings: (2, 3) how far each pair of `LIDS` travels to shut the eye, or 0 where that is unknown.
    points: the landmarks that the character has, if not all.
    """

    rest: Array | None
    shapes: Array
    measured: Array
    recipes: Array
    high: Array
    copies: Array
    openings: Array
    points: Array | None = None


def as_row(recipe: Recipe) -> Array:
    return np.array([recipe.get(name, 0.0) for name in arkit.NAMES])


def gaze_copies(recipes: Array) -> Array:
    """(K, 52) `ControlRig.copies` for the controls that only turn the eyes."""
    looks = recipes * ~recipes[:, ~GAZE].any(axis=1, keepdims=True)
    return looks / np.maximum((looks**2).sum(axis=1, keepdims=True), 1e-12)
