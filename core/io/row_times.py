"""When each row of a table was recorded, from whichever column tells."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from .delimited import Table
from .timecode import read_timecodes

TIMECODE = "Timecode"
_SECONDS = (TIMECODE, "time", "time_s", "time_sec", "time_seconds", "seconds", "timestamp_s", "timestamp_sec")
_MILLISECONDS = ("timestamp_ms", "time_ms", "frame_timestamp_ms", "milliseconds")
_EITHER = "timestamp"
_FRAMES = ("frame", "frame_index", "frame_idx", "frame_number", "frame_num", "frame_no", "frame_id", "frame_count")


@dataclass(frozen=True, eq=False)
class RowTimes:
    """Each row's line and its seconds. rate: where it is known exactly. notes: what had to be assumed."""

    lines: Array
    times: Array
    rate: float | None = None
    notes: tuple[str, ...] = ()


def counted(lines: Array, frames: Array, rate: float) -> RowTimes:
    """The times of rows that have only frame numbers."""
    note = f"has no times, so it was read at {rate:.5g} frames a second; if that is wrong, set the frame rate"
    return RowTimes(lines, frames / rate, rate, (note,))


def read_times(table: Table, rate: float) -> RowTimes:
    """From timecodes, seconds or milliseconds. Else from frame numbers, or the rows' order, at `rate`."""
    lines = table.lines()
    if TIMECODE in table and not _is_number(next(table.cells([TIMECODE]))[1][0]):
        times, stated = read_timecodes(table, TIMECODE)
        return RowTimes(lines, times, stated)
    name = next((name for name in (*_SECONDS, *_MILLISECONDS, _EITHER, *_FRAMES) if name in table), None)
    if name is None:
        return counted(lines, np.arange(len(lines)), rate)
    values = table.numbers([name])[:, 0]
    for row in np.flatnonzero((np.abs(values) > 1e15) | (name in _FRAMES) & (values != np.rint(values)))[:1]:
        kind = "frame number" if name in _FRAMES else "time"
        raise InputError(table.path, f"line {lines[row]}, column {name}: {values[row]:g} is not a {kind}")
    if name in _FRAMES:
        return counted(lines, values, rate)
    if name == _EITHER and len(values) > 1 and np.median(np.diff(values)) >= 1:
        return RowTimes(lines, values / 1000, notes=(f"its column {name} was read as milliseconds",))
    return RowTimes(lines, values / 1000 if name in _MILLISECONDS else values)


def _is_number(cell: str) -> bool:
    return ":" not in cell and any(letter.isdigit() for letter in cell)
