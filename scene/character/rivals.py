"""Choosing among shape keys whose names promise the same motion, by how they move their vertices."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.face.regions import BLINKS
from ...core.face.schemes import recognise
from .key_group import PLACEHOLDER, TWIN, KeyGroup, offsets_of
from .members import Character

# Round guesses. A placeholder moves its vertices, all told, less than this share as far as a rival does.
PLACEHOLDER_SHARE = 0.2
_OTHER_MESH_SHARE = 0.02  # where the rival is on another mesh, as lashes are smaller than lids
_SAME_MOTION_SHARE = 0.5  # of one key's motion that another makes too

_Motion = dict[bpy.types.Key, Array]
"""The offsets (V, 3) of each mesh that a group moves."""


def settle_rivals(character: Character, groups: Sequence[KeyGroup]) -> None:
    """Set the obstacles, matches and rules of groups with known names, in place."""
    scales = {mesh.data.shape_keys: mesh.matrix_world.median_scale for mesh in character.meshes}
    alike = defaultdict(list)
    for group in groups:
        if meaning := _meaning(group):
            alike[meaning].append(group)
    for rivals in alike.values():
        if len(rivals) > 1:
            _mark_placeholders(rivals, scales)
    blinks = [group for group in groups if not group.obstacle and group.recipe.keys() <= set(BLINKS)]
    _join_false_winks(blinks)
    for group in groups:
        if group.emotion and group.rule.blink == "none" and any(_makes(group, blink) for blink in blinks):
            group.rule = replace(group.rule, blink="blend")


def _meaning(group: KeyGroup) -> object:
    """Equal for the blinks, for the squints, and for the visemes of one sound. Other keys have none."""
    for lids in ("eyeBlink", "eyeSquint"):
        if all(channel.startswith(lids) for channel in group.recipe):
            return lids
    is_sound = "jawOpen" in group.recipe and len(group.recipe) > 1 and not (group.emotion or group.turns_jaw)
    return frozenset(group.recipe.items()) if is_sound else None


def _mark_placeholders(rivals: Sequence[KeyGroup], scales: dict[bpy.types.Key, float]) -> None:
    """VRChat wants keys of certain names, so avatars have some that move a vertex or two beside the real ones."""
    travels, meshes = {}, {}
    for group in rivals:
        motion = _motion(group)
        travel = sum(scales[keys] * np.linalg.norm(offsets, axis=1).sum() for keys, offsets in motion.items())
        travels[group], meshes[group] = travel / sum(group.recipe.values()), set(motion)
    for group, rival in product(rivals, repeat=2):
        share = PLACEHOLDER_SHARE if meshes[group] & meshes[rival] else _OTHER_MESH_SHARE
        if group.recipe.keys() & rival.recipe.keys() and travels[group] < share * travels[rival]:
            group.obstacle = PLACEHOLDER


def _join_false_winks(blinks: Sequence[KeyGroup]) -> None:
    """Where the keys of the left eye and the right each shut both, one of them becomes the blink."""
    lefts, rights = ([group for group in blinks if group.recipe.keys() == {channel}] for channel in BLINKS)
    for left, right in product(lefts, rights):
        for whole, part in ((left, right), (right, left)):
            if not (whole.obstacle or part.obstacle) and _makes(whole, part):
                whole.match, part.obstacle = recognise(["eyeBlink"])["eyeBlink"], TWIN


def _makes(group: KeyGroup, other: KeyGroup) -> bool:
    """Whether a group moves the vertices much as the other does, whatever else it moves."""
    own, wanted = _motion(group), _motion(other)
    shared = sum(np.vdot(own[keys], wanted[keys]) for keys in own.keys() & wanted.keys())
    return bool(shared > _SAME_MOTION_SHARE * sum(np.vdot(each, each) for each in wanted.values()))


def _motion(group: KeyGroup) -> _Motion:
    motion: _Motion = {}
    for key in group.keys:
        motion[key.id_data] = motion.get(key.id_data, 0) + group.amounts.get(key, 1.0) * offsets_of(key)
    return motion
