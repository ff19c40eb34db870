"""A character's shape keys, gathered over its meshes into controls."""

from collections.abc import Collection, Mapping
from contextlib import ExitStack
from dataclasses import replace

import bpy
import numpy as np

from ...core.errors import InputError
from ...core.face.schemes import ARKIT, Match, recognise
from ...core.io.vrm import Rule
from ...core.retarget.emotions import OF_ENTRY
from ...core.retarget.mapping import Choice
from ..blender.arrays import positions_of
from .controls import Dial
from .drivers import driver_of, source_of
from .key_group import EMPTY, HELD, TWIN, KeyGroup, offsets_of
from .members import Character
from .rest import held_keys, set_for_now, shape_keys_of
from .rivals import settle_rivals
from .vrm import expressions_of, rules_of

MAX_KEYS = 2000  # bounds the time of a study; a round guess
_EMPTY_SHARE = 5e-5  # of its mesh's size: under 0.1 mm on a body, and above the rounding of a 16-bit file


def key_groups(character: Character, choices: Mapping[str, Choice]) -> list[KeyGroup]:
    """A character's keys, grouped by what they mean. Call this before it is put at rest."""
    sets = shape_keys_of(character)
    matches = recognise({key.name for keys in sets for key in keys.key_blocks[1:]})
    stated = _vrm_groups(character, matches, choices)
    bound = {key for group in stated for key in group.keys}
    groups: dict[tuple[str, str], KeyGroup] = {("VRM", group.name): group for group in stated}
    for keys in sorted(sets, key=lambda keys: -len(keys.user.vertices)):
        held, blocks = held_keys(keys), [key for key in keys.key_blocks[1:] if key not in bound]
        twins = _twins(blocks, matches, choices)
        for key in blocks:
            match = matches.get(key.name)
            obstacle = TWIN if key.name in twins else HELD if key.mute or key.name in held - set(choices) else ""
            shared = match and not obstacle and (key.name not in choices or not _has_twin(key, blocks, matches))
            label = (obstacle or "entry", match.entry) if match and shared else (obstacle, key.name)
            groups.setdefault(label, KeyGroup(key.name, match, obstacle=obstacle)).keys.append(key)
    if len(groups) > MAX_KEYS:
        raise InputError(character.name, f"has more than {MAX_KEYS:,} shape keys")
    named = [group for group in groups.values() if group.recipe and not group.obstacle]
    named = [group for group in named if not any(key.name in choices for key in group.keys)]
    driving = _driving(character)
    own = [group for group in named if not any(key.path_from_id("value") in driving for key in group.keys)]
    for group in own:
        if not group.turns_jaw and all(map(is_empty, group.keys)):
            group.obstacle = EMPTY
    settle_rivals(character, [group for group in own if not group.obstacle])
    _mark_twins([group for group in named if not group.obstacle])
    return list(groups.values())


def dials_of(stack: ExitStack, group: KeyGroup, taken: set[tuple[Dial, bool]]) -> tuple[Dial, ...]:
    """What moves a group's keys. A driver's source that is `taken` already, in the same direction, is left out."""
    dials = []
    for key in group.keys:
        dial, amount = Dial(key.id_data, key.path_from_id("value")), group.amounts.get(key, 1.0)
        if not driver_of(dial):
            set_for_now(stack, key, "value", 0.0)
            dials.append(replace(dial, amount=amount))
        elif source := source_of(stack, dial):
            way = (source.plain, source.amount > 0)
            dials += [] if way in taken else [replace(source, amount=source.amount * amount)]
            taken.add(way)
    return tuple(dials)


def arkit_keys(mesh: bpy.types.Object) -> dict[str, bpy.types.ShapeKey]:
    """The channels that a mesh has keys for, under any spelling, each with its key."""
    blocks = mesh.data.shape_keys.key_blocks if mesh.data.shape_keys else {}
    matches = [(name, match) for name, match in recognise(list(blocks.keys())).items() if match.scheme.name == ARKIT]
    matches.sort(key=lambda pair: list(pair[1].recipe.values()) == [1])  # so that a channel's own key comes last
    return {channel: blocks[name] for name, match in matches for channel in match.recipe}


