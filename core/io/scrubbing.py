"""Reading a clip's frames in whatever order a playhead asks for them."""

from collections import OrderedDict
from collections.abc import Callable, Generator

import numpy as np

from ..arrays import Array
from .seek import frames_numbered
from .video import Clip

_KEPT_PICTURES = 240  # ten seconds, which are 100 MB at 384 pixels
_AHEAD_FRAMES = 24  # a frame this far on is decoded sooner than it is sought; a round guess


class Scrubber:
    """times: (T,) of the frames. shrink: makes what is kept of a frame, from its number and its RGB picture."""

    def __init__(self, clip: Clip, times: Array, shrink: Callable[[int, Array], Array]) -> None:
        self.clip, self._times, self._shrink = clip, times, shrink
        self._kept: OrderedDict[int, Array] = OrderedDict()
        self._frames: Generator[tuple[int, Array], None, None] | None = None
        self._next = 0

    def picture(self, index: int) -> Array | None:
        """None past the clip's end."""
        if index not in self._kept:
            self._read_to(index)
        return self._kept.get(index)

    def close(self) -> None:
        if self._frames:
            self._frames.close()
        self._frames = None

    def _read_to(self, index: int) -> None:
        if self._frames is None or not self._next <= index <= self._next + _AHEAD_FRAMES:
            self.close()
            self._frames = (
                each for each in frames_numbered(self.clip, self._times, np.arange(index, len(self._times)))
            )
        for number, picture in self._frames:
            self._kept[number], self._next = self._shrink(number, picture), number + 1
            if len(self._kept) > _KEPT_PICTURES:
                self._kept.popitem(last=False)
            if number >= index:
                return
