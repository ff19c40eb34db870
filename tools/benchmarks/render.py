"""The CPU time that a frame of a draft takes, beside a frame of Cycles at the standard quality."""

import tempfile
import time
from pathlib import Path

import bpy

from ...core.face.model_file import load_model
from ...scene.head.build import add_head
from ...scene.output.render import RenderSettings
from ...scene.output.render_frames import render_frames
from .bench import Bench, Table


def measure_render(_bench: Bench) -> Table:
    """Seconds of CPU for each frame after the first, of the built-in head at the default size, and their ratio."""
    draft, standard = _frame_seconds("draft", 60), _frame_seconds("standard", 6)
    return {"a frame": {"draft": draft, "standard": standard, "times as fast": standard / draft}}


def _frame_seconds(quality: str, frame_count: int) -> float:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    scene, head = bpy.context.scene, add_head(bpy.context, load_model())
    scene.frame_end = frame_count
    clock: list[float] = []
    with tempfile.TemporaryDirectory() as folder:
        movie = Path(folder, "movie.mp4")
        render_frames(scene, [head], movie, RenderSettings(quality), lambda *_: clock.append(time.process_time()))
    return (clock[-1] - clock[-frame_count]) / (frame_count - 1)
