"""Shape keys that the user renames. This module imports nothing heavy."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import SequenceMatcher

import bpy

from ...core.face.schemes import recognise
from ..blender import compat, records
from .strips import tracks_of

_names: dict[int, list[str]] = {}
"""The names of each set of shape keys when it was last seen, by its `session_uid`."""


def first_names(keys: bpy.types.Key) -> dict[str, str]:
    """For each key that was renamed, the name that it had first. This notes the names for the next time.

    A key is known by its place among the others. A new name that says what a key does, such as jawOpen, is meant.
    """
    if keys.library or keys.user.override_library:
        return {}
    before, now = dict(json.loads(records.read(keys, records.NAMES).get("pairs", "[]"))), keys.key_blocks.keys()
    first, names = {name: before.get(name, name) for name in now}, list(before)
    for kind, start, stop, at, until in SequenceMatcher(None, names, now, autojunk=False).get_opcodes():
        if kind == "replace" and stop - start == until - at:
            pairs = zip(names[start:stop], now[at:until], strict=True)
            first |= {new: before[old] for old, new in pairs if old not in now and new not in before}
    renamed = {name: old for name, old in first.items() if old not in now}
    meant = recognise(renamed) if renamed else {}
    first = {name: name if name in meant else renamed.get(name, name) for name in now}
    if list(first.items()) != list(before.items()):
        records.update(keys, records.NAMES, pairs=json.dumps(list(first.items())))
    return {name: old for name, old in first.items() if name != old}


@contextmanager
def original_names(owners: Iterable[bpy.types.ID]) -> Iterator[None]:
    """Inside this block the owners' shape keys have their first names, by which heads and mappings know them."""
    sets = [(each, first_names(each)) for each in owners if isinstance(each, bpy.types.Key)]
    renamed = [(keys, names, records.read(keys, records.NAMES)["pairs"]) for keys, names in sets if names]
    for keys, names, _ in renamed:
        _rename(keys, names)
    try:
        yield
    finally:
        for keys, names, pairs in renamed:
            _rename(keys, {old: name for name, old in names.items()})
            records.update(keys, records.NAMES, pairs=pairs)


def _rename(keys: bpy.types.Key, names: dict[str, str]) -> None:
    mend()
    for name, other in names.items():
        keys.key_blocks[name].name = other
    mend()


def mend() -> None:
    """Undo what Blender 4.4 and 4.5 do to the other slots of an action. Call this after any change to shape keys.

    They rename a key's curves in every slot, so the meshes that still have the old name would stop playing it.
    """
    if not compat.RENAMES_IN_ALL_SLOTS:
        return
    before, now = _names.copy(), {keys.session_uid: keys.key_blocks.keys() for keys in bpy.data.shape_keys}
    _names.clear()
    _names.update(now)
    for uid, names in now.items():
        if len(before.get(uid, ())) == len(names) and set(before[uid]) != set(names):
            for old, new in zip(before[uid], names, strict=True):
                if old != new:
                    _give_back(old, new)


def _give_back(old: str, new: str) -> None:
    wrong = f'key_blocks["{bpy.utils.escape_identifier(new)}"].value'
    for keys in bpy.data.shape_keys:
        if old in keys.key_blocks and new not in keys.key_blocks and keys.is_editable:
            strips = (strip for track in tracks_of(keys) for strip in track.strips)
            for curve in (curve for strip in strips for curve in compat.curves_of_strip(strip)):
                if curve.data_path == wrong:
                    curve.data_path, curve.is_valid = keys.key_blocks[old].path_from_id("value"), True
