"""What Blender must know to play a clip. A child finds it out, so that no second FFmpeg is loaded into Blender."""

from dataclasses import dataclass

from .job import Job


@dataclass(frozen=True)
class Footage:
    """file: a video, or a sequence's first image. turns, sound_start, flipped: as in `tracking.video.Clip`."""

    file: str
    turns: int = 0
    sound_start: float | None = None
    flipped: bool = False


def look_up_footage(clip: str) -> Footage:
    return Footage(**Job("footage", {"clip": clip}, clip).wait().values["footage"])
