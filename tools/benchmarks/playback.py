"""How fast a shot evaluates in Blender, and how long it takes to export. All times are CPU time."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial

import bpy

from ...core.face.take import Take
from ...scene.character.load import load_character
from ...scene.character.rest import set_for_now
from ...scene.character.rigging import study
from ...scene.head.build import add_head
from ...scene.head.double import set_bust, set_hair
from ...scene.output.export import export_take
from ...scene.performance.actors import target_of
from ...scene.performance.face_board import add_face_board
from ...scene.performance.on_character import CharacterTarget
from ...scene.performance.perform import add_clip
from ...scene.performance.target import Staging
from .bench import Bench, Figures, Table
from .retarget import repeated

_CLIP, _CHARACTER = "data/video/liveportrait_d9.mp4", "data/characters/rpm_brunette-t.glb"
_PLAYED_FRAMES, _EXPORTED_FRAMES = 300, 20_000


def measure_playback(bench: Bench) -> Table:
    """Frames a second without drawing, beside the same meshes with no shape key to mix."""
    take = repeated(bench.take(bench.shared / _CLIP, "fast"), _PLAYED_FRAMES)
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    head = add_head(bpy.context, bench.model)
    add_clip(bpy.context.scene, target_of(head, bench.model), take, Staging(sound=False))
    table = {"the built-in head": _rates()}
    set_hair(head, bench.model, "long")
    set_bust(head, bench.model, True)
    table["the same with long hair and a bust"] = _rates()
    character = load_character(bench.shared / _CHARACTER)
    add_clip(bpy.context.scene, target := CharacterTarget(character, study(character)), take, Staging(sound=False))
    table["a character"] = _rates()
    add_face_board(bpy.context, target)
    return table | {"a character under the face board": _rates()}


def measure_export(bench: Bench) -> Table:
    """The seconds to write a long take on the built-in head, in each format."""
    take: Take = repeated(bench.take(bench.shared / _CLIP, "fast"), _EXPORTED_FRAMES)
    write = partial(export_take, take, bench.model)
    table = {
        end: {"seconds": _seconds(partial(write, bench.scratch / f"long{end}"))} for end in (".blend", ".glb", ".fbx")
    }
    bpy.data.batch_remove(bpy.data.objects[:])
    return table | {"stepping through an empty scene": {"seconds": _seconds(partial(_play, _EXPORTED_FRAMES))}}


def _rates() -> Figures:
    _play(1)
    figures = {"frames a second": _PLAYED_FRAMES / _seconds(partial(_play, _PLAYED_FRAMES))}
    with ExitStack() as stack:
        for mesh in (each for each in bpy.context.scene.objects if each.type == "MESH" and each.data.shape_keys):
            set_for_now(stack, mesh, "show_only_shape_key", True)
        return figures | {"with no key mixed": _PLAYED_FRAMES / _seconds(partial(_play, _PLAYED_FRAMES))}


def _play(frame_count: int) -> None:
    scene = bpy.context.scene
    for frame in range(frame_count):
        scene.frame_set(scene.frame_start + frame)


def _seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start
