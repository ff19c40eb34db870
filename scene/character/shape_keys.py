"""A character's shape keys, gathered over its meshes into controls."""

from collections.abc import Collection, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field

import bpy
import numpy as np

from ...core.errors import InputError
from ...core.face.schemes import Match, recognise
from ...core.retarget.mapping import Choice
from ..blender.arrays import positions_of
from .controls import Dial
from .drivers import driver_of, source_of
from .members import Character
from .rest import held_keys, set_for_now, shape_keys_of

MAX_KEYS = 2000  # bounds the time of a study; a round guess
HELD, DRIVEN, TWIN = "held", "driven", "twin"
"""Why a key is left alone: it is dialled in or muted, its driver is not simple, or another key has its name's part."""


@dataclass(eq=False)
class KeyGroup:
    """The keys of one name, or of one entry in a table, on all meshes. `obstacle` is "" if they can be moved."""

    name: str
    match: Match | None
    keys: list[bpy.types.ShapeKey] = field(default_factory=list)
    obstacle: str = ""

    @property
    def limit(self) -> float:
        return float(np.clip(min(key.slider_max for key in self.keys), 1e-3, 1))


def key_groups(character: Character, choices: Mapping[str, Choice]) -> list[KeyGroup]:
    """A character's keys, grouped by what they mean. Call this before it is put at rest."""
    sets = shape_keys_of(character)
    matches = recognise({key.name for keys in sets for key in keys.key_blocks[1:]})
    groups: dict[tuple[str, str], KeyGroup] = {}
    for keys in sorted(sets, key=lambda keys: -len(keys.user.vertices)):
        held, blocks = held_keys(keys), keys.key_blocks[1:]
        twins = _twins(blocks, matches, choices)
        for key in blocks:
            match = matches.get(key.name)
            obstacle = TWIN if key.name in twins else HELD if key.mute or key.name in held - set(choices) else ""
            shared = match and not obstacle and (key.name not in choices or not _has_twin(key, blocks, matches))
            label = (obstacle or "entry", match.entry) if match and shared else (obstacle, key.name)
            groups.setdefault(label, KeyGroup(key.name, match, obstacle=obstacle)).keys.append(key)
    if len(groups) > MAX_KEYS:
        raise InputError(character.name, f"has more than {MAX_KEYS:,} shape keys")
    return list(groups.values())


def dials_of(stack: ExitStack, group: KeyGroup, taken: set[tuple[Dial, bool]]) -> tuple[Dial, ...]:
    """What moves a group's keys. A driver's source that is `taken` already, in the same direction, is left out."""
    dials = []
    for key in group.keys:
        dial = Dial(key.id_data, key.path_from_id("value"))
        if not driver_of(dial):
            set_for_now(stack, key, "value", 0.0)
            dials.append(dial)
        elif source := source_of(stack, dial):
            way = (Dial(source.owner, source.path, source.index), source.amount > 0)
            dials += [] if way in taken else [source]
            taken.add(way)
    return tuple(dials)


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
    return key.mute, -float(np.abs(positions_of(key) - positions_of(key.relative_key)).sum())
