"""Exporting an actor's clips for a game engine."""

import io
import zipfile
from pathlib import Path

import bpy

from ...core.errors import InputError, listed
from ...core.io.atomic import replacing
from ...core.jobs.protocol import Result
from ...core.lines.engines import PRESETS
from ...scene.animation.clips import clips_of
from ...scene.output.child_job import SceneJob
from ...scene.output.line_files import TABLE, LinesWriter
from ..base import need, present
from ..exchange.targets import require_spare, subject_objects, subject_of
from ..properties import full_path
from ..running import JobAction, needs_idle


class FACETENSOR_OT_export_lines(JobAction, bpy.types.Operator):
    """Save each clip as a named animation, with its sound, and a table of the lines' words and visemes"""

    bl_label = "Export Lines"
    bl_options = set()
    needs = [needs_idle, need(lambda context: clips_of(subject_of(context)), "Select a head or a character with clips")]

    def start(self, context: bpy.types.Context) -> SceneJob:
        lines, objects = context.scene.facetensor_lines, subject_objects(context)
        if not lines.output:
            raise InputError("Folder", "choose where the files are to go")
        self._folder, settings = Path(full_path(lines.output)), lines.engine_settings()
        ending = PRESETS[settings.engine].ending if settings.engine else f".{lines.engine}"
        names, actor = tuple(each.name for each in objects), present(subject_of(context)).name
        writer = LinesWriter(names, actor, ending, lines.each, lines.sounds, settings)
        there = [name for name in writer.file_names(objects) if (self._folder / name).exists()]
        if there and not lines.overwrite:
            raise InputError(self._folder, f"has {listed(there)} already; turn on Overwrite, or choose another folder")
        for name in there:
            require_spare(self._folder / name)
        return SceneJob(writer, context.scene, self._folder / TABLE)

    def finish(self, context: bpy.types.Context, result: Result) -> None:
        with zipfile.ZipFile(io.BytesIO(result.data)) as archive:
            for name in archive.namelist():
                with replacing(self._folder / name) as draft:
                    draft.write_bytes(archive.read(name))
            self.report({"INFO"}, f"Saved {len(archive.namelist())} files in {self._folder}")
        self.warn(result.warnings)
