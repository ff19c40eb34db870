"""Shape keys that have drivers are moved through what drives them."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace

import bpy

from .controls import Dial, tried
from .rest import silence

_MOST_LINKS, _MOST_SOURCES = 4, 6  # of a chain of drivers; round guesses
_TRIAL_STEP = 0.002  # in the source's units, short of where a driver clamps; a round guess
_LINEAR_WITHIN_WEIGHT = 0.12  # a round guess
_LOCATIONS = ("LOC_X", "LOC_Y", "LOC_Z")


def driver_of(dial: Dial) -> bpy.types.FCurve | None:
    animation = dial.owner.animation_data
    curve = animation.drivers.find(dial.path, index=max(dial.index, 0)) if animation else None
    return curve if curve and not curve.mute else None


def source_of(stack: ExitStack, key: Dial) -> Dial | None:
    """The property or bone slider that takes a driven key evenly from 0 to 1. It is held at 0 until the stack closes.

    There is none for a key that follows other keys, the rotation of a bone, or several things at once.
    """
    for source in list(dict.fromkeys(_sources(key, _MOST_LINKS)))[:_MOST_SOURCES]:
        with ExitStack() as trial:
            silence(trial, source.owner)
            trial.callback(source.set, source.read())
            for step in (_TRIAL_STEP, -_TRIAL_STEP):
                if (value := _value(key, replace(source, amount=step))) > 0:
                    found = replace(source, amount=step / value)
                    if all(abs(_value(key, found, weight) - weight) < _LINEAR_WITHIN_WEIGHT for weight in (0, 0.5, 1)):
                        stack.enter_context(trial.pop_all())
                        return found
    return None


def _value(key: Dial, source: Dial, weight: float = 1.0) -> float:
    with tried((source,), weight):
        return float(key.owner.evaluated_get(bpy.context.evaluated_depsgraph_get()).path_resolve(key.path))


def _sources(dial: Dial, depth: int) -> Iterator[Dial]:
    curve = driver_of(dial)
    for variable in curve.driver.variables if curve and depth else ():
        if (source := _dial_of(variable)) is None:
            continue
        if driver_of(source):
            yield from _sources(source, depth - 1)
        elif not source.owner.library:
            yield source


def _dial_of(variable: bpy.types.DriverVariable) -> Dial | None:
    target = variable.targets[0]
    if target.id is None or "key_blocks" in target.data_path:
        return None
    if variable.type == "TRANSFORMS":
        if target.transform_type not in _LOCATIONS or target.transform_space == "WORLD_SPACE":
            return None
        holder = target.id.pose.bones.get(target.bone_target) if target.bone_target and target.id.pose else target.id
        return holder and Dial(target.id, holder.path_from_id("location"), _LOCATIONS.index(target.transform_type))
    if variable.type != "SINGLE_PROP" or "rotation" in target.data_path:
        return None
    owner, path, index = target.id, target.data_path, -1
    if path.startswith("data") and path[4:5] in ".[" and getattr(owner, "data", None):
        owner, path = owner.data, path[4:].lstrip(".")
    if path[-3:] in ("[0]", "[1]", "[2]") or path[-2:] in (".x", ".y", ".z"):
        path, index = (path[:-3], int(path[-2])) if path[-1] == "]" else (path[:-2], "xyz".index(path[-1]))
    try:
        value = owner.path_resolve(path)
        return Dial(owner, path, index) if isinstance(value if index < 0 else value[index], float) else None
    except (ValueError, TypeError, IndexError):
        return None
