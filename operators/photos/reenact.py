"""Giving the video's expressions to someone in other footage."""

from pathlib import Path

import bpy

from ...core.jobs.job import Job
from ...core.jobs.making import ReenactTask
from ..base import need_setting
from ..exchange import render
from ..file_making import MakingFile, new_file
from ..properties import full_path
from ..running import needs_idle


class FACETENSOR_OT_reenact(MakingFile, bpy.types.Operator):
    """Make a movie of the target with the Video's expressions and sound. Use it only on people who have agreed to it"""

    bl_label = "Reenact"
    bl_options = set()
    _ADVICE = "Choose a video and a target first"
    needs = [need_setting("facetensor.clip", _ADVICE), need_setting("facetensor_photos.shown", _ADVICE), needs_idle]

    def start(self, context: bpy.types.Context) -> Job:
        settings, shown = context.scene.facetensor, full_path(context.scene.facetensor_photos.shown)
        self.target = new_file(context.scene.facetensor_photos.reenacted, f"{Path(shown).stem}_reenacted", ".mp4")
        source, model = Path(full_path(settings.clip)), full_path(settings.model)
        return Job(ReenactTask(source, Path(shown), settings.capture_settings(), self.target, model=model), shown)

    def use(self, context: bpy.types.Context) -> None:
        render.last_movie = self.target
