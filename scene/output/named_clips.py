"""An actor's clips as the named animations of a file for a game engine."""

import importlib
import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core.errors import InputError
from ...core.io.cut import Cut, moves
from ...core.lines.engines import NAME, file_for
from ...core.lines.line import Names, safe_name
from ..animation.clips import Clip, clips_of
from ..animation.layers import own_curves
from ..character.rest import set_for_now

_OVERHANG_FRAMES = 0.05  # a clip that ends this little past a frame ends on it; a round guess
_FBX_TURN, _FBX_UNITS = "Lcl Rotation", {"Lcl Rotation": 180.0, "Lcl Translation": 1.0, "Lcl Scaling": 1.0}
_PERCENT = 100.0  # a shape key's weight in FBX


def named_clips(objects: Iterable[bpy.types.Object], for_files: bool = False) -> dict[str, Clip]:
    """The clips of those objects that act, but for muted ones. A name that repeats gets a number."""
    objects, names = list(objects), Names()
    playing = [clip for actor in objects for clip in clips_of(actor) if not all(span.mute for span in clip.spans)]
    if not playing:
        raise InputError(objects[0].name if objects else "Scene", "has no clips to export")
    return {names.claim(safe_name(each.name)) if for_files else names.claim(each.name, " "): each for each in playing}


def clip_files(pattern: Path, names: Iterable[str], engine: str, model: str) -> dict[Path, list[str]]:
    """The names of the clips in each file: one each if the pattern has NAME."""
    if NAME not in str(pattern):
        return {pattern: list(names)}
    files: dict[Path, list[str]] = {}
    for name in names:
        files.setdefault(file_for(pattern, name, engine, model), []).append(name)
    return files


def frames_of(clip: Clip) -> tuple[int, int]:
    """Its first and its last whole frame."""
    first = round(clip.frames[0])
    return first, max(math.ceil(clip.frames[1] - _OVERHANG_FRAMES), first + 1)


def rest_frame_of(objects: Iterable[bpy.types.Object]) -> int:
    """A frame after all clips and their fades."""
    return 1 + max(math.ceil(span.frame_end) for actor in objects for clip in clips_of(actor) for span in clip.spans)


def mute_own_animation(stack: ExitStack, objects: Sequence[bpy.types.Object]) -> None:
    """Let only the clips and the hand layer play until the stack closes."""
    keys = (getattr(each.data, "shape_keys", None) for each in objects)
    for owner in (*objects, *filter(None, keys)):
        for curve in own_curves(owner):
            set_for_now(stack, curve, "mute", True)


def stack_for_each(stack: ExitStack, cuts: Mapping[str, Cut], rate: float | None) -> None:
    """Let Blender's FBX exporter write an animation stack for each cut, until the stack closes.

    By itself it makes one of each strip or action of each object, which would part a clip's head from its face.
    rate: of the cuts' keys, unless that is the scene's.
    """
    exporter: Any = importlib.import_module("io_scene_fbx.export_fbx_bin")
    blocks = [bpy.data.actions.new(name) for name in cuts]  # the exporter needs a block to tell each stack by
    stack.callback(bpy.data.batch_remove, blocks)

    def animations(data: Any) -> tuple[list[Any], set[Any], float, float]:  # noqa: ANN401
        def bake(block: bpy.types.Action, first: float, last: float) -> Any:  # noqa: ANN401
            return exporter.fbx_animations_do(data, block, first, math.ceil(last), True, force_keep=True)

        made: list[Any] = []
        for block, (name, cut) in zip(blocks, cuts.items(), strict=True):
            if baked := bake(block, cut.frames[0], cut.frames[-1]):
                rest = None if cut.rest_frame is None else bake(block, cut.rest_frame, cut.rest_frame + 1)[1]
                ticks = np.rint(cut.seconds * exporter.FBX_KTIME).astype(np.int64)
                if nodes := _cut_nodes(baked[1], rest, cut, ticks):
                    made.append((baked[0], nodes, baked[2], name.encode(), 0.0, float(len(ticks) - 1)))
        animated = {(key, moved) for baked in made for key, (_, nodes) in baked[1].items() for moved in nodes}
        data.scene.frame_set(data.scene.frame_current)
        if rate:  # for the file's header, which is written next
            set_for_now(stack, data.scene.render, "fps", round(rate))
            set_for_now(stack, data.scene.render, "fps_base", round(rate) / rate)
        return made, animated, 0.0, max((baked[5] for baked in made), default=0.0)

    set_for_now(stack, exporter, "fbx_animations", animations)


def _cut_nodes(baked: Mapping[str, Any], rest: Mapping[str, Any] | None, cut: Cut, ticks: object) -> dict[str, Any]:
    """The exporter's table of baked curves, with the cut's keys. Given one of the rest, only those that move stay.

    It maps each bone or shape key to its properties, and each of those to a curve for each axis.
    """
    kept: dict[str, Any] = {}
    for key, (unused, properties) in baked.items():
        for name, (node, curves, label) in properties.items():
            values = _values(curves)
            values = cut.sampled(cut.frames[0] + np.arange(len(values)), values)
            if rest is not None:
                still = _values(rest[key][1][name][1])[0]
                if name == _FBX_TURN:
                    still = still + 360 * np.rint((values[0] - still) / 360)
                if not moves(values, still, _FBX_UNITS.get(name, _PERCENT)):
                    continue
                values = cut.faded(values, still)
            keyed = {
                axis: (curve[0], curve[1], (ticks, np.ascontiguousarray(column)), True)
                for (axis, curve), column in zip(curves.items(), values.T, strict=True)
            }
            kept.setdefault(key, (unused, {}))[1][name] = (node, keyed, label)
    return kept


def _values(curves: Mapping[str, Any]) -> np.ndarray:
    return np.column_stack([values for _, _, (_, values), _ in curves.values()])
