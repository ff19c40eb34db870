"""From two clips to the target's footage with the source's performance."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..capture.pipeline import capture, capture_start
from ..face.take import Take
from ..face.take_footage import footage_of
from ..io.movie import write_movie
from ..io.seek import frames_numbered
from ..io.sound import Sound
from ..io.video import Clip, Frame, open_clip, read_frames
from ..parallel import ordered_map
from ..progress import Progress, portion, reporting, silent
from ..settings import CaptureSettings
from ..tensor.model import FaceModel
from .actor import Actor
from .redraw import Canvas

NOTICE = "Altered footage: the facial expressions were replaced with FaceTensor."
_LEAST_TARGET_S = 8.0  # a target is read as far as the source lasts, but this far to find its rest; a round guess
_HELD_PIXELS = 80_000_000  # 240 MB of the target's frames at a time


def reenact(
    source: Path,
    target: Path,
    path: Path,
    model: FaceModel,
    settings: CaptureSettings | None = None,
    progress: Progress = silent,
) -> list[str]:
    """Write an MP4 as long as the source, with its sound. The target is a video or a still. Gives the warnings.

    settings: for the source; the target takes their quality.
    """
    settings, footage = settings or CaptureSettings(), open_clip(target, still=True)
    acting = capture(source, model, settings, portion(progress, 0, 0.3))
    seconds = max(acting.times[-1] + 1, _LEAST_TARGET_S)
    plain = CaptureSettings(settings.quality, skip_others=settings.skip_others, use_sound="never")
    shown = capture_start(footage, seconds, model, plain, portion(progress, 0.3, 0.6))
    clip = footage_of(acting)
    sound = None if clip.sound_start is None else Sound(clip.path, clip.sound_start)
    write_movie(path, reenacted(acting, shown, model, portion(progress, 0.6, 1)), acting.rate, sound, NOTICE)
    return [*acting.warnings, *shown.warnings]


def matching_frames(times: Array, target: Take) -> Array:
    """The target's frame for each of the source's times. A target that is too short plays backwards, and then on."""
    length = target.times[-1]
    if length == 0:
        return np.zeros(len(times), int)
    folded = length - np.abs(times % (2 * length) - length)
    return np.searchsorted((target.times[:-1] + target.times[1:]) / 2, folded)


def reenacted(
    source: Take, target: Take, model: FaceModel, progress: Progress = silent
) -> Iterator[tuple[float, Array]]:
    """The seconds and the picture of each frame."""
    acting, shown, clip = Actor(source, model), Actor(target, model), footage_of(target)
    canvas = Canvas(shown, next(_pictures(clip, target, np.array([target.rest_frame]))))
    frames = matching_frames(source.times, target)

    def draw(pair: tuple[Frame, Array]) -> tuple[float, Array]:
        (frame, picture), own = pair, int(frames[pair[0].index])
        if target.tracked[own]:
            mouth = (frame.picture(), acting.mouth(frame.index)) if source.tracked[frame.index] else None
            picture = canvas.redraw(picture, own, acting.motion.weights[frame.index], mouth)
        return float(source.times[frame.index]), picture

    with closing(read_frames(footage_of(source))) as footage:
        pairs = zip(footage, _pictures(clip, target, frames), strict=False)
        yield from reporting(ordered_map(draw, pairs), len(source), "Drawing", progress)


def _pictures(clip: Clip, take: Take, frames: Array) -> Iterator[Array]:
    """Frames in any order, a few at a time."""
    size = max(_HELD_PIXELS // (clip.width * clip.height), 1)
    for start in range(0, len(frames), size):
        wanted = frames[start : start + size]
        read = dict(frames_numbered(clip, take.times, np.unique(wanted)))
        yield from (read[frame] for frame in wanted.tolist())
