"""Carrying pins to the frames around them: fading out, from pin to pin, and along with the footage."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ...arrays import Array
from ...face.take_landmarks import TakeLandmarks
from .pin import Pin


@dataclass(frozen=True, eq=False)
class Pull:
    """What one pin asks of the n `frames` around it.

    offset: (2,) pixels from the take's point to the pin, in the pin's own frame.
    shares: (n,) how much of it each frame gets. Those of two joined pins add up to 1 between them.
    """

    pin: Pin
    offset: Array
    frames: Array
    shares: Array


def pulls_of(face: TakeLandmarks, pins: Sequence[Pin]) -> list[Pull]:
    """The pins' pulls. Of two pins on the same point and frame, the later in the list counts."""
    latest = sorted({(pin.point, pin.frame): pin for pin in pins}.items())
    rows = ([pin for _, pin in row] for _, row in groupby(latest, lambda entry: entry[0][0]))
    return [pull for row in rows for pull in _pulls_on_point(face, row)]


def differing_frames(these: Sequence[Pull], those: Sequence[Pull], count: int) -> Array:
    """(count,) true for the frames that two sets of pulls do not treat alike."""
    first, second = (
        {(pull.pin, int(pull.frames[0]), pull.shares.tobytes()): pull for pull in pulls} for pulls in (these, those)
    )
    both, differing = first | second, np.zeros(count, bool)
    for key in first.keys() ^ second.keys():
        differing[both[key].frames] = True
    return differing


def _pulls_on_point(face: TakeLandmarks, row: list[Pin]) -> Iterator[Pull]:
    tracked = face.take.tracked
    for before, pin, after in zip([None, *row[:-1]], row, [*row[1:], None], strict=True):
        earlier, later = _side(tracked, pin, before, -1), _side(tracked, pin, after, 1)
        frames = pin.frame + np.arange(-len(earlier), len(later) + 1)
        shares = np.concatenate([earlier[::-1], [1], later])
        inside = (frames >= 0) & (frames < len(tracked))
        offset = [pin.x, pin.y] - face.pixels(face.motion([pin.frame]))[0, pin.point]
        yield Pull(pin, offset, frames[inside], shares[inside])


def _side(tracked: Array, pin: Pin, neighbour: Pin | None, way: int) -> Array:
    """A pin's shares in the frames that lead away from it, earlier (-1) or later (1)."""
    length = pin.reach + 1
    if not tracked[pin.frame]:  # it may move the whole head, which the frames with a face must not follow
        faces = np.flatnonzero(tracked[pin.frame :: way])
        length = min(length, faces[0]) if len(faces) else length
    if neighbour is not None:
        gap = abs(neighbour.frame - pin.frame)
        between = tracked[pin.frame :: way][: gap + 1]
        if not between.any() or (between[0] and between[-1] and gap <= pin.reach + neighbour.reach):
            return 1 - np.arange(1, gap) / gap
        length = min(length, gap)
    return np.cos(np.arange(1, length) / length * np.pi / 2) ** 2


@dataclass(frozen=True, eq=False)
class Carried:
    """Q pinned `points` in the B `frames` that any pin reaches.

    offsets: (B, Q, 2) pixels by which each should move. strength: (B, Q) from 0 to 1.
    loose: (B,) true where no face was seen and a pin places the whole head.
    """

    frames: Array
    points: Array
    offsets: Array
    strength: Array
    loose: Array


def carry(face: TakeLandmarks, pulls: Sequence[Pull], followed: Mapping[Pin, Array]) -> Carried:
    """Add the pulls up. `followed` has, for some pins, an offset (n, 2) in each frame of their pull."""
    frames = np.unique(np.concatenate([pull.frames for pull in pulls]))
    points = np.unique([pull.pin.point for pull in pulls])
    offsets, strength = np.zeros((len(frames), len(points), 2)), np.zeros((len(frames), len(points)))
    loose = np.zeros(len(frames), bool)
    for pull in pulls:
        rows, column = np.searchsorted(frames, pull.frames), np.searchsorted(points, pull.pin.point)
        offsets[rows, column] += pull.shares[:, None] * followed.get(pull.pin, pull.offset)
        strength[rows, column] += pull.shares
        loose[rows] |= not face.take.tracked[pull.pin.frame]
    return Carried(frames, points, offsets / np.maximum(strength, 1)[..., None], np.minimum(strength, 1), loose)
