"""Shape keys that move as one."""

from dataclasses import dataclass, field

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.face.schemes import Match, Recipe
from ...core.io.vrm import Rule
from ...core.retarget.emotions import OF_ENTRY
from ..blender.arrays import positions_of
from .vrm import Binds

HELD, DRIVEN, TWIN, EMPTY, PLACEHOLDER = "held", "driven", "twin", "empty", "placeholder"
"""Why a key is left alone: it is dialled in or muted, its driver is not simple, another key has its name's part, it
moves nothing, or it moves next to nothing beside another key of its meaning."""


@dataclass(eq=False)
class KeyGroup:
    """The keys of one name, of one entry in a table, or of one VRM expression, on all meshes.

    amounts: the weights of those that are not at 1 when the group is. obstacle: "" if they can be moved.
    """

    name: str
    match: Match | None
    keys: list[bpy.types.ShapeKey] = field(default_factory=list)
    obstacle: str = ""
    amounts: Binds = field(default_factory=dict)
    rule: Rule = field(default_factory=Rule)

    @property
    def limit(self) -> float:
        return float(np.clip(min(key.slider_max for key in self.keys), 1e-3, 1))

    @property
    def recipe(self) -> Recipe:
        return self.match.recipe if self.match else {}

    @property
    def emotion(self) -> str:
        return OF_ENTRY.get(self.match.entry, "") if self.match else ""

    @property
    def turns_jaw(self) -> bool:
        """Whether its scheme leaves most of its work to the jaw's bone."""
        is_jaw = any(channel.startswith("jaw") for channel in self.recipe)
        return is_jaw and bool(self.match and self.match.scheme.jaw_degrees)


def offsets_of(key: bpy.types.ShapeKey) -> Array:
    return positions_of(key) - positions_of(key.relative_key)
