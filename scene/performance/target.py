"""A target is what acts a take: a generated head or the user's character.

`perform.add_clip` puts a take on a target, `played.played_take` reads it back, `posing.LivePose` poses it with
no keys, and `sliders` moves its sliders. This module imports nothing heavy, so panels may use it.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import bpy
from mathutils import Matrix, Vector

from ...core.editing.settings import Cleanup
from ..blender import records
from ..character.members import Character, character_of

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation

    from ...core.arrays import Array
    from ...core.face.revisions import KeySet
    from ...core.face.take import Take
    from ..character.controls import Control, ControlSet
    from ..character.curves import Curves
    from ..character.rigging import Rigging

LOOK_STRENGTH = "look_at"
"""A custom property of a target's root, which can be keyed: how far its clips' eyes are aimed."""
HEAD_SHARE = 0.4  # of a turn to a target, unless the user chooses; by eye
EYES_M = (0.0, 0.03, 0.08)  # between the eyes, in the frame of the built-in head


@dataclass(frozen=True)
class Staging:
    """What a take brings into the scene beside the face's keys.

    camera: add the footage's camera, for a target that has a place in front of it.
    adopt_rate: give the scene the clip's rate.
    identity: give the performer's face to a target that can take it.
    at: the scene's frame for the take's first row. None is the place of the clip that it replaces, or else the
        scene's first frame.
    beside: the take becomes one more clip. Otherwise it replaces the active one.
    name: the clip's own; with none it goes by its take's.
    discards: the keys that it replaces are stashed only if the user has changed them.
    """

    head_motion: bool = True
    camera: bool = True
    sound: bool = True
    adopt_rate: bool = False
    identity: bool = True
    at: int | None = None
    beside: bool = False
    discards: bool = False
    name: str = ""


@dataclass(frozen=True, eq=False)
class Solved:
    """A take with its clean-up made, and the weights (T, K) with which a target's controls act it.

    extra, extra_weights (T, n): what else the target was taught to move.
    turns: (T) what the head adds to the take's turns, in its own frame.
    """

    take: "Take"
    cleanup: Cleanup
    weights: "Array"
    extra: "Sequence[Control]" = ()
    extra_weights: "Array | None" = None
    turns: "Rotation | None" = None


class Target(ABC):
    """It is cheap to make, and finds out the rest when asked. It holds Blender's data, so it must not outlast an Undo.

    root: the object that keeps the records. head: the generated head, if it is one.
    """

    head: bpy.types.Object | None = None

    def __init__(self, members: Character) -> None:
        self.members, self.root = members, members.root

    @property
    def owners(self) -> list[bpy.types.ID]:
        """All of it that can have animation."""
        objects = self.members.objects
        data = [each.data for each in objects if each.data]
        return list(
            dict.fromkeys((*objects, *data, *filter(None, (getattr(each, "shape_keys", None) for each in data))))
        )

    @property
    def rigging(self) -> "Rigging | None":
        """What a study of its controls found. None where its keys are a take's own channels."""
        return None

    @property
    def key_set(self) -> "KeySet | None":
        """Which revision of a model's keys it has. None where its controls are its own."""
        return None

    @property
    @abstractmethod
    def controls(self) -> "ControlSet":
        """What a performance moves."""

    @property
    @abstractmethod
    def labels(self) -> list[str]:
        """For each control, the channel or the shape key that it stands for on a face board, or ""."""

    def from_model(self, weights: "Array") -> "Array":
        """Its controls' weights (K,), from those that a live capture found for them."""
        return weights

    @abstractmethod
    def solve(self, take: "Take") -> "Array":
        """(T, K) the weights with which it acts a take. This changes nothing, and refuses a target that is unfit."""

    @abstractmethod
    def prepare(self, take: "Take", staging: Staging) -> list[str]:
        """Get ready for a new take, and return what the user should be told."""

    @abstractmethod
    def key(self, solved: Solved, curves: "Curves") -> list[str]:
        """Add the solved weights and the head's motion to a clip's curves, as far as the clean-up's regions go.

        Returns what the user should be told.
        """

    @abstractmethod
    def as_table(self, take: "Take", weights: "Array") -> "Take":
        """The take as its table has it, where the target's controls have these weights (T, K)."""

    @abstractmethod
    def controls_for(self, take: "Take") -> "ControlSet":
        """The controls whose weights `solve` gives."""

    def camera_matrix(self, take: "Take") -> Matrix | None:
        """Where the footage's camera stands for the take just keyed. None leaves the camera to the user."""
        return None

    def poses(self, take: "Take", matrices: list[Matrix]) -> "tuple[Array, Array]":
        """Rotations (T, 4) and translations (T, 3) in the take's camera, for the matrices that the root plays."""
        return take.rotation, take.translation

    @abstractmethod
    def eye_frame(self) -> Matrix | None:
        """From the head's frame, with its origin between the eyes, to the world now. None if it has no head to turn."""

    def facing(self) -> Vector | None:
        """The direction in the world in which its face looks now, if that is known without a search."""
        return None

    def has_own_animation(self) -> bool:
        """Whether its body is animated apart from any take."""
        return False


def members_of(picked: bpy.types.Object) -> Character:
    """The objects of the target of which this is any part."""
    picked = records.owner_of(picked)
    return Character(picked, (picked,)) if records.is_head(picked) else character_of(picked)
