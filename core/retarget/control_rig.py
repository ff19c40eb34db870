"""A character's controls as a blendshape rig on the skin landmarks, with what each means in ARKit's channels."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..face import arkit, regions
from ..face.rig import BlendshapeRig
from ..face.schemes import Recipe

GAZE = np.array([regions.region_of(name) == "gaze" for name in arkit.NAMES])
BLINKS = [arkit.NAMES.index(name) for name in regions.BLINKS]
MOUTH = np.array([name.startswith(("mouth", "jaw", "tongue")) for name in arkit.NAMES])
TONGUE = np.array(arkit.NAMES) == "tongueOut"
_UNSEEN = np.isin(arkit.NAMES, ("tongueOut", "cheekPuff"))  # inside the mouth, or mostly in depth and at the outline
_MAIN_CHANNEL_SHARE = 0.45  # of a recipe's greatest weight; a round guess
LEAST_BLINK = 0.3  # weight in a key's recipe from which it can serve as the blink; a round guess


@dataclass(frozen=True, eq=False)
class ControlRig(BlendshapeRig):
    """The 468 skin landmarks of a character, in the head's frame and life-size, with a shape for each of K controls.

    measured: (K,) False where a control's shape is unknown or doubtful, and its recipe must serve.
    recipes: (K, 52) the ARKit weights that look like each control at 1; zeros where that is unknown.
    high: (K,) the greatest weights; the least are 0. A control whose `high` is infinite is free both ways.
    copies: (K, 52) for a control that is not solved, its weight for each unit of each ARKit channel; else zeros.
    openings: (2, 3) how far each pair of `LIDS` travels to shut the eye, or 0 where that is unknown.
    landmarks: the indices of those that the character has, if not all.
    face_found: False where only the recipes are known, and `rest` is the average face.
    emotions: (K, 5) for a key that is not solved but follows one of `EMOTIONS`, a 1 there; None if there is none.
    exaggeration: the factor on all of a take's motion but its blinks and its gaze.
    own_range: a channel at 1 is its key at 1, even where that moves further than a face does.
    binary: (K,) the keys that are all or nothing; None if there is none.
    overrides: (K, 3) what each key does to the blinks, visemes and looks: 0, `BLEND` or `BLOCK`; None if all are 0.
    shutting: (K,) for the control that shuts a mouth which is modelled open, the weight that does so; else zeros, or
        None. It gives way to the visemes. `rest` has the mouth shut, and all shapes start from there.
    """

    measured: Array
    recipes: Array
    high: Array
    copies: Array
    openings: Array
    landmarks: Array | None = None
    face_found: bool = True
    emotions: Array | None = None
    exaggeration: float = 1.0
    binary: Array | None = None
    overrides: Array | None = None
    shutting: Array | None = None
    own_range: bool = False


def with_shutting(rig: ControlRig, shape: Array, weight: float) -> ControlRig:
    """The rig with one more control, which moves the skin by `shape` (468, 3) and shuts the mouth at this weight."""
    shapes = rig.shapes - weight * shape * is_viseme(rig.recipes)[:, None, None]
    rows = {name: getattr(rig, name) for name in ("measured", "recipes", "copies", "emotions", "binary", "overrides")}
    longer: dict[str, Any] = {
        name: np.insert(each, len(each), 0, axis=0) for name, each in rows.items() if each is not None
    }
    return replace(
        rig,
        rest=rig.rest + weight * shape,
        shapes=np.concatenate([shapes, 0 * shape[None]]),
        high=np.append(rig.high, weight),
        shutting=np.append(np.zeros(len(shapes)), weight),
        **longer,
    )


def as_row(recipe: Recipe) -> Array:
    return np.array([recipe.get(name, 0.0) for name in arkit.NAMES])


def channel_counts(recipes: Array) -> Array:
    return (recipes > 0).sum(axis=1)


def main_channels(recipes: Array) -> Array:
    """(K, 52) the channels that each key is chiefly for."""
    return recipes > _MAIN_CHANNEL_SHARE * recipes.max(axis=1, keepdims=True)


def is_viseme(recipes: Array) -> Array:
    """(K,) the keys that are whole poses of the mouth. They blend but do not pile up: their sum is 1 at most."""
    return (channel_counts(recipes[:, MOUTH]) > 1) & (recipes[:, MOUTH].sum(axis=1) > recipes.sum(axis=1) / 2)


def is_blink(recipes: Array) -> Array:
    """(K,) the keys that chiefly shut an eye or both."""
    blinks = recipes[:, BLINKS].max(axis=1)
    return (blinks > LEAST_BLINK) & (blinks >= recipes.max(axis=1))


def blink_keys(recipes: Array) -> list[tuple[int, int, int]]:
    """For each eye that some key shuts: the eye, its blink channel, and the key that is most purely that blink."""
    blinks = recipes[:, BLINKS] * (recipes[:, BLINKS] > LEAST_BLINK)
    purity = blinks / np.maximum(recipes.sum(axis=1, keepdims=True), 1e-9)
    return [(eye, BLINKS[eye], column.argmax()) for eye, column in enumerate(purity.T) if column.any()]


def unseen_copies(recipes: Array) -> Array:
    """(K, 52) `ControlRig.copies` for the controls that are chiefly for what the skin cannot show."""
    return (_UNSEEN & (recipes > 0) & (recipes == recipes.max(axis=1, keepdims=True))).astype(float)


def gaze_copies(recipes: Array) -> Array:
    """(K, 52) `ControlRig.copies` for the controls that only turn the eyes."""
    looks = recipes * ~recipes[:, ~GAZE].any(axis=1, keepdims=True)
    return looks / np.maximum((looks**2).sum(axis=1, keepdims=True), 1e-12)
