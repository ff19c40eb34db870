"""The expression sliders of a head or a character. This module imports nothing heavy, so panels may read it.

One slider moves the keys that do the same on all of a character's meshes. Keys that have drivers are left to them.
A face of bones has a slider for each ARKit channel, and is solved for their values whenever one moves.
"""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

import bpy

from ...core.editing.poses import Pose, Recipe, home_of
from ...core.errors import InputError
from ...core.face.arkit import NAMES
from ...core.face.regions import OTHER
from ...core.face.schemes import recognise
from ...core.retarget.mapping import choices_from_text
from ..animation import layers
from ..animation.hand_keys import key_by_hand
from ..animation.head_keys import is_build
from ..blender import records
from ..blender.drivers import driven_paths
from ..character.members import RECORD
from .actors import target_of
from .target import members_of

ALL = "all"
_FACE_BONE = re.compile("jaw|lip|mouth|brow|eyelid", re.IGNORECASE)

_Address = tuple[int, str]
"""The `session_uid` of a mesh's shape keys, and the name of one. Unlike a reference, it is safe to keep over Undo."""


@dataclass(frozen=True)
class Sliders:
    """A slider has the name of its ARKit channel, or else of its keys. `jaw_bone`: the jaw's keys need it turned.

    solved: for a face of bones, the `session_uid` of its armature, whose record keeps the sliders' values.
    board_uid, ways: that of a face board, and for each slider that moves it, the bone's name, the axis and the sign.
    """

    addresses: Mapping[str, tuple[_Address, ...]]
    recipes: Mapping[str, Recipe]
    regions: Mapping[str, str]
    jaw_bone: bool
    solved: int | None = None
    board_uid: int | None = None
    ways: Mapping[str, tuple[str, int, int]] = field(default_factory=dict)

    @property
    def board(self) -> bpy.types.Object | None:
        return _object_with(self.board_uid)

    def axes_of(self, names: Iterable[str]) -> list[tuple[str, int]]:
        """The board's bones and axes that these sliders move."""
        return sorted({self.ways[name][:2] for name in names if name in self.ways})

    @property
    def rig(self) -> bpy.types.Object | None:
        """The armature of a face of bones."""
        return _object_with(self.solved)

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
        if name in self.ways and (board := self.board) and (bone := board.pose.bones.get(self.ways[name][0])):
            return max(float(bone.location[self.ways[name][1]] * self.ways[name][2]), 0.0)
        if name not in self.addresses and (rig := self.rig):
            return float(_solved_values(rig).get(name, 0.0))
        return next((float(key.value) for key in self.keys([name])), 0.0)

    def shares_of(self, channel: str) -> dict[str, float]:
        """The sliders that each make a part of an ARKit channel and nothing else, with their weights of it."""
        return {name: recipe[channel] for name, recipe in self.recipes.items() if list(recipe) == [channel]}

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


def sliders_of(actor: bpy.types.Object | None) -> Sliders:
    """The sliders of the keys that can be set: no linked ones, and none of a head's identity."""
    addresses: list[_Address] = []
    for mesh in meshes_of(actor) if actor else ():
        keys = mesh.data.shape_keys
        if keys and keys.use_relative and not keys.library:
            driven = driven_paths(keys)
            free = (key.name for key in keys.key_blocks[1:] if key.path_from_id("value") not in driven)
            addresses += [(keys.session_uid, name) for name in free if not (records.is_head(mesh) and is_build(name))]
    sliders = _sliders(tuple(dict.fromkeys(addresses)), str(records.read(actor, RECORD).get("mapping", "")))
    if board := records.face_board(actor):
        return _with_board(sliders, board)
    if actor and not any(sliders.recipes.values()) and _has_face_bones(actor):
        recipes = {name: {name: 1.0} for name in sorted(NAMES)}
        regions = {name: home_of(recipe) for name, recipe in recipes.items()}
        merged = {**sliders.recipes, **recipes}
        return replace(sliders, recipes=merged, regions={**regions, **sliders.regions}, solved=actor.session_uid)
    return sliders


