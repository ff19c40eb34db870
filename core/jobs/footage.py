"""What Blender must know to play a clip. A child finds it out, so that no second FFmpeg is loaded into Blender."""

from dataclasses import dataclass, replace
from pathlib import Path

from ..progress import Progress
from .job import Job
from .protocol import Result, Task


@dataclass(frozen=True)
class Footage:
    """file: a video, or a sequence's first image. turns, sound_start, flipped: as in `io.video.Clip`."""

    file: str
    turns: int = 0
    sound_start: float | None = None
    flipped: bool = False

    def from_second(self, start: float) -> "Footage":
        """With its sound timed for a take that starts so far into it."""
        return self if self.sound_start is None else replace(self, sound_start=self.sound_start - start)


@dataclass(frozen=True)
class Filmed(Result):
    """painted: the bytes of a head that a capture has painted from the footage, if any."""

    footage: Footage
    painted: bytes = b""


@dataclass(frozen=True)
class FootageTask(Task[Filmed]):
    clip: Path

    def run(self, folder: Path, progress: Progress) -> Filmed:
        from ..io.video import open_clip

        clip = open_clip(self.clip)
        file = clip.images[0][1] if clip.images else clip.path
        return Filmed(Footage(str(file.absolute()), clip.turns, clip.sound_start, clip.flipped))


def look_up_footage(clip: str) -> Footage:
    return Job(FootageTask(Path(clip)), clip).wait().footage
