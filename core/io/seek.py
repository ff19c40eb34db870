"""Reading some frames of a clip without decoding all that come before them."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..arrays import Array
from .container import READ_ERRORS, open_container, picture_stream
from .video import Clip, read_frames, upright

_JUMP_FRAMES = 150  # a round guess at the distance between key frames
_SAME_SECONDS = 1e-4  # far less than a frame


def frames_numbered(clip: Clip, times: Array, wanted: Array) -> Iterator[tuple[int, Array]]:
    """The number and the RGB picture of each `wanted` frame, rising. `times` are those of an earlier whole reading.

    A frame is known by its time stamp. Where the file's stamps or index fail, it is read from the start.
    """
    left = wanted.tolist()[::-1]
    if not clip.images and not clip.shuffled:
        yield from _jumping(clip, times, left)
    for frame in read_frames(clip) if left else ():
        if frame.index == left[-1]:
            yield left.pop(), frame.picture()
            if not left:
                return


def _jumping(clip: Clip, times: Array, left: list[int]) -> Iterator[tuple[int, Array]]:
    """Seek and give frames, taking them off the end of `left` for as long as they can be found."""
    with open_container(clip.path) as container, suppress(*READ_ERRORS):
        stream = picture_stream(container, clip.path)
        stream.thread_type = "AUTO"
        first = next(container.decode(stream), None)
        if first is None or first.time is None or not stream.time_base:
            return
        zero = first.time + clip.start
        while left:
            container.seek(round((zero + times[left[-1]]) / stream.time_base), stream=stream)
            for frame in container.decode(stream):
                early = np.nan if frame.time is None else zero + times[left[-1]] - frame.time
                if early > _SAME_SECONDS:
                    continue
                if not early > -_SAME_SECONDS:
                    return
                index = left.pop()
                yield index, upright(frame, clip)
                if not left or left[-1] - index > _JUMP_FRAMES:
                    break
            else:
                return
