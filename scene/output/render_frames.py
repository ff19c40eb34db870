"""Rendering a scene that may be changed at will."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import bpy

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.io.images import read_image
from ...core.io.movie import write_movie
from ...core.io.sound import SAMPLE_RATE, Sound
from ...core.progress import Progress
from ..blender import compat, records, studio
from ..blender.timing import scene_rate
from ..head.close_up import smooth_in_renders
from .render_blank import blank_notes, is_blank
from .render_draft import draft_pictures
from .render_framing import add_portrait_camera
from .render_settings import RenderSettings
from .review import Review

_STANDARD_CYCLES = {
    "device": "CPU", "samples": 4, "use_adaptive_sampling": False, "time_limit": 0, "max_bounces": 2,
    "caustics_reflective": False, "caustics_refractive": False, "use_animated_seed": False,
    "denoising_prefilter": "FAST", "denoising_quality": "FAST",
    "denoising_use_gpu": False,
}  # fmt: skip


def render_frames(
    scene: bpy.types.Scene,
    subjects: Sequence[bpy.types.Object],
    file: Path,
    settings: RenderSettings,
    progress: Progress,
) -> list[str]:
    """Write the movie, with other files beside it, and return what the user should be told."""
    progress("Setting up", 0)
    _set_stage(scene, subjects, settings)
    sound, notes = _mix_sound(scene, file.with_name("sound.flac"))
    frames, rate = range(scene.frame_start, scene.frame_end + 1), scene_rate(scene)
    is_draft = settings.quality == "draft"
    pictures = draft_pictures(scene, frames) if is_draft else _rendered_pictures(scene, frames, file)
    blank, review = True, Review(scene, subjects) if settings.review else None

    def timed() -> Iterator[tuple[float, Array]]:
        nonlocal blank
        progress(f"Frame 1 of {len(frames):,}", 0)
        for index, picture in enumerate(pictures):
            progress(f"Frame {min(index + 2, len(frames)):,} of {len(frames):,}", (index + 1) / len(frames))
            blank = blank and is_blank(picture)
            yield index / rate, review.beside(picture, frames[index]) if review else picture

    write_movie(file, timed(), rate, sound)
    notes += review.notes if review else []
    return notes + blank_notes(scene, subjects, blank, is_draft)


def _set_stage(scene: bpy.types.Scene, subjects: Sequence[bpy.types.Object], settings: RenderSettings) -> None:
    render = scene.render
    for each in list(studio.rendered_objects()):
        each.hide_viewport = False  # framing and drafts see only what the viewport does
    scene.camera = studio.own_camera(scene)
    if settings.quality != "scene":
        sides = (render.resolution_x, render.resolution_y) if scene.camera else (1, 1)
        render.resolution_x, render.resolution_y = (2 * round(side / max(sides) * settings.size / 2) for side in sides)
        render.resolution_percentage, render.use_border = 100, False
    if scene.camera is None:
        scene.camera = add_portrait_camera(scene, subjects)
    if not studio.is_lit(scene):
        studio.add_lights(scene, scene.camera)
    if settings.quality == "standard":
        render.engine, render.use_persistent_data = "CYCLES", True
        render.use_motion_blur = render.use_compositing = render.use_freestyle = render.film_transparent = False
        for name, value in _STANDARD_CYCLES.items():
            setattr(scene.cycles, name, value)
        compat.denoise_on_cpu(scene)
        for head in filter(records.is_head, scene.objects):
            smooth_in_renders(head)


def _rendered_pictures(scene: bpy.types.Scene, frames: Iterable[int], movie: Path) -> Iterator[Array]:
    render, still = scene.render, movie.with_name("frame.bmp")
    compat.write_stills(render.image_settings, "BMP")
    render.filepath = str(still)
    render.use_file_extension = render.use_sequencer = render.use_multiview = False
    for frame in frames:
        scene.frame_set(frame)
        still.unlink(missing_ok=True)
        try:
            bpy.ops.render.render(write_still=True)
        except RuntimeError as error:
            raise InputError(movie, f"cannot be rendered: {str(error).strip().removeprefix('Error: ')}") from error
        if not still.exists():
            raise InputError(movie, f"cannot be rendered: Blender made no picture of frame {frame}")
        yield read_image(still)


def _mix_sound(scene: bpy.types.Scene, file: Path) -> tuple[Sound | None, list[str]]:
    """All that the scene plays over its frame range, and a line for each sound whose file has gone."""
    strips = [strip for strip in compat.all_strips_of(scene) if strip.type == "SOUND" and not strip.mute]
    if not strips and not any(each.type == "SPEAKER" for each in scene.objects):
        return None, []
    outside = [strip.sound for strip in strips if strip.sound and not strip.sound.packed_file]
    paths = [Path(bpy.path.abspath(sound.filepath, library=sound.library)).resolve() for sound in outside]
    notes = [f"{path}: was not found, so the movie lacks its sound" for path in paths if not path.exists()]
    scene.render.ffmpeg.audio_mixrate, scene.render.ffmpeg.audio_channels = SAMPLE_RATE, "STEREO"
    bpy.ops.sound.mixdown(filepath=str(file), container="FLAC", codec="FLAC", format="S16")
    if not file.exists():
        return None, [f"{scene.name}: this Blender cannot mix its sound, so the movie is silent"]
    return Sound(file), notes


def portraits(head: bpy.types.Object, frames: Sequence[int], size: int, samples: int) -> Iterator[Array]:
    """Square Cycles pictures of a head at rising frames, through one new camera that frames it in all of them."""
    scene = bpy.context.scene
    scene.frame_start, scene.frame_end = frames[0], frames[-1]
    scene.render.resolution_x = scene.render.resolution_y = size
    scene.camera = add_portrait_camera(scene, [head])
    _set_stage(scene, [head], RenderSettings("standard", size))
    scene.cycles.samples = max(scene.cycles.samples, samples)
    with TemporaryDirectory() as folder:
        yield from _rendered_pictures(scene, frames, Path(folder) / "portrait")