def set_pose(scene: bpy.types.Scene, sliders: Sliders, pose: Pose) -> None:
    """Move sliders. With Auto Keying on, they are keyed in the hand layer."""
    for name, value in pose.items():
        for key in sliders.keys([name]):
            key.value = value
    if scene.tool_settings.use_keyframe_insert_auto:
        key_by_hand(sliders.keys(pose))
    solve_sliders(sliders, pose, scene.tool_settings.use_keyframe_insert_auto)


def solve_sliders(sliders: Sliders, pose: Pose, keyed: bool) -> None:
    """Pose a face of bones, or a face board, for these moved sliders. keyed: key its controls in the hand layer."""
    if board := sliders.board:
        _pose_board(board, sliders, pose, keyed)
    moved = {name: value for name, value in pose.items() if name not in sliders.addresses}
    if moved and (rig := sliders.rig):
        from .posing import pose_by_solving

        values = {name: value for name, value in (_solved_values(rig) | moved).items() if value}
        pose_by_solving(target_of(rig), values, keyed)
        records.update(rig, RECORD, sliders=json.dumps(values))


def _object_with(uid: int | None) -> bpy.types.Object | None:
    return next((each for each in bpy.data.objects if each.session_uid == uid), None) if uid else None


def _with_board(sliders: Sliders, board: bpy.types.Object) -> Sliders:
    bones = ((bone.name, json.loads(bone.get(records.BOARD, "{}"))) for bone in board.pose.bones)
    ways = {name: (bone, way[0], way[1]) for bone, each in bones for name, way in each.items()}
    known = {name: match.recipe for name, match in recognise(ways.keys() - set(NAMES)).items()}
    recipes = {name: {name: 1.0} if name in NAMES else known.get(name, {}) for name in sorted(ways)}
    regions = {name: home_of(recipe) for name, recipe in recipes.items()}
    recipes, regions = {**sliders.recipes, **recipes}, {**sliders.regions, **regions}
    return Sliders(sliders.addresses, recipes, regions, jaw_bone=False, board_uid=board.session_uid, ways=ways)


def _pose_board(board: bpy.types.Object, sliders: Sliders, pose: Pose, keyed: bool) -> None:
    """A slider that is raised takes the place of its opposite, and one that is at 0 leaves that alone."""
    for name in sorted(pose.keys() & sliders.ways.keys(), key=pose.__getitem__):
        bone, axis, sign = sliders.ways[name]
        if pose[name] > 0 or sliders.value(name) > 0:
            board.pose.bones[bone].location[axis] = sign * pose[name]
    if keyed and (axes := sliders.axes_of(pose)):
        layers.add_layer(board)
        for bone, axis in axes:
            board.pose.bones[bone].keyframe_insert("location", index=axis)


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
def _sliders(addresses: tuple[_Address, ...], mapping: str) -> Sliders:
    matches = recognise({name for _, name in addresses})
    known = {name: match.recipe for name, match in matches.items()} | _chosen(mapping)
    found: dict[str, tuple[_Address, ...]] = {}
    recipes: dict[str, Recipe] = {}
    for address in sorted(addresses, key=lambda address: address[1] not in NAMES):
        name = address[1]
        recipe = known.get(name, {})
        channel = next(iter(recipe)) if list(recipe.values()) == [1] else name
        if all(owner != address[0] for owner, _ in found.get(channel, ())):
            name = channel
        else:  # a second key for the same channel on one mesh would double it
            recipe = {}
        found[name], recipes[name] = (*found.get(name, ()), address), recipes.get(name, recipe)
    order = sorted(found, key=lambda name: (name not in NAMES, name if name in NAMES else ""))
    jaw_bone = any(match.scheme.jaw_degrees and "jawOpen" in match.recipe for match in matches.values())
    return Sliders(found, recipes, {name: home_of(recipes[name]) for name in order}, jaw_bone)


def _chosen(mapping: str) -> dict[str, Recipe]:
    """The keys to which the user has given a channel in the character's mapping."""
    try:
        choices = choices_from_text(mapping, "Mapping").keys
    except InputError:
        return {}
    return {name: {choice.channel: 1.0} for name, choice in choices.items() if choice.channel and choice.use != "off"}
