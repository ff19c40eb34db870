"""Frames a second and peak memory of whole processes, beside the peer's in the same run."""

import math
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import av
import numpy as np

from ...core.face.arkit import NAMES
from ...core.io.video import open_clip
from ...core.settings import QUALITIES
from .bench import LONG_CLIP, Bench, Figures, Table

_LINE = "data/acting/M030_sad_1080p.mp4"
_LONG_SECONDS, _SHORT_SECONDS = 22.4, 5.0
_REPEATS, _RUNS, _SAMPLES_A_SECOND = 10, 3, 100
_NO_BLAS = ("-Dblas=none", "-Dlapack=none", "-Dallow-noblas=true")


def measure_speed(bench: Bench) -> Table:
    return _race(bench, bench.shared / LONG_CLIP)


def measure_single(bench: Bench) -> Table:
    """Each real line of 1080p as it is, with its sound: the median of a few ratios to the peer."""
    table: Table = {}
    for clip in sorted((bench.shared / "data/acting").glob("*_1080p.mp4")):
        commands = [bench.peer_command(clip, bench.scratch / "peer.csv")]
        commands += [_command(bench, clip, quality) for quality in QUALITIES[:2]]
        peer, *ours = np.transpose([[timed(each)["seconds"] for each in commands] for _ in range(_RUNS)])
        footage = open_clip(clip)
        table[clip.stem] = {"seconds of footage": footage.length / footage.rate, "the peer's seconds": np.median(peer)}
        table[clip.stem] |= {quality: np.median(peer / own) for quality, own in zip(QUALITIES, ours, strict=False)}
    return table


def measure_large(bench: Bench) -> Table:
    """One of those lines, looped."""
    return _race(bench, _line(bench, _LONG_SECONDS), QUALITIES[:2])


def measure_length(bench: Bench) -> Table:
    """The long clip once, and ten times over."""
    once, table = bench.shared / LONG_CLIP, {}
    clip = open_clip(once)
    tenfold = looped(once, bench.scratch / "tenfold.mp4", _REPEATS * clip.length / clip.rate)
    for quality in QUALITIES[:2]:
        short, long = (timed(_command(bench, each, quality)) for each in (once, tenfold))
        table[quality] = {"times as long": long["seconds"] / short["seconds"], "MB": long["MB"]}
    return table


def measure_known(bench: Bench) -> Table:
    """The short line with a performer who was learnt from it, and without."""
    clip, file = _line(bench, _SHORT_SECONDS), bench.scratch / "known.performer"
    timed([sys.executable, "-m", "facetensor", "performer", clip, "-o", file])
    ways = {"unknown": (), "known": ("--performer", file)}
    return {name: timed([*_command(bench, clip, "standard"), *more]) for name, more in ways.items()}


def measure_threads(bench: Bench) -> Table:
    """The seconds for which a capture holds the interpreter's lock, as py-spy samples them. No more cores cut those."""
    subprocess.run([bench.peer_python, "-m", "pip", "install", "--quiet", "py-spy"], check=True)
    samples, table = bench.scratch / "samples.txt", {}
    spy = [str(bench.peer_home / "bin/py-spy"), "record", "--gil", "--nonblocking", "--subprocesses", "--format", "raw"]
    spy += ["--rate", str(_SAMPLES_A_SECOND), "--output", str(samples), "--"]
    for name, clip in (("1080p", _line(bench, _LONG_SECONDS)), ("small", bench.shared / LONG_CLIP)):
        for quality in QUALITIES[:2]:
            command = _command(bench, clip, quality)
            subprocess.run([*spy, *command], capture_output=True, check=False)  # it often ends with an error of its own
            held = sum(int(line.rpartition(" ")[2]) for line in samples.read_text().splitlines()) / _SAMPLES_A_SECOND
            run = timed(command)
            table[f"{name}: {quality}"] = run | {"locked seconds": held, "locked share": held / run["CPU seconds"]}
    return table


