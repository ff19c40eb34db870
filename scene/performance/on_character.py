"""Putting a take on a character."""

import math
from dataclasses import replace

import bpy
from scipy.spatial.transform import Rotation

from ...core.arrays import Array
from ...core.face import arkit
from ...core.face.take import Take
from ...core.jobs.footage import Footage
from ...core.retarget.arkit_weights import arkit_weights
from ...core.retarget.solve import solve_weights
from ...core.retarget.turns import eye_turns, head_turns
from ..animation import layers
from ..animation.takes import keep_take, take_name
from ..animation.timeline import mark_gaps
from ..blender import records
from ..blender.timing import scene_rate, set_scene_rate, start_for
from ..character.curves import Curves, written
from ..character.members import Character
from ..character.rest import shape_keys_of
from ..character.rigging import Rigging, study
from .perform import Staging, frames_of, play_footage

_TRANSFORMS = ("location", "rotation_quaternion", "rotation_euler", "rotation_axis_angle")


def apply_to_character(
    scene: bpy.types.Scene,
    character: Character,
    take: Take,
    staging: Staging,
    footage: Footage | None = None,
    rigging: Rigging | None = None,
) -> list[str]:
    """Let a character act a take, and return what the user should be told.

    The take is kept in the file and noted on the character's root. The scene's camera is the user's own, so
    `staging.camera` and `staging.identity` play no part. `rigging` is studied unless it is given.
    """
    rigging = rigging or study(character)
    weights, root = solve_weights(take, rigging.puppet), character.root
    if staging.adopt_rate:
        set_scene_rate(scene, take.rate)
    start = start_for(scene, take.times) if staging.start is None else staging.start
    records.update(root, records.STAGING, take=keep_take(take), start=start, rate=scene_rate(scene))
    notes = [*rigging.notes, *_key(scene, rigging, take, weights, staging.head_motion)]
    _fit_range(scene, character, frames_of(root, take)[-1])
    notes += play_footage(scene, root, take, replace(staging, camera=False), footage)
    scene.frame_set(min(max(scene.frame_current, scene.frame_start), scene.frame_end))
    return notes


def key_character_again(scene: bpy.types.Scene, character: Character, take: Take) -> list[str]:
    """Key another version of the take that a character acts, where that one is. The scene stays as it is."""
    rigging, moving = study(character), records.read(character.root, records.STAGING).get("moving", True)
    return _key(scene, rigging, take, solve_weights(take, rigging.puppet), bool(moving))


def as_solved(take: Take, rigging: Rigging) -> Take:
    """The take with the weights that were solved for a character, under the ARKit names, for the take table."""
    weights = arkit_weights(take, rigging.puppet, solve_weights(take, rigging.puppet), bool(rigging.eyes))
    return replace(take, names=arkit.NAMES, weights=weights)


def _key(scene: bpy.types.Scene, rigging: Rigging, take: Take, weights: Array, moving: bool) -> list[str]:
    character, curves, notes = rigging.character, Curves(), []
    for control, column in zip(rigging.controls, weights.T, strict=True):
        curves.add(control, column)
    for eye, joint in rigging.eyes.items():
        curves.turn(joint.bone, eye_turns(take, eye) @ joint.axes.T)
    if moving:
        notes = _turn_head(curves, rigging, head_turns(take))
    frames = frames_of(character.root, take)
    others = [*character.objects, *(each.data for each in character.objects if each.data), *shape_keys_of(character)]
    curves.write(take_name(take), frames, others)
    records.update(character.root, records.STAGING, moving=moving)
    mark_gaps(scene, character.root, frames, take.tracked)
    return notes


def _turn_head(curves: Curves, rigging: Rigging, turns: Rotation) -> list[str]:
    for joint in rigging.head:
        curves.turn(joint.bone, turns.as_rotvec() @ joint.axes.T)
    for top in rigging.carriers:
        if {curve.data_path for curve in layers.captured_curves(top)} & set(_TRANSFORMS) - set(written(top)):
            return [f"{top.name}: keeps its own animation, so the take does not turn it"]
    for top, to_head in rigging.carriers.items():
        curves.carry(top, to_head, turns)
    return []


def _fit_range(scene: bpy.types.Scene, character: Character, last: float) -> None:
    """End the scene with the take, unless the character's body or anything else is animated for longer."""
    end = math.ceil(round(last, 1))
    outsiders = [each for each in scene.objects if each not in character.objects]
    owners = [*outsiders, *(getattr(each.data, "shape_keys", None) or each.data for each in outsiders)]
    ours = written(character.root)
    body = any(curve.data_path not in ours for curve in layers.captured_curves(character.root))
    busy = body or any(getattr(owner, "animation_data", None) for owner in owners)
    scene.frame_end = max(end, scene.frame_end) if busy else end
