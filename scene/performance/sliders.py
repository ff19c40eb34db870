"""The expression sliders of a head or a character. This module imports nothing heavy, so panels may read it.

One slider moves the keys that do the same on all of a character's meshes. Keys that have drivers are left to them.
A face of bones has a slider for each ARKit channel, and is solved for their values whenever one moves.
"""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import bpy

from ...core.editing.poses import Pose, Recipe, home_of
from ...core.errors import InputError
from ...core.face.arkit import NAMES
from ...core.face.regions import OTHER
from ...core.face.schemes import recognise
from ...core.retarget.mapping import choices_from_text
from ..animation.hand_keys import key_by_hand
from ..animation.head_keys import is_build
from ..blender import records
from ..blender.drivers import driven_paths
from ..character.members import RECORD
from .target import members_of, target_of

ALL = "all"
_FACE_BONE = re.compile("jaw|lip|mouth|brow|eyelid", re.IGNORECASE)

_Address = tuple[int, str]
"""The `session_uid` of a mesh's shape keys, and the name of one. Unlike a reference, it is safe to keep over Undo."""


@dataclass(frozen=True)
class Board:
    """A slider has the name of its ARKit channel, or else of its keys. `jaw_bone`: the jaw's keys need it turned.

    solved: for a face of bones, the `session_uid` of its armature, whose record keeps the sliders' values.
    """

    addresses: Mapping[str, tuple[_Address, ...]]
    recipes: Mapping[str, Recipe]
    regions: Mapping[str, str]
    jaw_bone: bool
    solved: int | None = None

    @property
    def rig(self) -> bpy.types.Object | None:
        """The armature of a face of bones."""
        return (
            next((each for each in bpy.data.objects if each.session_uid == self.solved), None) if self.solved else None
        )

    def names(self, target: str = ALL) -> list[str]:
        """The sliders of a region, or all, or the one of this name.

        Beside known keys, the others may well be a character's build or clothes, so all does not include them.
        """
        if target == ALL:
            return [name for name, region in self.regions.items() if region != OTHER] or list(self.regions)
        group = [name for name, region in self.regions.items() if region == target]
        return group or [name for name in self.regions if name == target]

    def keys(self, names: Iterable[str]) -> list[bpy.types.ShapeKey]:
        owners = {keys.session_uid: keys.key_blocks for keys in bpy.data.shape_keys}
        wanted = (address for name in names for address in self.addresses.get(name, ()))
        return [owners[owner][name] for owner, name in wanted if name in owners.get(owner, ())]

    def value(self, name: str) -> float:
        if name not in self.addresses and (rig := self.rig):
            return float(_solved_values(rig).get(name, 0.0))
        return next((float(key.value) for key in self.keys([name])), 0.0)

    def pose(self, target: str = ALL) -> Pose:
        return {name: self.value(name) for name in self.names(target)}


def posed_object(context: bpy.types.Context) -> bpy.types.Object | None:
    """Whose sliders the panel shows: the head or the character that is active, or else the scene's only actor."""
    active = context.view_layer.objects.active
    return (active and _root_to_pose(active)) or records.current_actor(context)


def meshes_of(actor: bpy.types.Object) -> tuple[bpy.types.Object, ...]:
    try:
        return members_of(actor).meshes
    except InputError:
        return ()


def board_of(actor: bpy.types.Object | None) -> Board:
    """The sliders of the keys that can be set: no linked ones, and none of a head's identity."""
    addresses: list[_Address] = []
    for mesh in meshes_of(actor) if actor else ():
        keys = mesh.data.shape_keys
        if keys and keys.use_relative and not keys.library:
            driven = driven_paths(keys)
            free = (key.name for key in keys.key_blocks[1:] if key.path_from_id("value") not in driven)
            addresses += [(keys.session_uid, name) for name in free if not (records.is_head(mesh) and is_build(name))]
    board = _board(tuple(dict.fromkeys(addresses)), str(records.read(actor, RECORD).get("mapping", "")))
    if actor and not any(board.recipes.values()) and _has_face_bones(actor):
        recipes = {name: {name: 1.0} for name in sorted(NAMES)}
        regions = {name: home_of(recipe) for name, recipe in recipes.items()}
        return replace(
            board, recipes={**board.recipes, **recipes}, regions={**regions, **board.regions}, solved=actor.session_uid
        )
    return board


