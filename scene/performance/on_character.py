"""The user's character as a target: its own controls are solved for a take's motion."""

from dataclasses import replace
from functools import cached_property

import bpy

from ...core.arrays import Array
from ...core.face import arkit
from ...core.face.take import Take
from ...core.retarget.arkit_weights import arkit_weights
from ...core.retarget.solve import solve_weights
from ...core.retarget.turns import eye_turns, head_turns
from ..animation import layers
from ..animation.motion import TRANSFORM_PATHS
from ..animation.takes import take_name
from ..character.curves import Curves, written
from ..character.members import Character
from ..character.rest import shape_keys_of
from ..character.rigging import Rigging
from ..character.studies import studied
from .target import Staging, Target


class CharacterTarget(Target):
    def __init__(self, character: Character, rigging: Rigging | None = None) -> None:
        super().__init__(character)
        self._rigging = rigging

    @cached_property
    def rigging(self) -> Rigging:
        return self._rigging or studied(self.members)

    @property
    def controls(self) -> Rigging:
        return self.rigging

    def solve(self, take: Take) -> Array:
        return solve_weights(take, self.rigging.control_rig)

    def prepare(self, take: Take, staging: Staging) -> list[str]:
        return self.rigging.notes

    def key(self, take: Take, weights: Array, frames: Array, moving: bool) -> list[str]:
        turns, objects = head_turns(take) if moving else None, self.members.objects
        eyes, head = [eye_turns(take, eye) for eye in (0, 1)], None if turns is None else turns.as_rotvec()
        curves, carriers = Curves(*self.rigging.mix(weights, eyes, head)), self.rigging.carriers if moving else {}
        busy = [top for top in carriers if _own_paths(top) & set(TRANSFORM_PATHS)]
        for top, to_head in () if busy else carriers.items():
            curves.carry(top, to_head, turns)
        others = [*objects, *(each.data for each in objects if each.data), *shape_keys_of(self.members)]
        curves.write(take_name(take), frames, others)
        return [f"{top.name}: keeps its own animation, so the take does not turn it" for top in busy[:1]]

    def has_own_animation(self) -> bool:
        return bool(_own_paths(self.root))


def as_solved(take: Take, rigging: Rigging) -> Take:
    """The take with the weights that were solved for a character, under the ARKit names, for the take table."""
    weights = arkit_weights(take, rigging.control_rig, solve_weights(take, rigging.control_rig), bool(rigging.eyes))
    return replace(take, names=arkit.NAMES, weights=weights)


def _own_paths(owner: bpy.types.Object) -> set[str]:
    """The paths that are keyed beneath the hand layer, but not by a take."""
    return {curve.data_path for curve in layers.captured_curves(owner)} - set(written(owner))
