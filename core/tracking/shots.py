"""Splitting a followed face into shots at cuts and gaps, and finding the shots that show someone else.

Within a shot the face changes gradually, so it is one person whatever they do. Only whole shots are compared.
"""

from dataclasses import dataclass, field
from functools import cached_property

import cv2
import numpy as np

from ..arrays import Array
from ..image.colour import log_brightness
from ..io.video import Frame
from .looks import Looks, gradients_of, head_picture
from .reading import Reading

# Set on the test clips. Another person is past both of these distances of `Looks`:
OTHER_FEATURE_DISTANCE, OTHER_COLOUR_DISTANCE = 0.3, 0.4
OTHER_FEATURE_DISTANCE_AFTER_GAP = 0.4  # with no cut to see, a move or a turn is the likelier cause of a change
# In the test clips a quick hand changes up to 0.37 of a head's picture by this much, and a cut 0.66 or more.
CHANGED_LOG_BRIGHTNESS, CUT_SHARE_CHANGED = 0.1, 0.45
# Round guesses:
SHORTEST_SHOT_SECONDS, SHORTEST_AFTER_GAP_SECONDS = 0.2, 0.8  # a shorter shot is too little to tell anyone by
MOST_SAMPLES, SAMPLES_PER_HEAD_PICTURE = 64, 4
STILL_SHARE_OF_CONTRAST = 0.15  # thumbnails that differ by less hold no cut, which spares most frames their descriptor


@dataclass(eq=False)
class Shot:
    """Consecutive frames with a face, and evenly spaced readings of them. cut: it meets another shot with no gap."""

    frames: range
    cut: bool = False
    samples: list[Reading] = field(default_factory=list)
    heads: list[Array] = field(default_factory=list)
    _step: int = 3

    def add(self, frame: Frame, reading: Reading) -> None:
        if len(self.frames) % self._step == 0:
            self.samples.append(reading)
        if len(self.frames) % (self._step * SAMPLES_PER_HEAD_PICTURE) == 0:
            self.heads.append(head_picture(frame, reading.crop))
        if len(self.samples) > MOST_SAMPLES:
            self.samples, self.heads, self._step = self.samples[::2], self.heads[::2], 2 * self._step
        self.frames = range(self.frames.start, frame.index + 1)

    @cached_property
    def looks(self) -> Looks:
        return Looks.of(self.samples, self.heads)

    def is_like(self, other: "Shot") -> bool | None:
        """Whether it shows the same person, or None if that cannot be told."""
        if self.looks.colour_distance(other.looks) < OTHER_COLOUR_DISTANCE:
            return True
        distance = self.looks.feature_distance(other.looks)
        most = OTHER_FEATURE_DISTANCE if self.cut else OTHER_FEATURE_DISTANCE_AFTER_GAP
        return distance < most if np.isfinite(distance) else None


@dataclass(frozen=True)
class Strangers:
    """The frames of the shots that show another person, and of those after a cut that cannot be compared."""

    others: tuple[range, ...] = ()
    unsure: tuple[range, ...] = ()


class Shots:
    """Collects shots from every frame's reading in order, which is None where there is no face."""

    def __init__(self) -> None:
        self._shots: list[Shot] = []
        self._last: tuple[Frame, Reading] | None = None

    def add(self, frame: Frame, reading: Reading | None) -> None:
        last, empty = self._last, range(frame.index, frame.index)
        self._last = None if reading is None else (frame, reading)
        if reading is None:
            return
        if last is None:
            self._shots.append(Shot(empty))
        elif _is_cut(*last, frame, reading):
            self._shots[-1].cut = True
            self._shots.append(Shot(empty, cut=True))
        self._shots[-1].add(frame, reading)

    def strangers(self, times: Array, performer_frame: int | None = None) -> Strangers:
        """The shots of others than the performer, who is in `performer_frame`, or else in the first long shot."""
        long_shots = [shot for shot in self._shots if _lasts(shot, times)]
        first = next(
            (shot for shot in self._shots if performer_frame in shot.frames), long_shots[0] if long_shots else None
        )
        if first is None:
            return Strangers()
        left, joined, unlike = [shot for shot in self._shots if shot is not first], [first], set()
        while joined and not set(long_shots).isdisjoint(left):  # each of the performer's shots vouches for more
            known = joined.pop()
            verdicts = {shot: shot.is_like(known) for shot in left}
            joined += [shot for shot in left if verdicts[shot]]
            unlike |= {shot for shot in left if verdicts[shot] is False}
            left = [shot for shot in left if not verdicts[shot]]
        sure = [shot for shot in left if shot in unlike and _lasts(shot, times)]
        others = [shot for shot in left if shot in sure or any(shot.is_like(other) for other in sure)]
        unsure = [shot for shot in left if shot.cut and _lasts(shot, times) and shot not in others]
        return Strangers(tuple(shot.frames for shot in others), tuple(shot.frames for shot in unsure))


def _is_cut(frame_before: Frame, before: Reading, frame_after: Frame, after: Reading) -> bool:
    """Whether the features jump from one frame to the next, and most of the picture round them does too."""
    change = cv2.norm(before.thumbnail, after.thumbnail, cv2.NORM_L1) / after.thumbnail.size
    if change < STILL_SHARE_OF_CONTRAST * after.contrast:
        return False
    if np.linalg.norm(gradients_of(before) - gradients_of(after)) < OTHER_FEATURE_DISTANCE:
        return False
    heads = np.array([head_picture(frame, before.crop) for frame in (frame_before, frame_after)])
    changed = np.ptp(log_brightness(heads), axis=0).max(axis=2) > CHANGED_LOG_BRIGHTNESS
    return bool(changed.sum() > CUT_SHARE_CHANGED * heads.any(axis=(0, 3)).sum())


def _lasts(shot: Shot, times: Array) -> bool:
    seconds = times[shot.frames[-1]] - times[shot.frames[0]]
    return bool(seconds >= (SHORTEST_SHOT_SECONDS if shot.cut else SHORTEST_AFTER_GAP_SECONDS))