def measure_no_blas(bench: Bench) -> Table:
    """The long line on this numpy built as Blender builds its own, which takes some minutes on first use."""
    folder, clip = bench.peer_home / f"numpy {np.__version__} with no BLAS", _line(bench, _LONG_SECONDS)
    if not folder.exists():
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-binary", "numpy"]
        pip += ["--target", str(folder)]
        subprocess.run([*pip, f"numpy=={np.__version__}", *(f"-Csetup-args={each}" for each in _NO_BLAS)], check=True)
    paths, table = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")])), {}
    for quality in QUALITIES[:2]:
        seconds, weights = [], []
        for start in ([], ["env", f"PYTHONPATH={paths}"]):
            seconds.append(timed([*start, *_command(bench, clip, quality)])["seconds"])
            weights.append(np.loadtxt(bench.scratch / "timed.csv", delimiter=",", skiprows=1)[:, 2 : 2 + len(NAMES)])
        table[quality] = {"times as long": seconds[1] / seconds[0], "mean difference": np.ptp(weights, axis=0).mean()}
    return table


def _line(bench: Bench, seconds: float) -> Path:
    return looped(bench.shared / _LINE, bench.scratch / "looped.mp4", seconds)


def _race(bench: Bench, clip: Path, qualities: Sequence[str] = QUALITIES) -> Table:
    runs = {"MediaPipe": timed(bench.peer_command(clip, bench.scratch / "peer.csv"))}
    runs |= {quality: timed(_command(bench, clip, quality)) for quality in qualities}
    runs["the limit"] = timed([sys.executable, "-c", _LIMIT, clip])
    frames, peer = open_clip(clip).length, runs["MediaPipe"]["seconds"]
    return {
        name: {"frames a second": frames / run["seconds"], "times the peer": peer / run["seconds"], "MB": run["MB"]}
        for name, run in runs.items()
    }


def _command(bench: Bench, clip: Path, quality: str) -> list[str | Path]:
    return [
        sys.executable,
        "-m",
        "facetensor",
        "capture",
        clip,
        "--quality",
        quality,
        "-o",
        bench.scratch / "timed.csv",
    ]


_LIMIT = """
import sys
from facetensor.core.io.video import open_clip, read_frames
from facetensor.core.parallel import ordered_map
from facetensor.core.tracking.reading import Readers
readers, clip = Readers(), open_clip(sys.argv[1])
crop = readers.landmarker.find(next(read_frames(clip)).picture(), 0)[0].crop
frames = (frame for frame in read_frames(clip, quick=True) if frame.index % 2 == 0)
read = lambda cutout: readers.landmarker.read(cutout.pixels, cutout.own_crop(crop))
for _ in ordered_map(lambda frame: read(frame.cutout(crop)), frames):
    pass
"""
"""What no capture can do without: starting, decoding every frame, and the landmark network on every other one."""
_MEASURE = """
import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(usage.ru_maxrss, usage.ru_utime + usage.ru_stime, os.waitstatus_to_exitcode(status))
"""
"""A child's peak memory starts at its parent's, so a small process stands between."""


def timed(command: Sequence[str | Path], status: int = 0) -> Figures:
    environment = {name: value for name, value in os.environ.items() if not name.endswith("_THREADS")}
    start = time.perf_counter()
    peak, cpu, ended = subprocess.check_output(
        [sys.executable, "-S", "-c", _MEASURE, *command], env=environment
    ).split()
    if int(ended) != status:
        raise subprocess.CalledProcessError(int(ended), command)
    megabytes = int(peak) / (1e6 if sys.platform == "darwin" else 1e3)
    return {"seconds": time.perf_counter() - start, "CPU seconds": float(cpu), "MB": megabytes}


def looped(clip: Path, path: Path, seconds: float) -> Path:
    """A clip's picture and sound, repeated for so many seconds without being encoded again."""
    with av.open(str(path), "w") as target, av.open(str(clip)) as first:
        video = first.streams.video[0]
        period = float((video.duration or 0) * (video.time_base or 0))
        streams = {each.index: target.add_stream_from_template(each) for each in (video, *first.streams.audio[:1])}
        for repeat in range(math.ceil(seconds / period)):
            with av.open(str(clip)) as source:
                for packet in source.demux():
                    if packet.pts is None or packet.dts is None or packet.stream.index not in streams:
                        continue
                    time, shift = float(packet.dts * packet.time_base), round(repeat * period / packet.time_base)
                    if time < min(period, seconds - repeat * period) and (packet.pts >= 0 or repeat == 0):
                        packet.pts, packet.dts = packet.pts + shift, packet.dts + shift
                        packet.stream = streams[packet.stream.index]
                        target.mux(packet)
    return path
