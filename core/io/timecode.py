"""Timecodes of the form HH:MM:SS:FF.fff. No file states how many frames FF counts to a second."""

import math
import re

import numpy as np

from ..arrays import Array
from ..errors import InputError
from .delimited import Table
from .rates import NTSC

BASE = 60
"""Live Link Face counts this many frames to a second, even where it records every other one."""
_BASES = (BASE, 30, 25, 24, 50, 48, 100, 120, 240)
_DAY = 86_400
_WHOLE_WITHIN_FRAMES = 0.02  # a measured count this near to a whole one is whole; a round guess
_FORM = re.compile(r"'?(\d{1,2}):(\d{1,2}):(\d{1,2})[:;](\d{1,3})(?:[.,](\d+))?")


def read_timecodes(table: Table, column: str) -> tuple[Array, float | None]:
    """Each row's seconds, which go on rising past midnight, and the rate if the rows count a video's frames."""
    parts = []
    for line, (cell,) in table.cells([column]):
        if not (match := _FORM.fullmatch(cell)):
            raise InputError(table.path, f'line {line}: "{cell[:30]}" is not a timecode such as 16:55:51:38.453')
        parts.append((*map(float, match.groups()[:4]), float(f"0.{match[5] or 0}")))
    hours, minutes, seconds, frames, fractions = np.reshape(parts, (-1, 5)).T
    seconds = np.unwrap(3600 * hours + 60 * minutes + seconds, period=_DAY)
    numbers = _stated_numbers(seconds, frames, fractions) if fractions.any() else _unbroken_numbers(seconds, frames)
    if numbers is not None and (rate := _rate_of(seconds, frames, numbers)):
        return numbers / rate, rate
    return seconds + (frames + fractions) / _base_of(seconds, frames + fractions), None


def timecode(seconds: float) -> str:
    frames, thousandths = divmod(round(seconds * BASE * 1000), 1000)
    whole, frame = divmod(frames, BASE)
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}:{frame:02}.{thousandths:03}"


def later_timecode(code: str, frames: int, rate: float) -> str:
    """A video's SMPTE timecode so many frames on, or "" if it is none. A semicolon marks drop-frame counting."""
    if not (match := _FORM.fullmatch(code)):
        return ""
    hours, minutes, seconds, frame = map(int, match.groups()[:4])
    base, minutes = max(round(rate), 1), 60 * hours + minutes
    dropped = base // 15 if ";" in code and base % 30 == 0 else 0  # numbers left out of nine minutes in ten
    count = (60 * minutes + seconds) * base + frame - dropped * (minutes - minutes // 10) + frames
    tens, within = divmod(count, 600 * base - 9 * dropped)
    count += dropped * (9 * tens + max(within - dropped, 0) // (60 * base - dropped))
    seconds, frame = divmod(count % (_DAY * base), base)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{';' if dropped else ':'}{frame:02}"


def _stated_numbers(seconds: Array, frames: Array, fractions: Array) -> Array | None:
    """The frame numbers of Face Landmark Link, which writes their last three digits in place of a fraction."""
    digits = np.rint(1000 * fractions)
    roughly = np.diff(seconds) * (frames.max() + 1) + np.diff(frames)
    steps = np.diff(digits) + 1000 * np.rint((roughly - np.diff(digits)) / 1000)
    within = _rising(seconds, frames)
    if not (steps == 1).any() or (steps != np.diff(frames))[within].any():
        return None
    if (steps == np.diff(BASE * seconds + frames)).all() and (np.diff(digits) >= 0).all():
        return None  # true fractions at 59.94 a second look the same, and differ by less than a frame
    return np.append(0, steps.cumsum())


def _rising(seconds: Array, frames: Array) -> Array:
    """(T - 1,) which steps go forward within a second. A writer's rounding can misplace a second's first frame."""
    return np.asarray((np.diff(seconds) == 0) & (np.diff(frames) > 0))


def _unbroken_numbers(seconds: Array, frames: Array) -> Array | None:
    """The frame numbers of rows that leave no frame out."""
    follows = np.where(np.diff(seconds) == 0, np.diff(frames) == 1, (np.diff(seconds) == 1) & (frames[1:] == 0))
    return np.arange(len(frames)) if follows.all() else None


def _rate_of(seconds: Array, frames: Array, numbers: Array) -> float | None:
    """The roundest rate that starts each second at the frame where the rows do, or None if there is none.

    Second s starts at frame ceil(s * rate), so each bounds the rate, and the times are right to about two frames.
    """
    rows = 1 + np.flatnonzero(_rising(seconds, frames))
    if rows.size == 0:
        return None
    spans, starts = seconds[rows] - seconds[rows[0]], (numbers - frames)[rows] - (numbers - frames)[rows[0]]
    spans, starts = spans[spans > 0], starts[spans > 0]
    if spans.size == 0:
        return None
    slack = 1e-9 if seconds[rows[0]] == 0 else 1 - 1e-6  # only second 0 is known to start exactly on a frame
    low, high = float(((starts - 1) / spans).max()), float(((starts + slack) / spans).min())
    whole = math.floor(high)
    rates = (whole, (whole + 1) / NTSC, math.floor(high * 10) / 10, math.floor(high * 100) / 100, (low + high) / 2)
    if whole == low and whole in _BASES:  # a hair above a usual rate, as phones record
        return float(whole)
    return next((float(rate) for rate in rates if max(low, 0) < rate <= high), None)


def _base_of(seconds: Array, frames: Array) -> float:
    """The frames to a second that space the rows most evenly. A usual count wins a tie."""

    def unevenness(base: float) -> float:
        steps = np.diff(seconds * base + frames)
        return float(np.abs(steps - np.median(steps)).sum().round(3)) if steps.size else 0.0

    bases: list[float] = [*_BASES, math.floor(frames.max()) + 1]
    within, across = (np.diff(frames)[np.diff(seconds) == step] for step in (0, 1))
    if within.size and across.size:
        base = float(np.median(within) - np.median(across))
        bases.append(round(base) if abs(base - round(base)) < _WHOLE_WITHIN_FRAMES else base)
    return min((base for base in bases if base > frames.max()), key=unevenness)
