"""The Render button, and its settings in `scene.facetensor_render`."""

from itertools import count
from pathlib import Path

import bpy
from bpy.props import EnumProperty

from ...core.jobs.protocol import Result
from ...scene.output.child_job import SceneJob
from ...scene.output.render import start_render
from ...scene.output.render_settings import SIZES, RenderSettings
from ..base import need
from ..file_making import file_or_folder
from ..properties import file_property, integer, path_property, switch
from ..running import needs_idle
from .targets import FileJob, require_spare, subject_objects, usual_name

last_movie: Path | None = None
"""The latest render since Blender started, which the panel offers to play."""


class FACETENSOR_OT_render(FileJob, bpy.types.Operator):
    """Render the animation to an MP4 with its sound, with a camera and lights if the scene has none. \
The scene and its settings stay as they are"""

    bl_label = "Render"
    needs = [needs_idle, need(lambda context: context.scene.objects, "Capture a clip, or add a head, first")]

    filepath: file_property("Movie", "The MP4 to write; the panel's if empty")

    def start(self, context: bpy.types.Context) -> SceneJob:
        settings = context.scene.facetensor_render
        path = _movie_path(context, self.filepath or settings.movie)
        require_spare(path)
        subjects = subject_objects(context)
        return start_render(
            context.scene, subjects, path, RenderSettings(settings.quality, settings.size, settings.review)
        )

    def finish(self, context: bpy.types.Context, result: Result) -> None:
        global last_movie  # noqa: PLW0603
        super().finish(context, result)
        last_movie = self.job.target


def _movie_path(context: bpy.types.Context, given: str) -> Path:
    """The file that is given, or a new one in the folder that is."""
    path, is_folder = file_or_folder(given)
    if not is_folder:
        return path if path.suffix else path.with_suffix(".mp4")
    files = (path / f"{usual_name(context)}_render_{number:02}.mp4" for number in count(1))
    return next(file for file in files if not file.exists())


_QUALITIES = (
    ("draft", "Draft", "The meshes and their textures under a plain light, with no render engine. By far the quickest"),
    ("standard", "Standard", "Cycles with few samples and the scene's lights and materials. It needs no graphics card"),
    ("scene", "Scene Settings", "The scene's own render engine, samples, size and compositing"),
)


class FaceTensorRender(bpy.types.PropertyGroup):
    kept_as = bpy.types.Scene, "facetensor_render"
    movie: path_property(
        "Movie",
        "The MP4 to write, which a finished render replaces. If empty, each render gets a new name "
        "beside the .blend file, or in your home folder while that is unsaved",
    )
    quality: EnumProperty(name="Quality", items=_QUALITIES, default="standard", options=set())
    review: switch("Beside Footage", "Show the performer's face beside the render, for a review")
    size: integer(
        "Size",
        "The picture's longer side",
        default=RenderSettings.size,
        min=SIZES[0],
        max=SIZES[1],
        soft_max=1920,
        subtype="PIXEL",
    )
