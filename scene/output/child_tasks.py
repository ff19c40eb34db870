"""What a `SceneJob`'s Blender does. It may change the file that it opens at will, as that is a copy."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy

from ...core.errors import InputError
from ...core.jobs.child import serve
from ...core.jobs.protocol import Result
from ...core.jobs.table import JOBS
from ...core.progress import Progress
from ..blender import records

Task = Callable[[list[bpy.types.Object], Path, dict[str, Any], Progress], list[str]]
"""Given the objects that it is about, writes a file, and gives what the user should be told."""


def _render(objects: list[bpy.types.Object], file: Path, arguments: dict[str, Any], progress: Progress) -> list[str]:
    from .render import RenderSettings
    from .render_frames import render_frames

    return render_frames(bpy.context.scene, objects, file, RenderSettings(**arguments["settings"]), progress)


def _export(objects: list[bpy.types.Object], file: Path, arguments: dict[str, Any], progress: Progress) -> list[str]:
    from .export import export_scene
    from .export_head import fold_identity

    def count(scene: bpy.types.Scene, *_: object) -> None:
        frames = range(scene.frame_start, scene.frame_end + 1)
        progress("Exporting", 0.9 * max(scene.frame_current - frames.start, 0) / len(frames))

    for head in filter(records.is_head, objects):
        fold_identity(head)
    bpy.context.scene.frame_set(bpy.context.scene.frame_start)  # or the exporter's return to it would fill the bar
    bpy.app.handlers.frame_change_post.append(count)
    export_scene(file, objects)
    halved = [each.name for each in objects if any(modifier.type == "MIRROR" for modifier in each.modifiers)]
    return [f"{name}: its Mirror modifier is not in the file; apply it first" for name in halved]


def _table(objects: list[bpy.types.Object], file: Path, arguments: dict[str, Any], progress: Progress) -> list[str]:
    from ...core.editing.cleanup import edited
    from ...core.editing.settings import Adjustment, Cleanup
    from ...core.exchange.live_link import write_live_link
    from ...core.exchange.take_table import write_take_table
    from ..animation.takes import kept_take
    from ..performance.played import played_take

    adjustments = tuple(Adjustment(**fields) for fields in arguments["cleanup"].pop("adjustments"))
    take = edited(kept_take(records.take_block(objects[0])), Cleanup(adjustments=adjustments, **arguments["cleanup"]))
    take = played_take(bpy.context.scene, objects[0], take, progress)
    if arguments["live_link"]:
        write_live_link(take, file, arguments["swap_sides"])
    else:
        write_take_table(take, file)
    return []


TASKS: dict[str, Task] = {"render": _render, "export": _export, "table": _table}


def serve_task(folder: Path, request: dict[str, Any]) -> None:
    def job(arguments: dict[str, Any], progress: Progress) -> Result:
        target = Path(arguments["target"])
        file = folder / f"result{target.suffix.lower()}"
        try:
            objects = _open(arguments)
            notes = TASKS[request["kind"]](objects, file, arguments, progress)
        except InputError as error:
            raise InputError(target if error.subject == str(file) else error.subject, error.cause) from error
        return Result({"notes": notes}, file.read_bytes())

    JOBS[request["kind"]] = job
    serve(folder, request)


def _open(arguments: dict[str, Any]) -> list[bpy.types.Object]:
    bpy.ops.wm.open_mainfile(filepath=arguments["file"], use_scripts=arguments["trusted"])
    scene = bpy.data.scenes[arguments["scene"]]
    if bpy.context.scene != scene:
        bpy.context.window_manager.windows[0].scene = scene
    if bpy.context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    return [each for each in scene.objects if each.name in arguments["objects"]]
