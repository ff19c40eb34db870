"""Opening a media file and decoding its pictures, with PyAV's errors as ones that name the file."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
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
