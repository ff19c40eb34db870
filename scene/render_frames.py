"""Rendering a scene that may be changed at will."""

from collections.abc import Sequence
from pathlib import Path

import bpy

from ..core.errors import InputError
from ..core.progress import Progress
from . import compat, studio
from .render import RenderSettings
from .render_framing import add_portrait_camera

_QUICK_CYCLES = {
    "device": "CPU", "samples": 4, "use_adaptive_sampling": False, "use_light_tree": False, "time_limit": 0,
    "max_bounces": 1, "caustics_reflective": False, "caustics_refractive": False, "use_animated_seed": False,
    "use_denoising": False,
}  # fmt: skip
_VIDEO = {
    "format": "MPEG4", "codec": "H264", "constant_rate_factor": "HIGH", "ffmpeg_preset": "GOOD", "use_autosplit": False,
    "audio_channels": "STEREO", "audio_mixrate": 48_000, "audio_bitrate": 192, "audio_volume": 1.0,
}  # fmt: skip


def render_frames(
    scene: bpy.types.Scene,
    subjects: Sequence[bpy.types.Object],
    file: Path,
    settings: RenderSettings,
    progress: Progress,
) -> list[str]:
    progress("Setting up", 0)
    scene.camera = studio.own_camera(scene)
    if scene.camera is None:
        if settings.quick:
            scene.render.resolution_x = scene.render.resolution_y = settings.size
        scene.camera = add_portrait_camera(scene, subjects)
    if not studio.is_lit(scene):
        studio.add_lights(scene, scene.camera)
    if settings.quick:
        _make_quick(scene)
    _set_size(scene.render, settings)
    notes = _set_output(scene, file)
    frames = range(scene.frame_start, scene.frame_end + 1)

    def count(*_: object) -> None:
        done = scene.frame_current - frames.start
        progress(f"Frame {done + 1:,} of {len(frames):,}", done / len(frames))

    bpy.app.handlers.render_pre.append(count)
    try:
        bpy.ops.render.render(animation=True)
    except RuntimeError as error:
        raise InputError(file, f"cannot be rendered: {str(error).strip().removeprefix('Error: ')}") from error
    if not file.exists():
        raise InputError(file, "cannot be rendered: Blender wrote no movie")
    return notes


def _make_quick(scene: bpy.types.Scene) -> None:
    render = scene.render
    render.engine, render.use_persistent_data = "CYCLES", True
    render.use_motion_blur = render.use_compositing = render.use_freestyle = False
    for name, value in _QUICK_CYCLES.items():
        setattr(scene.cycles, name, value)


def _set_size(render: bpy.types.RenderSettings, settings: RenderSettings) -> None:
    """H.264 needs an even width and height."""
    sides = (render.resolution_x, render.resolution_y)
    scale = settings.size / max(sides) if settings.quick else render.resolution_percentage / 100
    render.resolution_x, render.resolution_y = (max(2 * round(side * scale / 2), 4) for side in sides)
    render.resolution_percentage, render.use_crop_to_border = 100, False


def _set_output(scene: bpy.types.Scene, file: Path) -> list[str]:
    render = scene.render
    compat.write_video(render.image_settings)
    render.filepath, render.use_file_extension = str(file), False
    render.use_sequencer = render.use_multiview = False
    scene.frame_step = 1
    for name, value in _VIDEO.items():
        setattr(render.ffmpeg, name, value)
    render.image_settings.color_mode, render.image_settings.color_depth = "RGB", "8"
    sounds = [strip.sound for strip in compat.all_strips_of(scene) if strip.type == "SOUND" and not strip.mute]
    speakers = any(each.type == "SPEAKER" for each in scene.objects)
    render.ffmpeg.audio_codec = "AAC" if sounds or speakers else "NONE"
    files = (
        Path(bpy.path.abspath(sound.filepath, library=sound.library))
        for sound in sounds
        if sound and not sound.packed_file
    )
    return [f"{file.resolve()}: was not found, so its sound is missing" for file in files if not file.exists()]
