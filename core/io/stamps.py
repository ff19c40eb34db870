"""A video's rate, length and frame order, from its time stamps where its header is wrong."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, pairwise
from pathlib import Path

import av
from av.container import InputContainer

from .container import READ_ERRORS, open_container, picture_stream, start_of
from .rates import usual_rate

_UNKNOWN_RATE = 25.0  # FFmpeg's own default
_MOST_B_FRAMES = 16  # in a row: the limit of x264 and x265
# Round guesses:
_FEW_PACKETS, _MANY_PACKETS = 48, 2000  # the stamps that check a stated rate, and that settle it if those disagree
_AVERAGE_TOLERANCE, _NOMINAL_TOLERANCE = 0.1, 0.01  # shares by which the header's two rates may miss the stamps'
_JOIN_SECONDS = 4.0  # a stamp that goes back further begins another recording


@dataclass(frozen=True)
class Timing:
    """rate: the usual frames a second. length: about how many frames there are, or 0 if the file does not say.

    shuffled: the stamps count the frames as they are stored, not as they are shown, as with B-frames in AVI.
    """

    rate: float
    length: int
    shuffled: bool


def read_timing(path: Path) -> Timing:
    """From the header and the first packets. Nothing is decoded."""
    with open_container(path) as container:
        stream = picture_stream(container, path)
        source = _packet_times(container, stream)
        times = list(islice(source, _FEW_PACKETS))
        shuffled = stream.codec_context.has_b_frames and all(a <= b for a, b in pairwise(times))
        if (rate := _stated_rate(stream, times)) is None:
            times += islice(source, _MANY_PACKETS)
            rate = _stated_rate(stream, times) or usual_rate(sorted(set(times)), _NOMINAL_TOLERANCE)
        counts_frames = abs(float(stream.average_rate or rate) / rate - 1) < _AVERAGE_TOLERANCE  # AVI counts ticks
        length = (stream.frames if counts_frames else 0) or round(declared_seconds(container, stream) * rate)
        return Timing(rate, length, bool(shuffled))


def declared_seconds(container: InputContainer, stream: av.VideoStream) -> float:
    """How long the header says that the stream lasts, or 0."""
    if stream.duration and stream.time_base:
        return float(stream.duration * stream.time_base)
    hours, _, rest = stream.metadata.get("DURATION", "").partition(":")  # when one track of Matroska ends
    try:
        end = 3600 * int(hours) + 60 * int(rest[:2]) + float(rest[3:])
    except ValueError:
        end = (container.duration or 0) / av.time_base if len(container.streams) == 1 else 0.0
    return max(end - start_of(stream), 0.0)


def with_sorted_stamps(frames: Iterable[av.VideoFrame]) -> Iterator[av.VideoFrame]:
    """The frames of a shuffled stream in the decoder's order, which is right, with their stamps dealt out rising."""
    source = iter(frames)
    held = deque(islice(source, _MOST_B_FRAMES + 1))
    while held:
        frame = held.popleft()
        held.extend(islice(source, 1))
        for later in held:
            if frame.time is not None and later.time is not None and 0 < frame.time - later.time < _JOIN_SECONDS:
                frame.pts, later.pts = later.pts, frame.pts
        yield frame


def _packet_times(container: InputContainer, stream: av.VideoStream) -> Iterator[float]:
    """Seconds in the file's order. A stream that has no stamps is given up early."""
    with suppress(*READ_ERRORS):
        for packet in islice(container.demux(stream), _MANY_PACKETS):
            stamp = packet.dts if packet.pts is None else packet.pts
            if stamp is not None and stream.time_base:
                yield float(stamp * stream.time_base)


def _stated_rate(stream: av.VideoStream, times: list[float]) -> float | None:
    """The header's rate, or None if the stamps contradict it. Many a header gives its clock's ticks as the rate."""
    average, nominal = float(stream.average_rate or 0), float(stream.guessed_rate or 0)
    if abs(nominal - average) < _NOMINAL_TOLERANCE * average:
        average = nominal
    times = sorted(set(times))
    if len(times) < 2:
        return min(filter(None, (average, nominal)), default=_UNKNOWN_RATE)
    measured = (usual_rate(times), (len(times) - 1) / (times[-1] - times[0]))
    for stated, tolerance in ((average, _AVERAGE_TOLERANCE), (nominal, _NOMINAL_TOLERANCE)):
        if any(abs(stated / rate - 1) < tolerance for rate in measured):
            return stated
    return None
