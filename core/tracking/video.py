"""Footage as a stream of upright frames with true time stamps."""

import threading
from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import av
import cv2
import numpy as np
from av.container import InputContainer
from av.video.reformatter import VideoReformatter

from ..arrays import Array
from ..errors import InputError, require_file
from ..formats.images import find_sequence, is_image, read_image
from ..formats.lens_file import lens_for
from ..geometry.lens import Lens
from ..take import Take
from .tone import toned

MAX_PIXELS = 8192 * 4352
MAX_FRAMES = 250_000
_TURNS = {1: cv2.ROTATE_90_COUNTERCLOCKWISE, 2: cv2.ROTATE_180, 3: cv2.ROTATE_90_CLOCKWISE}
_NOT_VIDEO = "is not a video, or is damaged"
_LOST_SECONDS = 0.5
_LENIENT: dict[str, Any] = {"metadata_errors": "ignore"} if int(av.__version__.split(".")[0]) < 19 else {}
"""Before version 19, PyAV refuses a file whose tags are not UTF-8 unless it is told otherwise."""

Warn = Callable[[str], None]


@dataclass(frozen=True)
class Clip:
    """A video file or an image sequence.

    width, height: of the picture as it is shown, upright and with square pixels.
    rate: the usual frames a second. length: about how many frames there are, or 0 if the file does not say.
    turns: the quarter turns, anticlockwise, that put a stored frame upright.
    sound_start: when the sound starts, in seconds after the first frame, or None if there is no sound.
    images: an image sequence's frame numbers and files.
    lens: what its frames are straightened from, if anything.
    extra_turns: quarter turns, anticlockwise, that the file does not ask for. They come after the lens's straightening.
    flipped: the file asks for a mirror image, so a stored frame is flipped top to bottom before it is turned.
    """

    path: Path
    width: int
    height: int
    rate: float
    length: int
    turns: int = 0
    sound_start: float | None = None
    images: tuple[tuple[int, Path], ...] = ()
    lens: Lens | None = None
    flipped: bool = False
    extra_turns: int = 0


@dataclass(frozen=True)
class Frame:
    """A frame's number from 0 and its seconds from the first. `picture` converts it to RGB uint8, on any thread."""

    index: int
    time: float
    picture: Callable[[], Array]


def open_clip(path: Path, sequence_rate: float = 24.0, lens_file: str = "", still: bool = False) -> Clip:
    """Look at a video, a folder of numbered images or one image of such a sequence, unless that is a `still`."""
    path = Path(path)
    clip = _open_sequence(path, sequence_rate, still) if path.is_dir() or is_image(path) else _open_video(path)
    _check_pixels(path, clip.width, clip.height)
    _check_length(path, clip.length)
    return replace(clip, lens=lens_for(Path(lens_file), clip.width, clip.height, path)) if lens_file else clip


def turned(clip: Clip, turns: int) -> Clip:
    """The clip with its frames given more quarter turns, anticlockwise."""
    width, height = (clip.height, clip.width) if turns % 2 else (clip.width, clip.height)
    return replace(clip, width=width, height=height, extra_turns=(clip.extra_turns + turns) % 4)


def footage_of(take: Take) -> Clip:
    """The footage that a take was captured from, as the capture saw it."""
    clip = turned(open_clip(Path(take.source), take.rate, still=len(take) == 1), take.turns)
    if (clip.width, clip.height) != (take.camera.width, take.camera.height):
        raise InputError(clip.path, "is no longer the footage that the take was captured from")
    return replace(clip, lens=take.lens)


def read_frames(clip: Clip, warn: Warn = lambda line: None) -> Generator[Frame, None, None]:
    """Decode every frame in order. Footage that breaks off gives the frames that it has, and calls `warn`."""
    return _sequence_frames(clip, warn) if clip.images else _video_frames(clip, warn)


