"""The region of the face that each of a character's controls belongs to."""

import numpy as np

from ..face import arkit
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.regions import OTHER, REGIONS, region_of
from .control_rig import ControlRig


def control_regions(rig: ControlRig) -> list[str]:
    """For each control, the region with most of its recipe, or else the one whose part of the skin it moves most."""
    members = np.array([[region_of(name) == region for region in REGIONS] for name in arkit.NAMES], float)
    skin = (average_face()[1:, : lm.SKIN_COUNT] ** 2).sum(axis=2).T @ members
    skin[:, REGIONS.index("gaze")] = 0  # the lids follow the gaze, but belong to the eyes
    skin /= np.maximum(skin.max(axis=0), 1e-18)
    homes = np.eye(len(REGIONS))[skin.argmax(axis=1)]
    by_recipe, by_effect = (rig.recipes + rig.copies) @ members, (rig.shapes**2).sum(axis=2) @ homes
    shares = np.where(by_recipe.any(axis=1, keepdims=True), by_recipe, by_effect)
    if rig.shutting is not None:
        shares[rig.shutting > 0, REGIONS.index("mouth")] = 1
    return [REGIONS[row.argmax()] if row.any() else OTHER for row in shares]
