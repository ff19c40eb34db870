"""A clip's sound as an unbroken stream of samples that begins with its first picture."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import cast

import av
import numpy as np

from ..arrays import Array
from .container import READ_ERRORS, open_container, start_of

SAMPLE_RATE = 48_000
_SLACK_SECONDS = 0.02  # stamps are rounded, so only a larger gap is cut or padded; a round guess
_RUN_UP_SECONDS = 2.0  # decoded before a place that is sought, as tracks are interleaved loosely; a round guess


@dataclass(frozen=True)
class Sound:
    """The sound of a file, whose first track starts this many seconds after the first picture.

    track: counted from 0. channels: those of it that are mixed to one; with none named it is heard in stereo.
    """

    file: Path
    start: float = 0.0
    track: int = 0
    channels: tuple[int, ...] = ()


def channel_counts(file: Path) -> list[int]:
    """How many channels each sound track has: 0 if it cannot be decoded."""
    with open_container(file) as container:
        return [stream.channels if stream.codec_context else 0 for stream in container.streams.audio]


def read_sound(sound: Sound | None, rate: int = SAMPLE_RATE) -> Generator[Array, None, None]:
    """Blocks (2, n) of float32 from second 0. Gaps and damaged parts are silent; no sound gives no blocks."""
    if sound is None:
        return
    if not sound.channels:
        yield from _read(sound, "stereo", rate)
        return
    for block in read_channels(sound, max(sound.channels) + 1, rate):
        yield np.tile(block[list(sound.channels)].mean(axis=0), (2, 1))


def read_channels(sound: Sound, count: int, rate: int) -> Generator[Array, None, None]:
    """As `read_sound`, in blocks (count, n) of the track's own first channels. A broadcast's may change in number."""
    for block in _read(sound, None, rate):
        yield block[np.arange(count) % len(block)]


def _read(sound: Sound, layout: str | None, rate: int) -> Generator[Array, None, None]:
    """Sound far into a file is sought, unless that lands too late."""
    for seeks in (True, False) if -sound.start > 2 * _RUN_UP_SECONDS else (False,):
        with open_container(sound.file) as container:
            tracks = container.streams.audio
            if sound.track >= len(tracks) or tracks[sound.track].codec_context is None:
                return
            zero = start_of(tracks[0]) - sound.start
            if seeks:
                with suppress(*READ_ERRORS):
                    container.seek(round((zero - _RUN_UP_SECONDS) * av.time_base))
            blocks = timed_blocks(container.demux(tracks[sound.track]), layout, rate)
            first = list(islice(blocks, 1))
            if not seeks or any(time is not None and time <= zero for time, _ in first):
                timed = ((None if time is None else time - zero, block) for time, block in chain(first, blocks))
                yield from unbroken(timed, _SLACK_SECONDS, rate)
                return


def unbroken(
    timed: Iterable[tuple[float | None, Array]], slack: float, rate: int = SAMPLE_RATE
) -> Generator[Array, None, None]:
    """Blocks from second 0, cut or padded wherever their own seconds differ from that by more than `slack`."""
    position = 0
    for time, block in timed:
        gap = 0 if time is None else round(time * rate) - position
        if position and abs(gap) < slack * rate:
            gap = 0
        for done in range(0, gap, rate):
            yield np.zeros((len(block), min(gap - done, rate)), np.float32)
        kept = block[:, max(-gap, 0) :]
        if kept.size:
            yield kept if np.abs(kept).max() <= 1 else np.nan_to_num(kept).clip(-1, 1)
        position += max(gap, 0) + kept.shape[1]


def timed_blocks(
    packets: Iterable[av.Packet], layout: str | None = "stereo", rate: int = SAMPLE_RATE
) -> Iterator[tuple[float | None, Array]]:
    """Each block (channels, n) of one track, with its seconds where they are told. No layout keeps the track's own."""
    resamplers: dict[tuple[str, str, int], av.AudioResampler] = {}
    with suppress(*READ_ERRORS):  # a file that breaks off keeps the sound that it has
        for packet in packets:
            with suppress(av.FFmpegError):
                for frame in cast(list[av.AudioFrame], packet.decode()):
                    kind = (frame.format.name, frame.layout.name, frame.sample_rate)
                    if kind not in resamplers:
                        resamplers[kind] = av.AudioResampler("flt", layout, rate)
                    for block in resamplers[kind].resample(frame):
                        yield block.time, np.ascontiguousarray(block.to_ndarray().reshape(block.samples, -1).T)