def set_pose(scene: bpy.types.Scene, board: Board, pose: Pose) -> None:
    """Move sliders. With Auto Keying on, they are keyed in the hand layer."""
    for name, value in pose.items():
        for key in board.keys([name]):
            key.value = value
    if scene.tool_settings.use_keyframe_insert_auto:
        key_by_hand(board.keys(pose))
    solve_sliders(board, pose, scene.tool_settings.use_keyframe_insert_auto)


def solve_sliders(board: Board, pose: Pose, keyed: bool) -> None:
    """Pose a face of bones for its sliders, of which these have moved. keyed: key its controls in the hand layer."""
    if (rig := board.rig) and (moved := {name: value for name, value in pose.items() if name not in board.addresses}):
        from .posing import pose_by_solving

        values = {name: value for name, value in (_solved_values(rig) | moved).items() if value}
        pose_by_solving(target_of(rig), values, keyed)
        records.update(rig, RECORD, sliders=json.dumps(values))


def _solved_values(rig: bpy.types.Object) -> dict[str, float]:
    return dict(json.loads(records.read(rig, RECORD).get("sliders", "{}")))


def _has_face_bones(actor: bpy.types.Object) -> bool:
    """By their names, or else by an earlier study, as the panel cannot wait for one."""
    if actor.type != "ARMATURE" or actor.library:
        return False
    return bool(records.read(actor, RECORD).get("bone_face") or _FACE_BONE.search(" ".join(actor.data.bones.keys())))


def _root_to_pose(picked: bpy.types.Object) -> bpy.types.Object | None:
    try:
        character = members_of(picked)
    except InputError:
        return None
    heads = [mesh for mesh in character.meshes if records.is_head(mesh)]
    keyed = [mesh for mesh in character.meshes if mesh.data.shape_keys]
    if keyed == heads and (heads or not character.armature):
        return heads[0] if len(heads) == 1 else None
    return character.root


@lru_cache(maxsize=8)
def _board(addresses: tuple[_Address, ...], mapping: str) -> Board:
    matches = recognise({name for _, name in addresses})
    known = {name: match.recipe for name, match in matches.items()} | _chosen(mapping)
    sliders: dict[str, tuple[_Address, ...]] = {}
    recipes: dict[str, Recipe] = {}
    for address in sorted(addresses, key=lambda address: address[1] not in NAMES):
        name = address[1]
        recipe = known.get(name, {})
        channel = next(iter(recipe)) if list(recipe.values()) == [1] else name
        if all(owner != address[0] for owner, _ in sliders.get(channel, ())):
            name = channel
        else:  # a second key for the same channel on one mesh would double it
            recipe = {}
        sliders[name], recipes[name] = (*sliders.get(name, ()), address), recipes.get(name, recipe)
    order = sorted(sliders, key=lambda name: (name not in NAMES, name if name in NAMES else ""))
    jaw_bone = any(match.scheme.jaw_degrees and "jawOpen" in match.recipe for match in matches.values())
    return Board(sliders, recipes, {name: home_of(recipes[name]) for name in order}, jaw_bone)


def _chosen(mapping: str) -> dict[str, Recipe]:
    """The keys to which the user has given a channel in the character's mapping."""
    try:
        choices = choices_from_text(mapping, "Mapping").keys
    except InputError:
        return {}
    return {name: {choice.channel: 1.0} for name, choice in choices.items() if choice.channel and choice.use != "off"}
