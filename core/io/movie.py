"""Writing an MP4 as a stream, with true time stamps and the sound of another file."""

from collections.abc import Generator, Iterable
from contextlib import closing
from fractions import Fraction
from pathlib import Path

import av
import cv2
import numpy as np
from av.container import OutputContainer

from ..arrays import Array
from ..errors import InputError
from .atomic import replacing
from .sound import SAMPLE_RATE, Sound, read_sound

_TICK = Fraction(1, 120_000)  # seconds; a frame at a usual whole or NTSC rate lasts a whole number of these
_ENCODING = {"preset": "superfast", "crf": "21", "bf": "0"}
_BT601, _BT709, _LIMITED_RANGE = 6, 1, 1  # FFmpeg's numbers for them


def write_movie(
    path: Path,
    frames: Iterable[tuple[float, Array]],
    rate: float,
    sound: Sound | Generator[Array, None, None] | None = None,
    comment: str = "",
) -> None:
    """Encode frames as H.264 and AAC, holding only one at a time.

    frames: rising seconds from 0, each with an RGB uint8 picture. An odd width or height is padded by a pixel.
    rate: the usual frames a second, which says how long the last frame lasts. comment: for the file's metadata.
    sound: a file's, or blocks as `read_sound` gives them.
    """
    blocks = sound if isinstance(sound, Generator) else read_sound(sound)
    with replacing(Path(path)) as draft, closing(blocks):
        try:
            draft.touch()
            with av.open(f"file:{draft}", "w", format="mp4", options={"movflags": "faststart"}) as container:
                container.metadata.update(dict.fromkeys(("comment", "description") if comment else (), comment))
                movie = _Movie(container, rate, blocks)
                for time, picture in frames:
                    movie.add(time, picture)
                if movie.last_tick < 0:
                    raise InputError(path, "there are no frames to write")
                movie.finish()
        except av.FFmpegError as error:
            raise InputError(path, f"cannot be written: {error.strerror}") from error


class _Movie:
    def __init__(self, container: OutputContainer, rate: float, blocks: Generator[Array, None, None]) -> None:
        self._container, self._blocks, self._duration = container, blocks, max(round(1 / rate / _TICK), 1)
        self.last_tick, self._samples = -1, 0
        self._video = container.add_stream("h264", Fraction(rate).limit_denominator(1001), _ENCODING)
        codec = self._video.codec_context
        self._video.time_base = codec.time_base = _TICK
        codec.pix_fmt, codec.colorspace, codec.color_range = "yuv420p", _BT601, _LIMITED_RANGE  # as OpenCV converts
        codec.color_primaries = codec.color_trc = _BT709
        self._waiting = next(blocks, None)
        self._audio = None if self._waiting is None else container.add_stream("aac", SAMPLE_RATE, layout="stereo")

    def add(self, time: float, picture: Array) -> None:
        picture = cv2.copyMakeBorder(picture, 0, picture.shape[0] % 2, 0, picture.shape[1] % 2, cv2.BORDER_REPLICATE)
        if self.last_tick < 0:
            self._video.codec_context.height, self._video.codec_context.width = picture.shape[:2]
        planes = np.asarray(cv2.cvtColor(picture, cv2.COLOR_RGB2YUV_I420), np.uint8)
        frame = av.VideoFrame.from_ndarray(planes, "yuv420p")
        self.last_tick = max(round(time / _TICK), self.last_tick + 1)
        frame.pts, frame.time_base = self.last_tick, _TICK
        self._encode(frame)
        self._sound_until(self.last_tick)

    def finish(self) -> None:
        self._encode(None)
        self._sound_until(self.last_tick + self._duration)
        if self._audio:
            self._container.mux(self._audio.encode(None))

    def _encode(self, frame: av.VideoFrame | None) -> None:
        for packet in self._video.encode(frame):
            packet.duration = self._duration
            self._container.mux(packet)

    def _sound_until(self, tick: int) -> None:
        end = round(tick * _TICK * SAMPLE_RATE)
        while self._audio and self._waiting is not None and self._samples < end:
            block, rest = np.split(self._waiting, [end - self._samples], axis=1)
            frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(block), "fltp", "stereo")
            frame.sample_rate, frame.pts, frame.time_base = SAMPLE_RATE, self._samples, Fraction(1, SAMPLE_RATE)
            self._container.mux(self._audio.encode(frame))
            self._samples += frame.samples
            self._waiting = rest if rest.size else next(self._blocks, None)
