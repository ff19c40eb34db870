"""The scene's animation as an MP4 with its sound. A second Blender renders it, so the scene is never changed."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import bpy

from ...core.errors import InputError
from ...core.progress import Progress
from .child_job import SceneJob
from .child_tasks import Writer

Subjects = Sequence[bpy.types.Object]
QUALITIES = ("draft", "standard", "scene")
SIZES = (16, 4096)


@dataclass(frozen=True)
class RenderSettings:
    """quality: `draft` draws the meshes and their textures without a render engine, `standard` is a plain Cycles
        render on the CPU, and `scene` takes the scene's own engine, samples and size.
    size: the pixels on the longer side of the first two.
    """

    quality: str = "draft"
    size: int = 480

    def __post_init__(self) -> None:
        if self.quality not in QUALITIES or not SIZES[0] <= self.size <= SIZES[1]:
            raise ValueError(f"the quality is one of {QUALITIES}, and the size from {SIZES[0]} to {SIZES[1]}")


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
