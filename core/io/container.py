"""Opening a media file and decoding its pictures, with PyAV's errors as ones that name the file."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any

import av
from av.container import InputContainer

from ..errors import InputError, require_file

NOT_VIDEO = "is not a video, or is damaged"
READ_ERRORS = (av.FFmpegError, IndexError)
"""PyAV raises IndexError when a stream appears midway."""
_LENIENT: dict[str, Any] = {"metadata_errors": "ignore"} if int(av.__version__.split(".")[0]) < 19 else {}
"""Before version 19, PyAV refuses a file whose tags are not UTF-8 unless it is told otherwise."""
_SEEK_MARGINS_S = (0.0, 1.0, 4.0, 16.0)  # a file with no index lands late, between key frames; round guesses
_MOST_FRAMES_TO_KEY = 600  # more than twice x264's usual distance between key frames


@contextmanager
def open_container(path: Path) -> Iterator[InputContainer]:
    """Open a media file. A playlist in disguise may name other local files, never the network."""
    require_file(path)
    try:
        container = av.open(f"file:{path}", options={"protocol_whitelist": "file"}, **_LENIENT)
    except PermissionError as error:
        raise InputError(path, f"cannot be read: {error.strerror}") from error
    except av.FFmpegError as error:
        raise InputError(path, NOT_VIDEO) from error
    try:
        with container:
            yield container
    except av.FFmpegError as error:
        raise InputError(path, f"cannot be decoded: {error.strerror}") from error


def picture_stream(container: InputContainer, path: Path) -> av.VideoStream:
    moving = [s for s in container.streams.video if not s.disposition & av.stream.Disposition.attached_pic]
    if not moving:
        raise InputError(path, "has no video in it")
    if moving[0].codec_context is None or moving[0].codec_context.name == "ansi":  # FFmpeg can draw text files
        raise InputError(path, "is not a video in a known encoding")
    return moving[0]


def start_of(stream: av.stream.Stream) -> float:
    """The seconds at which a stream starts."""
    return float((stream.start_time or 0) * (stream.time_base or 0))


def decode(
    container: InputContainer, stream: av.VideoStream, faults: list[Exception]
) -> Generator[av.VideoFrame, None, None]:
    """Every frame that can be had, going on past damaged packets."""
    try:
        for packet in container.demux(stream):
            try:
                yield from stream.decode(packet)
            except av.FFmpegError as error:
                faults.append(error)
    except READ_ERRORS as error:
        faults.append(error)


def decode_from(
    container: InputContainer, stream: av.VideoStream, seconds: float, faults: list[Exception]
) -> tuple[float, Iterator[av.VideoFrame]]:
    """The stamp of a stream's first frame, and its frames from a key frame that is at most so many seconds later.

    Where the file's stamps or its index fail, they are all of its frames.
    """
    frames = decode(container, stream, faults)
    if (first := next(frames, None)) is None:
        return 0.0, frames
    zero, tick = first.time or 0.0, stream.time_base
    if seconds <= 0 or first.time is None or not tick:
        return zero, chain([first], frames)
    for margin in (each for each in _SEEK_MARGINS_S if each < seconds):
        with suppress(*READ_ERRORS):
            container.seek(round((zero + seconds - margin) / tick), stream=stream)
            frames = decode(container, stream, met := list[Exception]())
            key = next((frame for frame in islice(frames, _MOST_FRAMES_TO_KEY) if frame.key_frame), None)
            if key is not None and key.time is not None and zero <= key.time <= zero + seconds + tick:
                return zero, _noting(chain([key], frames), met, faults)
    return zero, _from_start(Path(container.name.removeprefix("file:")), faults)


def _noting(frames: Iterator[av.VideoFrame], met: list[Exception], faults: list[Exception]) -> Iterator[av.VideoFrame]:
    """The frames after a seek. What was met before the first of them is no fault of the file's."""
    met.clear()
    for frame in frames:
        faults += met
        met.clear()
        yield frame


def _from_start(path: Path, faults: list[Exception]) -> Iterator[av.VideoFrame]:
    with open_container(path) as container:
        yield from decode(container, picture_stream(container, path), faults)
