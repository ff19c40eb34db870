"""What a `SceneJob`'s Blender does. It may change the file that it opens at will, as that is a copy."""

from dataclasses import dataclass
from pathlib import Path

import bpy

from ...core.errors import InputError
from ...core.jobs.protocol import Result, Task
from ...core.progress import Progress
from ..blender import records
from ..character.reloading import restore_overrides

COPY = "copy.blend"


@dataclass(frozen=True)
class SceneTask(Task[Result]):
    """Opens the copy, and gives the bytes of the file that `writer` makes of the named objects.

    trusted: the copy may run its scripts. target: the file's final name, for its ending and for messages.
    """

    writer: "Writer"
    scene: str
    trusted: bool
    target: Path

    def run(self, folder: Path, progress: Progress) -> Result:
        bpy.ops.wm.open_mainfile(filepath=str(folder / COPY), use_scripts=self.trusted)
        restore_overrides()
        scene, file = bpy.data.scenes[self.scene], folder / f"result{self.target.suffix.lower()}"
        if bpy.context.scene != scene:
            bpy.context.window_manager.windows[0].scene = scene
        if bpy.context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        objects = [each for each in scene.objects if each.name in self.writer.objects]
        try:
            notes = self.writer.write(objects, file, progress)
        except InputError as error:
            raise InputError(self.target if error.subject == str(file) else error.subject, error.cause) from error
        return Result(data=file.read_bytes(), warnings=notes)


@dataclass(frozen=True)
class Writer:
    """objects: the names of those that the file is about."""

    objects: tuple[str, ...]

    def write(self, objects: list[bpy.types.Object], file: Path, progress: Progress) -> list[str]:
        """Write the file, and give what the user should be told."""
        raise NotImplementedError


@dataclass(frozen=True)
class ExportWriter(Writer):
    as_clips: bool = False

    def write(self, objects: list[bpy.types.Object], file: Path, progress: Progress) -> list[str]:
        from ..head.identity import fold_identity
        from .export import export_scene

        def count(scene: bpy.types.Scene, *_: object) -> None:
            frames = range(scene.frame_start, scene.frame_end + 1)
            progress("Exporting", 0.9 * max(scene.frame_current - frames.start, 0) / len(frames))

        for head in filter(records.is_head, objects):
            fold_identity(head)
        bpy.context.scene.frame_set(bpy.context.scene.frame_start)  # or the exporter's return to it would fill the bar
        bpy.app.handlers.frame_change_post.append(count)
        export_scene(file, objects, self.as_clips)
        halved = [each.name for each in objects if any(modifier.type == "MIRROR" for modifier in each.modifiers)]
        return [f"{name}: its Mirror modifier is not in the file; apply it first" for name in halved]


@dataclass(frozen=True)
class TableWriter(Writer):
    live_link: bool
    swap_sides: bool

    def write(self, objects: list[bpy.types.Object], file: Path, progress: Progress) -> list[str]:
        from .table import export_table

        export_table(objects[0], file, self.live_link, self.swap_sides, progress)
        return []
