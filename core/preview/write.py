"""The preview as an MP4."""

from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path

from ..arrays import Array
from ..face.take import Take
from ..face.take_footage import footage_of
from ..io.movie import write_movie
from ..io.sound import Sound
from ..io.video import Frame, read_frames
from ..parallel import ordered_map
from ..progress import Progress, silent
from ..tensor.model import FaceModel
from .panels import Panels


def write_preview(
    take: Take, model: FaceModel, path: Path, head_motion: bool = True, progress: Progress = silent
) -> None:
    """Show a take beside its footage, with the sound. `model` is the one that it was fitted with."""
    clip = footage_of(take)
    panels = Panels(take, model, head_motion)

    def draw(frame: Frame) -> Array:
        return panels.draw(frame.index, frame.picture())

    def timed(pictures: Iterator[Array]) -> Iterator[tuple[float, Array]]:
        for index, picture in enumerate(pictures):
            progress("Drawing the preview", index / len(take))
            yield float(take.times[index]), picture

    sound = None if clip.sound_start is None else Sound(clip.path, clip.sound_start)
    with closing(read_frames(clip)) as frames:
        write_movie(path, timed(ordered_map(draw, islice(frames, len(take)))), take.rate, sound)
