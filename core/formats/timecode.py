"""Timecodes of the form HH:MM:SS:FF.fff."""

import re

import numpy as np

from ..arrays import Array
from ..errors import InputError
from .delimited import Table

BASE = 60
"""Live Link Face counts this many frames to a second, even where it records every other one."""
_BASES = (BASE, 30, 25, 24, 50, 48, 100, 120, 240)
_DAY = 86_400
_FORM = re.compile(r"'?(\d{1,2}):(\d{1,2}):(\d{1,2})[:;](\d{1,3}(?:[.,]\d+)?)")


def read_timecodes(table: Table, column: str) -> tuple[Array, Array]:
    """Each row's line, and its seconds. They go on rising past midnight."""
    parts = []
    for line, (cell,) in table.cells([column]):
        match = _FORM.fullmatch(cell)
        if not match or float(match[4].replace(",", ".")) >= max(_BASES):
            raise InputError(table.path, f'line {line}: "{cell[:30]}" is not a timecode such as 16:55:51:38.453')
        parts.append((line, *(float(part.replace(",", ".")) for part in match.groups())))
    lines, hours, minutes, seconds, frames = np.reshape(parts, (-1, 5)).T
    seconds = np.unwrap(3600 * hours + 60 * minutes + seconds, period=_DAY)
    return lines.astype(int), seconds + frames / _base_of(seconds, frames)


def _base_of(seconds: Array, frames: Array) -> int:
    """The frames to a second. No file states it, so it is the count that spaces the rows most evenly."""

    def unevenness(base: int) -> float:
        steps = np.diff(seconds * base + frames)
        return float(np.abs(steps - np.median(steps)).sum().round(3)) if steps.size else 0.0

    return min((base for base in _BASES if base > frames.max(initial=0)), key=unevenness)


def timecode(seconds: float) -> str:
    frames, thousandths = divmod(round(seconds * BASE * 1000), 1000)
    whole, frame = divmod(frames, BASE)
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}:{frame:02}.{thousandths:03}"
