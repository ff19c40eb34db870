"""The user's character as a target: its own controls are solved for a take's motion."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import bpy
import numpy as np
from mathutils import Matrix, Vector
from scipy.spatial.transform import Rotation

from ...core.arrays import Array
from ...core.face import arkit
from ...core.face.regions import HEAD
from ...core.face.take import Take
from ...core.geometry.ramp import ramp
from ...core.retarget.arkit_weights import arkit_weights
from ...core.retarget.control_regions import control_regions
from ...core.retarget.solve import solve_weights
from ...core.retarget.turns import chest_leans, head_travel, head_turns
from ..animation import layers
from ..animation.clips import active_clip, clips_of
from ..character.controls import Dial, Joint
from ..character.curves import Curves
from ..character.members import Character
from ..character.rigging import Rigging
from ..character.studies import studied
from .face_keys import add_face_keys
from .target import EYES_M, Solved, Staging, Target

_HEAD_EASE_S = 0.3  # by eye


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

    @property
    def labels(self) -> list[str]:
        rig, labels = self.rigging.control_rig, list[str]()
        for control, recipe, high in zip(self.rigging.controls, rig.recipes, rig.high, strict=True):
            channel = arkit.NAMES[recipe.argmax()] if np.count_nonzero(recipe) == 1 else ""
            name = next((part.shape_key.name for part in control if isinstance(part, Dial) and part.shape_key), "")
            free = (each for each in (channel, name) if each and each not in labels)
            labels.append(next(free, "") if np.isfinite(high) else "")
        return labels

    def solve(self, take: Take) -> Array:
        return solve_weights(take, self.rigging.control_rig)

    def prepare(self, take: Take, staging: Staging) -> list[str]:
        return self.rigging.notes

    def key(self, solved: Solved, curves: Curves) -> list[str]:
        take, cleanup, rigging = solved.take, solved.cleanup, self.rigging
        notes = add_face_keys(self, curves, solved, self.labels, control_regions(rigging.control_rig))
        if HEAD not in cleanup.regions:
            return notes
        shares = _eased(take.times, curves.frames) if self.has_own_animation() else 1.0
        turns, travel = shares * head_turns(take).as_rotvec(), shares * head_travel(take) * cleanup.travel
        if solved.turns is not None:
            added = _eased(take.times, curves.frames, self._edges_of_others()) * solved.turns.as_rotvec()
            turns = (Rotation.from_rotvec(turns) * Rotation.from_rotvec(added)).as_rotvec()
        for top, to_head in rigging.carriers.items():
            curves.carry(top, to_head, Rotation.from_rotvec(turns), travel)
        bones = {joint.bone: Rotation.from_rotvec(turns @ joint.axes.T) for joint in rigging.head}
        leaning = cleanup.travel and bool(rigging.head)
        if leaning and (chest := _chest_below(rigging.head[0])):
            leans, neck = chest_leans(travel), rigging.head[0]
            bones[chest.bone] = Rotation.from_rotvec(leans @ chest.axes.T)
            bones[neck.bone] = Rotation.from_rotvec(-leans @ _whole_axes(neck).T) * bones[neck.bone]
        for bone, rotations in bones.items():
            curves.turn(bone, rotations)
        if leaning and not chest:
            notes.append(f"{self.root.name}: its neck sits on no free bone, so its head turns but does not travel")
        return notes

    def controls_for(self, take: Take) -> Rigging:
        return self.rigging

    def as_table(self, take: Take, weights: Array) -> Take:
        table = arkit_weights(take, self.rigging.control_rig, weights, bool(self.rigging.eyes))
        return replace(take, names=arkit.NAMES, weights=table, contacts=())

    def eye_frame(self) -> Matrix | None:
        rigging = self.rigging
        for top, to_head in rigging.carriers.items():
            return top.matrix_world @ Matrix(to_head).inverted_safe() @ Matrix.Translation(EYES_M)
        if not rigging.head:
            return None
        joint, world = rigging.head[-1], self.root.matrix_world
        turn = (world @ joint.bone.matrix).to_quaternion() @ Matrix(_whole_axes(joint)).to_quaternion()
        places = [each.bone.head for each in rigging.eyes.values()] or [joint.bone.center]
        return Matrix.LocRotScale(world @ (sum(places, Vector()) / len(places)), turn, None)

    def _edges_of_others(self) -> list[float]:
        active = active_clip(self.root)
        return [edge for clip in clips_of(self.root) if clip != active for edge in clip.frames]

    def has_own_animation(self) -> bool:
        return bool(layers.own_curves(self.root))


def _eased(times: Array, frames: Array, joints: Sequence[float] = ()) -> Array:
    """(T, 1) the share of the head's motion, which starts from nothing at each end that lies inside the shot.

    joints: frames at which another clip ends or starts. An end beside one is not eased.
    """
    scene, ease = bpy.context.scene, max(min(_HEAD_EASE_S, np.ptp(times) / 4), 1e-9)
    starts, ends = (all(abs(frame - joint) >= 2 for joint in joints) for frame in frames[[0, -1]])
    rising = ramp(times - times[0], 0, ease) if starts and frames[0] > scene.frame_start else 1.0
    falling = ramp(times[-1] - times, 0, ease) if ends and frames[-1] < scene.frame_end else 1.0
    return (np.ones(len(times)) * rising * falling)[:, None]


def _whole_axes(joint: Joint) -> Array:
    """A joint's axes without its share of the head's turn."""
    return joint.axes / np.linalg.norm(joint.axes[0])


def _chest_below(neck: Joint) -> Joint | None:
    """The neck's parent, unless that is the rig's root or follows something else."""
    chest = neck.bone.parent
    if chest is None or chest.parent is None or chest.constraints:
        return None
    from_neck = chest.bone.matrix_local.inverted() @ neck.bone.bone.matrix_local
    return Joint(chest, np.array(from_neck.to_3x3()) @ _whole_axes(neck))
