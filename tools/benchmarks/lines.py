"""Finding the lines of a long recording, and the time and memory of capturing them or a part."""

import math
import os
import sys
from pathlib import Path

import numpy as np

from ...core.io.video import open_clip
from ...core.lines.split import split_lines
from ...core.settings import SplitSettings
from .bench import Bench, Table
from .session import write_script, write_session
from .speed import looped, timed

MINUTES = "FACETENSOR_SESSION_MINUTES"
"""The environment variable with the lengths of `session`, such as "1 20"."""
_NOISES_DB = (-60, -45, -35)  # of full scale; the clips' speech is at about -20
_PART_SECONDS, _HOUR_SECONDS = 10, 3600
_CAPTURE = [sys.executable, "-m", "facetensor", "capture", "--quality", "fast"]


def measure_split(bench: Bench) -> Table:
    """Each sentence once and two twice. The script lacks the last."""
    clips, table = bench.sentences, {}
    for half, own in (("first half", clips[::2]), ("second half", clips[1::2])):
        order, script = [*own[:-1], *own[:2], own[-1]], write_script(bench.scratch / "lines.csv", own[:-1])
        names = [clip.stem for clip in own[:-1]] + [f"{clip.stem}_2" for clip in own[:2]] + ["unmatched_001"]
        for noise in _NOISES_DB:
            said = write_session(file := bench.scratch / "session.mp4", order, noise, height=36)
            for way, settings in (("pauses", SplitSettings()), ("script", SplitSettings(str(script)))):
                lines = split_lines(open_clip(file), settings).lines
                nearest = [min(lines, key=lambda line: abs(line.start - each.start)) for each in said]
                misses = [max(abs(a.start - b.start), abs(a.end - b.end)) for a, b in zip(nearest, said, strict=True)]
                row = {"said": len(said), "found": len(lines), "within 0.2 s": float(np.less_equal(misses, 0.2).sum())}
                row["worst end, s"] = max(misses)
                if settings.script:
                    row["named right"] = sum(line.name == name for line, name in zip(nearest, names, strict=True))
                table[f"{half}, noise {noise} dB, {way}"] = row
    return table


def measure_session(bench: Bench) -> Table:
    """A recording at 1080p, split by its script into a take and a .wav for each line."""
    once, script = _session(bench)
    table = {}
    for minutes in os.environ.get(MINUTES, "1 3").split():
        clip, folder = looped(once, bench.scratch / "looped.mp4", 60 * float(minutes)), bench.scratch / minutes
        outputs = ["-o", str(folder / "{name}.take"), "-o", str(folder / "{name}.wav")]
        figures = timed([*_CAPTURE, clip, "--split", "--script", script, *outputs])
        table[f"{minutes} min"] = {"lines": len(list(folder.glob("*.take")))} | figures
    return table


def measure_part(bench: Bench) -> Table:
    """The same ten seconds as a file of their own, and from the end of an hour."""
    once, output = bench.scratch / "once.mp4", ["-o", str(bench.scratch / "part.take")]
    write_session(once, bench.sentences[:3])
    period = (footage := open_clip(once)).length / footage.rate
    start = period * math.floor(_HOUR_SECONDS / period)
    hour = looped(once, bench.scratch / "hour.mp4", start + _PART_SECONDS)
    alone = looped(once, bench.scratch / "alone.mp4", _PART_SECONDS)
    return {
        "a file of 10 s": timed([*_CAPTURE, alone, *output]),
        "the last 10 s of an hour": timed([*_CAPTURE, hour, "--start", str(start), *output]),
    }


def _session(bench: Bench) -> tuple[Path, Path]:
    clips = bench.sentences[:3]
    write_session(file := bench.scratch / "once.mp4", clips, height=1080)
    return file, write_script(bench.scratch / "lines.csv", clips)
