"""Frames a second and peak memory of whole processes, beside the peer's in the same run."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import av
import cv2

from ...core.io.movie import write_movie
from ...core.io.video import open_clip
from ...core.settings import QUALITIES
from .bench import LONG_CLIP, Bench, Figures, Table, pictures_of

_SIZES = {"1080p": (1920, 1080), "4K": (3840, 2160)}
_LARGE_FRAMES = 600
_REPEATS = 10


def measure_speed(bench: Bench) -> Table:
    return _race(bench, bench.shared / LONG_CLIP)


def measure_large(bench: Bench) -> Table:
    """The start of the long clip, enlarged to fill the frame's height."""
    source = bench.shared / LONG_CLIP
    table: Table = {}
    clip = open_clip(source)
    for size, (width, height) in _SIZES.items():
        inner = 2 * round(height * clip.width / clip.height / 2)
        bar = (width - inner) // 2
        enlarged = (cv2.resize(picture, (inner, height)) for picture in pictures_of(source, _LARGE_FRAMES))
        framed = (cv2.copyMakeBorder(picture, 0, 0, bar, bar, cv2.BORDER_REPLICATE) for picture in enlarged)
        write_movie(bench.scratch / "large.mp4", ((n / clip.rate, p) for n, p in enumerate(framed)), clip.rate)
        table |= {f"{size}: {name}": row for name, row in _race(bench, bench.scratch / "large.mp4").items()}
    return table


def measure_length(bench: Bench) -> Table:
    """The long clip once, and ten times over."""
    once, table = bench.shared / LONG_CLIP, {}
    tenfold = repeated(once, bench.scratch / "tenfold.mp4")
    for quality in QUALITIES[:2]:
        short, long = (_capture(bench, clip, quality) for clip in (once, tenfold))
        table[quality] = {"times as long": long["seconds"] / short["seconds"], "MB": long["MB"]}
    return table


def _race(bench: Bench, clip: Path) -> Table:
    runs = {"MediaPipe": timed(bench.peer_command(clip, bench.scratch / "peer.csv"))}
    runs |= {quality: _capture(bench, clip, quality) for quality in QUALITIES}
    frames, peer = open_clip(clip).length, runs["MediaPipe"]["seconds"]
    return {
        name: {"frames a second": frames / run["seconds"], "times the peer": peer / run["seconds"], "MB": run["MB"]}
        for name, run in runs.items()
    }


def _capture(bench: Bench, clip: Path, quality: str) -> Figures:
    table = bench.scratch / "timed.csv"
    return timed([sys.executable, "-m", "facetensor", "capture", clip, "--quality", quality, "-o", table])


_MEASURE = """
import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(usage.ru_maxrss)
sys.exit(os.waitstatus_to_exitcode(status))
"""
"""A child's peak memory starts at its parent's, so a small process stands between."""


def timed(command: Sequence[str | Path]) -> Figures:
    environment = {name: value for name, value in os.environ.items() if not name.endswith("_THREADS")}
    start = time.perf_counter()
    peak = subprocess.check_output([sys.executable, "-S", "-c", _MEASURE, *command], env=environment)
    return {"seconds": time.perf_counter() - start, "MB": int(peak) / (1e6 if sys.platform == "darwin" else 1e3)}


def repeated(clip: Path, path: Path) -> Path:
    with av.open(str(path), "w") as target:
        for repeat in range(_REPEATS):
            with av.open(str(clip)) as source:
                video = source.streams.video[0]
                stream = target.streams.video[0] if repeat else target.add_stream_from_template(video)
                shift = repeat * (video.duration or 0)
                for packet in source.demux(video):
                    if packet.pts is not None and packet.dts is not None:
                        packet.pts, packet.dts, packet.stream = packet.pts + shift, packet.dts + shift, stream
                        target.mux(packet)
    return path
