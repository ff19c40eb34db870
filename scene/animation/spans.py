"""Where a clip's keys and strips lie in time, and how the user's trims carry over when that changes.

This module imports nothing heavy.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

_Frames = TypeVar("_Frames")
_HANDLE_S = 0.15  # a clip fades from and to what is beneath it over this long, outside its take; by eye


class Timing(NamedTuple):
    """Of a clip's actions: the frame for the footage's first, their rate, and the frames of the first and last key."""

    start: int = 0
    rate: float = 0.0
    first: float = 0.0
    last: float = 0.0


class Point(NamedTuple):
    """A keyframe. The fields are Blender's."""

    co: Sequence[float]
    handle_left: Sequence[float]
    handle_right: Sequence[float]
    interpolation: str
    handle_left_type: str
    handle_right_type: str

    def moved(self, to_frame: Callable[[float], float]) -> "Point":
        co, left, right = ([to_frame(x), y] for x, y in (self.co, self.handle_left, self.handle_right))
        return self._replace(co=co, handle_left=left, handle_right=right)


class Span(NamedTuple):
    """Where a strip lies and what it plays there. The fields are Blender's, and `influence` has its keys, if any."""

    frame_start: float
    action_frame_start: float
    action_frame_end: float
    scale: float = 1.0
    blend_in: float = 0.0
    blend_out: float = 0.0
    repeat: float = 1.0
    use_reverse: bool = False
    mute: bool = False
    influence: tuple[Point, ...] = ()

    @classmethod
    def of_json(cls, fields: Sequence[Any]) -> "Span":
        span = cls(*fields)
        return span._replace(influence=tuple(Point(*point) for point in span.influence))

    @property
    def frame_end(self) -> float:
        return self.frame_start + (self.action_frame_end - self.action_frame_start) * self.scale * self.repeat

    def shifted(self, step: float) -> "Span":
        keys = tuple(point.moved(lambda frame: frame + step) for point in self.influence)
        return self._replace(frame_start=self.frame_start + step, influence=keys)


def same_spans(one: Sequence[Any], other: Sequence[Any]) -> bool:
    """Whether spans are equal but for Blender's single precision."""

    def same(left: Any, right: Any) -> bool:  # noqa: ANN401
        if isinstance(left, list | tuple):
            return same_spans(left, right)
        return left == right if isinstance(left, str) else math.isclose(left, right, rel_tol=1e-6, abs_tol=1e-3)

    return len(one) == len(other) and all(map(same, one, other))


def scene_frames(span: Span, keyed: _Frames) -> _Frames:
    """The frames of the scene at which a strip plays these frames of its action."""
    frames: Any = keyed
    return span.frame_start + (frames - span.action_frame_start) * span.scale


def fresh_span(timing: Timing, others: Iterable[tuple[float, float]] = ()) -> Span:
    """It plays all keys in full. Its fades stop short of the `others`: the frames of the clips beside it."""
    handle, first, last = max(round(_HANDLE_S * timing.rate), 1), math.floor(timing.first), math.ceil(timing.last)
    begin, end = float(first - handle), float(last + handle)
    for other_first, other_last in others:
        begin = max(begin, other_last) if other_last < first else begin
        end = min(end, other_first) if other_first > last else end
    return Span(begin, begin, end, blend_in=first - begin, blend_out=end - last)


def carried(spans: Sequence[Span], old: Timing, new: Timing, fixed: float) -> list[Span]:
    """The same seconds of a take, at another rate or with another range of it keyed. The frame `fixed` stays.

    An end that the user has not trimmed goes with the keys. A strip that has no keys left is dropped.
    """
    factor, found = new.rate / old.rate, []

    def in_scene(frame: float) -> float:
        return fixed + (frame - fixed) * factor

    def in_action(frame: float) -> float:
        return new.start + (frame - old.start) * factor

    for span in spans:
        begin, end = in_action(span.action_frame_start), in_action(span.action_frame_end)
        lead, tail = in_action(old.first) - begin, end - in_action(old.last)
        cut_begin = new.first - lead if lead >= 0 else max(begin, new.first)
        cut_end = new.last + tail if tail >= 0 else min(end, new.last)
        if max(cut_begin, new.first) <= min(cut_end, new.last) and cut_begin < cut_end:
            moved = span._replace(
                frame_start=in_scene(span.frame_start) + (cut_begin - begin) * span.scale,
                action_frame_start=cut_begin,
                action_frame_end=cut_end,
                blend_in=span.blend_in * factor,
                blend_out=span.blend_out * factor,
                influence=tuple(point.moved(in_scene) for point in span.influence),
            )
            found.append(moved)
    return found
