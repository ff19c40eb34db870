"""Footage as a stream of upright frames with true time stamps."""

import math
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import astuple, dataclass, replace
from functools import partial
from pathlib import Path

import av
import cv2
import numpy as np

from ..arrays import Array
from ..errors import InputError, require_file
from ..geometry.lens import Lens
from ..image.crop import Crop
from ..image.cutout import Box, Cutout, on_grid, shrink_for
from .container import NOT_VIDEO, decode, decode_from, open_container, picture_stream, start_of
from .images import find_sequence, is_image, read_image
from .lens_file import lens_for
from .rgb import rgb_of
from .stamps import declared_seconds, read_timing, with_sorted_stamps
from .timecode import later_timecode

MAX_PIXELS = 8192 * 4352
MAX_FRAMES = 250_000
_TURNS = {1: cv2.ROTATE_90_COUNTERCLOCKWISE, 2: cv2.ROTATE_180, 3: cv2.ROTATE_90_CLOCKWISE}
_LOST_SECONDS = 0.5  # a video that ends this much before its header says has broken off; a round guess
_THREADED_PIXELS = 1 << 19  # larger frames are decoded on several threads; a round guess
_SAME_SECONDS = 1e-3  # the rounding of time stamps, and of seconds as they are typed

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
    shuffled: as in `stamps.Timing`.
    start, end: the seconds of the file, from its first frame, to which `part_of` has cut it. All else counts from
        the part's first frame.
    timecode: that of its first frame, or "" if the file has none.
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
    shuffled: bool = False
    start: float = 0.0
    end: float = math.inf
    timecode: str = ""


@dataclass(frozen=True)
class Frame:
    """A frame's number from 0 and its seconds from the first. picture: converts it to RGB uint8, on any thread."""

    index: int
    time: float
    picture: Callable[[], Array]
    _cutout: Callable[[Crop], Cutout] | None = None

    @classmethod
    def of(cls, index: int, time: float, picture: Array) -> "Frame":
        return cls(index, time, lambda: picture)

    def cutout(self, area: Crop) -> Cutout:
        """An area of its picture. Of most video, nothing else is converted."""
        return self._cutout(area) if self._cutout else Cutout.of(self.picture(), area)


def open_clip(path: Path, sequence_rate: float = 24.0, lens_file: str = "", still: bool = False) -> Clip:
    """Look at a video, a folder of numbered images or one image of such a sequence, unless that is a `still`."""
    path = Path(path)
    clip = _open_sequence(path, sequence_rate, still) if path.is_dir() or is_image(path) else _open_video(path)
    _check_pixels(path, clip.width, clip.height)
    return replace(clip, lens=lens_for(Path(lens_file), clip.width, clip.height, path)) if lens_file else clip


def part_of(clip: Clip, start: float, end: float | None = None) -> Clip:
    """The frames of a whole clip from one second up to another. Reading them decodes little else."""
    end = math.inf if end is None else end
    if not start and end == math.inf:
        return clip
    with closing(read_frames(replace(clip, start=start, end=end))) as frames:
        first = next(frames, None)
    if first is None:
        asked = f"after {start:g}" if end == math.inf else f"from {start:g} to {end:g}"
        lasting = f"; it lasts {clip.length / clip.rate:.1f}" if clip.length else ""
        raise InputError(clip.path, f"has no frame {asked} seconds{lasting}")
    start += first.time
    stop = min(end * clip.rate, clip.length or math.inf)
    return replace(
        clip,
        start=start,
        end=end,
        length=max(round(stop - start * clip.rate), 1) if stop < math.inf else 0,
        sound_start=None if clip.sound_start is None else clip.sound_start - start,
        timecode=later_timecode(clip.timecode, round(start * clip.rate), clip.rate),
    )


def turned(clip: Clip, turns: int) -> Clip:
    """The clip with its frames given more quarter turns, anticlockwise."""
    width, height = (clip.height, clip.width) if turns % 2 else (clip.width, clip.height)
    return replace(clip, width=width, height=height, extra_turns=(clip.extra_turns + turns) % 4)


def read_frames(clip: Clip, warn: Warn = lambda line: None, quick: bool = False) -> Generator[Frame, None, None]:
    """Decode every frame in order. Footage that breaks off gives the frames that it has, and calls `warn`.

    quick: large frames that no other is predicted from are not deblocked. That saves a tenth of the decoding, and moves
    the landmarks of 1080p clips by 0.01 mm.
    """
    _check_length(clip.path, clip.length if clip.end == math.inf and not clip.start else 0)
    return _sequence_frames(clip, warn) if clip.images else _video_frames(clip, warn, quick)


