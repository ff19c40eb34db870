"""Finding the target of an object. Only this module chooses between a head and a character.

It imports nothing heavy until then, so panels may use it.
"""

from typing import TYPE_CHECKING

import bpy

from ..blender import records
from ..character.members import character_of
from .target import Target

if TYPE_CHECKING:
    from ...core.tensor.model import FaceModel


def target_of(picked: bpy.types.Object, model: "FaceModel | None" = None) -> Target:
    """The target of which this is any part. A head's `model` is looked up unless it is given."""
    from .on_character import CharacterTarget
    from .on_head import HeadTarget

    picked = records.owner_of(picked)
    return HeadTarget(picked, model) if records.is_head(picked) else CharacterTarget(character_of(picked))