def _check_pixels(path: Path, width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise InputError(path, f"its frames of {width} x {height} pixels are larger than the limit of 8K")


def _check_length(path: Path, length: int) -> None:
    if length > MAX_FRAMES:
        raise InputError(path, f"has more frames than the limit of {MAX_FRAMES:,}; cut it into parts")


def _open_sequence(path: Path, rate: float, still: bool) -> Clip:
    if not path.is_dir():
        require_file(path)
    images = ((0, path),) if still and not path.is_dir() else tuple(find_sequence(path).items())
    height, width = read_image(images[0][1]).shape[:2]
    return Clip(path, width, height, rate, len(images), images=images)


def _sequence_frames(clip: Clip, warn: Warn) -> Generator[Frame, None, None]:
    index, saved = 0, turned(clip, -clip.extra_turns)
    for number, file in clip.images:
        try:
            image = read_image(file)
        except InputError as error:
            warn(f"{error}; it is left out")
            continue
        if image.shape[:2] != (saved.height, saved.width):
            raise InputError(file, f"is not {saved.width} x {saved.height} pixels like the sequence's first image")
        yield Frame(index, (number - clip.images[0][0]) / clip.rate, partial(_straightened, image, clip))
        index += 1


def open_container(path: Path) -> InputContainer:
    """Open a media file. A playlist in disguise may name other local files, never the network."""
    require_file(path)
    try:
        return av.open(f"file:{path}", options={"protocol_whitelist": "file"}, **_LENIENT)
    except PermissionError as error:
        raise InputError(path, f"cannot be read: {error.strerror}") from error
    except av.FFmpegError as error:
        raise InputError(path, _NOT_VIDEO) from error


def picture_stream(container: InputContainer, path: Path) -> av.VideoStream:
    moving = [s for s in container.streams.video if not s.disposition & av.stream.Disposition.attached_pic]
    if not moving:
        raise InputError(path, "has no video in it")
    if moving[0].codec_context is None or moving[0].codec_context.name == "ansi":  # FFmpeg can draw text files
        raise InputError(path, "is not a video in a known encoding")
    return moving[0]


def _open_video(path: Path) -> Clip:
    with open_container(path) as container:
        stream = picture_stream(container, path)
        _check_pixels(path, stream.codec_context.width, stream.codec_context.height)
        first = next(_decode(container, stream, []), None)
        if first is None:
            raise InputError(path, _NOT_VIDEO)
        rate = float(stream.average_rate or stream.guessed_rate or 25)
        nominal = float(stream.guessed_rate or rate)
        rate = nominal if abs(nominal / rate - 1) < 0.01 else rate
        width, height = round(first.width * float(stream.sample_aspect_ratio or 1)), first.height
        turns = round(first.rotation / 90) % 4
        if turns % 2:
            width, height = height, width
        sound_start = None
        if container.streams.audio:
            sound = container.streams.audio[0]
            sound_start = float((sound.start_time or 0) * (sound.time_base or 0)) - (first.time or 0.0)
        length = stream.frames or round(_declared_seconds(container, stream) * rate)
        return Clip(path, width, height, rate, length, turns, sound_start, flipped=_is_flipped(first))


def _is_flipped(frame: av.VideoFrame) -> bool:
    matrix = frame.side_data.get("DISPLAYMATRIX")
    return bool(matrix and np.linalg.det(np.frombuffer(bytes(matrix), np.int32).reshape(3, 3)[:2, :2]) < 0)


def _declared_seconds(container: InputContainer, stream: av.VideoStream) -> float:
    if stream.duration and stream.time_base:
        return float(stream.duration * stream.time_base)
    hours, _, rest = stream.metadata.get("DURATION", "").partition(":")  # when one track of Matroska ends
    try:
        end = 3600 * int(hours) + 60 * int(rest[:2]) + float(rest[3:])
    except ValueError:
        end = (container.duration or 0) / av.time_base if len(container.streams) == 1 else 0.0
    return max(end - float((stream.start_time or 0) * (stream.time_base or 0)), 0.0)


def _decode(
    container: InputContainer, stream: av.VideoStream, faults: list[Exception]
) -> Generator[av.VideoFrame, None, None]:
    """Every frame that can be had, going on past damaged packets."""
    try:
        for packet in container.demux(stream):
            try:
                yield from stream.decode(packet)
            except av.FFmpegError as error:
                faults.append(error)
    except (av.FFmpegError, IndexError) as error:  # PyAV raises IndexError when a stream appears midway
        faults.append(error)


def _video_frames(clip: Clip, warn: Warn) -> Generator[Frame, None, None]:
    faults: list[Exception] = []
    with open_container(clip.path) as container:
        stream = picture_stream(container, clip.path)
        if clip.width * clip.height > 1 << 19:
            stream.thread_type = "AUTO"
        count, time, start, shown = 0, 0.0, 0.0, 0.0
        for frame in _decode(container, stream, faults):
            _check_length(clip.path, count + 1)
            if count == 0:
                start = frame.time or 0.0
            elif frame.time is not None and frame.time - start > time:
                time = frame.time - start
            else:  # no stamp, or one that runs backwards, as where two recordings were joined
                time += 1 / clip.rate
                start = start if frame.time is None else frame.time - time
            shown = max(float((frame.duration or 0) * (frame.time_base or 0)), 1 / clip.rate)
            yield Frame(count, time, partial(upright, frame, clip))
            count += 1
        declared = _declared_seconds(container, stream)
    if declared - time - shown > _LOST_SECONDS:
        warn(f"{clip.path}: breaks off after {time + shown:.1f} of {declared:.1f} seconds; {count} frames were read")
    elif faults:
        warn(f"{clip.path}: is damaged in places; {count} frames were read")


class _Converter(threading.local):
    """Setting up a conversion costs more than running it, so each thread keeps its own."""

    def __init__(self) -> None:
        self.reformat = VideoReformatter().reformat


_CONVERTER = _Converter()


def upright(frame: av.VideoFrame, clip: Clip) -> Array:
    width, height = (clip.height, clip.width) if (clip.turns + clip.extra_turns) % 2 else (clip.width, clip.height)
    image = toned(_CONVERTER.reformat(frame, width, height, "rgb24").to_ndarray(), frame.color_trc)
    image = cv2.flip(image, 0) if clip.flipped else image
    return _straightened(cv2.rotate(image, _TURNS[clip.turns]) if clip.turns else image, clip)


def _straightened(image: Array, clip: Clip) -> Array:
    image = clip.lens.straightened(image) if clip.lens else image
    return cv2.rotate(image, _TURNS[clip.extra_turns]) if clip.extra_turns else image