def _check_pixels(path: Path, width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise InputError(path, f"its frames of {width} x {height} pixels are larger than the limit of 8K")


def _check_length(path: Path, length: int) -> None:
    if length > MAX_FRAMES:
        raise InputError(path, f"has more frames than the limit of {MAX_FRAMES:,}; capture a part of it")


def _open_sequence(path: Path, rate: float, still: bool) -> Clip:
    if not path.is_dir():
        require_file(path)
    images = ((0, path),) if still and not path.is_dir() else tuple(find_sequence(path).items())
    height, width = read_image(images[0][1]).shape[:2]
    return Clip(path, width, height, rate, len(images), images=images)


def _sequence_frames(clip: Clip, warn: Warn) -> Generator[Frame, None, None]:
    index, saved = 0, turned(clip, -clip.extra_turns)
    for number, file in clip.images:
        time = (number - clip.images[0][0]) / clip.rate
        if not clip.start <= time + _SAME_SECONDS < clip.end:
            continue
        try:
            image = read_image(file)
        except InputError as error:
            warn(f"{error}; it is left out")
            continue
        if image.shape[:2] != (saved.height, saved.width):
            raise InputError(file, f"is not {saved.width} x {saved.height} pixels like the sequence's first image")
        yield Frame(index, time - clip.start, partial(_straightened, image, clip))
        index += 1


def _open_video(path: Path) -> Clip:
    with open_container(path) as container:
        stream = picture_stream(container, path)
        _check_pixels(path, stream.codec_context.width, stream.codec_context.height)
        first = next(decode(container, stream, []), None)
        if first is None:
            raise InputError(path, NOT_VIDEO)
        rgb_of(first, first.width, first.height, path)  # refuses colours that cannot be converted
        width, height = round(first.width * float(stream.sample_aspect_ratio or 1)), first.height
        turns = round(first.rotation / 90) % 4
        if turns % 2:
            width, height = height, width
        sound = start_of(container.streams.audio[0]) - (first.time or 0.0) if container.streams.audio else None
        flipped = _is_flipped(first)
        tags = (stream.metadata, container.metadata, *(each.metadata for each in container.streams.data))
        timecode = next((value for each in tags for key, value in each.items() if key.lower() == "timecode"), "")
    rate, length, shuffled = astuple(read_timing(path))
    return Clip(path, width, height, rate, length, turns, sound, flipped=flipped, shuffled=shuffled, timecode=timecode)


def _is_flipped(frame: av.VideoFrame) -> bool:
    matrix = frame.side_data.get("DISPLAYMATRIX")
    return bool(matrix and np.linalg.det(np.frombuffer(bytes(matrix), np.int32).reshape(3, 3)[:2, :2]) < 0)


def _video_frames(clip: Clip, warn: Warn, quick: bool) -> Generator[Frame, None, None]:
    faults: list[Exception] = []
    with open_container(clip.path) as container:
        stream = picture_stream(container, clip.path)
        if clip.width * clip.height > _THREADED_PIXELS:
            stream.thread_type = "AUTO"
            stream.codec_context.options = {"skip_loop_filter": "noref"} if quick else {}
        count, time, shown = 0, 0.0, 0.0
        for time, frame in _timed(clip, *decode_from(container, stream, 0 if clip.shuffled else clip.start, faults)):
            shown = max(float((frame.duration or 0) * (frame.time_base or 0)), 1 / clip.rate)
            if time + _SAME_SECONDS >= clip.end:
                break
            if time + _SAME_SECONDS >= clip.start:
                _check_length(clip.path, count + 1)
                cutout = None if clip.lens else partial(cut_out, frame, clip)
                yield Frame(count, time - clip.start, partial(upright, frame, clip), cutout)
                count += 1
        declared = declared_seconds(container, stream)
    if min(declared, clip.end) - time - shown > _LOST_SECONDS:
        warn(f"{clip.path}: breaks off after {time + shown:.1f} of {declared:.1f} seconds; {count} frames were read")
    elif faults:
        warn(f"{clip.path}: is damaged in places; {count} frames were read")


def _timed(clip: Clip, zero: float, frames: Iterator[av.VideoFrame]) -> Iterator[tuple[float, av.VideoFrame]]:
    """Each frame with its rising seconds from the file's first, whose stamp is `zero`."""
    time = -1 / clip.rate
    for frame in with_sorted_stamps(frames) if clip.shuffled else frames:
        if time < 0 and clip.shuffled:
            zero = frame.time or 0.0
        if frame.time is not None and frame.time - zero > time:
            time = frame.time - zero
        else:  # no stamp, or one that runs backwards, as where two recordings were joined
            time += 1 / clip.rate
            zero = zero if frame.time is None else frame.time - time
        yield time, frame


def upright(frame: av.VideoFrame, clip: Clip) -> Array:
    return _straightened(_as_shown(rgb_of(frame, *_stored_size(clip), clip.path), clip), clip)


def cut_out(frame: av.VideoFrame, clip: Clip, area: Crop) -> Cutout:
    """An area of the upright frame of a clip that has no lens to straighten."""
    size, turns = _stored_size(clip), clip.turns + clip.extra_turns
    box, shrink = _turned_box(area.bounds, (clip.width, clip.height), -turns), shrink_for(area, size)
    box = on_grid(_flipped_box(box, size) if clip.flipped else box, size, shrink)
    pixels = _straightened(_as_shown(rgb_of(frame, *size, clip.path, box, shrink), clip), clip)
    return Cutout(pixels, _turned_box(_flipped_box(box, size) if clip.flipped else box, size, turns)[:2], shrink)


def _stored_size(clip: Clip) -> tuple[int, int]:
    return (clip.height, clip.width) if (clip.turns + clip.extra_turns) % 2 else (clip.width, clip.height)


def _as_shown(image: Array, clip: Clip) -> Array:
    image = cv2.flip(image, 0) if clip.flipped else image
    return cv2.rotate(image, _TURNS[clip.turns]) if clip.turns else image


def _turned_box(box: Box, size: tuple[int, int], turns: int) -> Box:
    """Where a box lies once its picture of this size has had some quarter turns, anticlockwise."""
    (left, top, right, bottom), (width, height) = box, size
    for _ in range(turns % 4):
        left, top, right, bottom, width, height = top, width - right, bottom, width - left, height, width
    return left, top, right, bottom


def _flipped_box(box: Box, size: tuple[int, int]) -> Box:
    return box[0], size[1] - box[3], box[2], size[1] - box[1]


def _straightened(image: Array, clip: Clip) -> Array:
    image = clip.lens.straightened(image) if clip.lens else image
    return cv2.rotate(image, _TURNS[clip.extra_turns]) if clip.extra_turns else image
