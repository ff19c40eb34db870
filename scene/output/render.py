"""The scene's animation as an MP4 with its sound. A second Blender renders it, so the scene is never changed."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import bpy

from ...core.errors import InputError
from ...core.progress import Progress
from .child_job import SceneJob
from .child_tasks import Writer
from .render_settings import RenderSettings

Subjects = Sequence[bpy.types.Object]


@dataclass(frozen=True)
class MovieWriter(Writer):
    settings: RenderSettings

    def write(self, objects: list[bpy.types.Object], file: Path, progress: Progress) -> list[str]:
        from .render_frames import render_frames

        return render_frames(bpy.context.scene, objects, file, self.settings, progress)


def start_render(scene: bpy.types.Scene, subjects: Subjects, path: Path, settings: RenderSettings) -> SceneJob:
    if path.suffix.lower() != ".mp4":
        raise InputError(path, "its ending is not .mp4")
    job = SceneJob(MovieWriter(tuple(each.name for each in subjects), settings), scene, path)
    if settings.quality == "scene":
        job.advice = "if the scene's engine needs a graphics card, choose the quality Standard or Draft"
    return job


def render_movie(
    scene: bpy.types.Scene, subjects: Subjects, path: Path, settings: RenderSettings, progress: Progress
) -> list[str]:
    """Render the scene's frame range with the sound of its strips, and return what the user should be told.

    subjects: the head, or a character's objects, whose face is framed if the scene has no camera.
    """
    job = start_render(scene, subjects, Path(path), settings)
    return job.deliver(job.wait(progress))