def is_empty(key: bpy.types.ShapeKey) -> bool:
    basis = positions_of(key.relative_key)
    return bool(np.abs(positions_of(key) - basis).max(initial=0) <= _EMPTY_SHARE * np.ptp(basis, axis=0).max())


def _vrm_groups(character: Character, by_name: Mapping[str, Match], choices: Mapping[str, Choice]) -> list[KeyGroup]:
    """A group for each known VRM expression. One whose keys are all one name goes by that name.

    A key serves the simplest expression that binds it: the take has its own vowels, blinks and gaze, so an emotion
    keeps only what else it holds. A key that the user maps, or that has an ARKit name, goes its own way.
    """
    expressions, rules = expressions_of(character), rules_of(character)
    matches, groups, used = recognise(expressions), list[KeyGroup](), set[bpy.types.ShapeKey]()

    def is_free(key: bpy.types.ShapeKey) -> bool:
        own = by_name.get(key.name)
        apart = own is not None and (own.scheme.name == ARKIT or not own.recipe)
        return not (apart or key in used or key.mute or (key.name in choices and choices[key.name].channel))

    for name in sorted(matches, key=lambda name: (matches[name].entry in OF_ENTRY, len(expressions[name]))):
        binds = {key: weight for key, weight in expressions[name].items() if is_free(key)}
        if binds and matches[name].recipe:
            names = {key.name for key in binds}
            label = names.pop() if len(names) == 1 and not {group.name for group in groups} & names else name
            rule = rules.get(name, Rule())
            if len(binds) < len(expressions[name]):  # it would hold back the very keys that it gave up
                rule = Rule(rule.binary)
            groups.append(KeyGroup(label, matches[name], list(binds), amounts=binds, rule=rule))
            used |= set(binds)
    return groups


def _driving(character: Character) -> set[str]:
    """The paths of the keys that drivers read. Such a key may be empty and still move the face."""
    owners = (*character.objects, *shape_keys_of(character))
    curves = [curve for owner in owners if owner.animation_data for curve in owner.animation_data.drivers]
    targets = (target for curve in curves for variable in curve.driver.variables for target in variable.targets)
    return {target.data_path.rpartition("shape_keys.")[2] for target in targets}


def _mark_twins(named: list[KeyGroup]) -> None:
    """Set aside all but one of the groups that are the same whole channel on one mesh."""
    first: dict[str, set[bpy.types.Key]] = {}
    for group in sorted(named, key=lambda group: group.match is None or group.match.scheme.name != ARKIT):
        recipe, owners = group.recipe, {key.id_data for key in group.keys}
        if list(recipe.values()) == [1] and first.setdefault(min(recipe), owners) is not owners:
            group.obstacle = TWIN if owners <= first[min(recipe)] else ""


def _has_twin(key: bpy.types.ShapeKey, blocks: Collection[bpy.types.ShapeKey], matches: Mapping[str, Match]) -> bool:
    return sum(other.name in matches and matches[other.name].entry == matches[key.name].entry for other in blocks) > 1


def _twins(blocks: Collection[bpy.types.ShapeKey], matches: Mapping[str, Match], chosen: Collection[str]) -> set[str]:
    """Of one mesh's keys for the same entry, such as a shape and its corrective, all but the largest."""
    rivals: dict[str, list[bpy.types.ShapeKey]] = {}
    for key in blocks:
        if key.name in matches and key.name not in chosen:
            rivals.setdefault(matches[key.name].entry, []).append(key)
    return {key.name for keys in rivals.values() if len(keys) > 1 for key in sorted(keys, key=_rank)[1:]}


def _rank(key: bpy.types.ShapeKey) -> tuple[bool, float]:
    return key.mute, -float(np.abs(offsets_of(key)).sum())
