"""A clip's warnings, with their frames counted as the timeline does. This module imports nothing heavy."""

import re

from ..blender import records
from .clips import Clip
from .spans import scene_frames

_FRAMES = re.compile(r"\bframes? \d+(?:(?: to |, | and )\d+\b(?! more))*")


def warnings_of(clip: Clip) -> list[str]:
    return [on_timeline(clip, line) for line in records.read(clip.take, records.TAKE).get("warnings", "").splitlines()]


def on_timeline(clip: Clip, warning: str) -> str:
    """A take's warning, which counts the footage's frames from 1."""
    timing, spans = clip.timing, clip.spans
    step = timing.rate / records.read(clip.take, records.TAKE).get("rate", timing.rate or 1)

    def frame(number: re.Match[str]) -> str:
        keyed = timing.start + (int(number[0]) - 1) * step
        span = next((each for each in spans if each.action_frame_start <= keyed <= each.action_frame_end), spans[0])
        return str(round(scene_frames(span, keyed)))

    return _FRAMES.sub(lambda named: re.sub(r"\d+", frame, named[0]), warning) if spans else warning
