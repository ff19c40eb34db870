"""What the command line prints."""

import errno
import os
import sys
import time
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TextIO

from ..core.progress import Progress, silent

_BAR_WIDTH, _REDRAW_SECONDS = 24, 0.1  # in columns and seconds; set by eye
_READER_LEFT = (errno.EPIPE, errno.EINVAL)
"""What writing to a closed pipe raises: the second on Windows."""


class _Width:
    """The terminal's columns, as last measured.

    On Windows, Python 3.11 measures only the three standard descriptors, and the null device passes for a terminal.
    """

    columns = 80

    @classmethod
    def measure(cls, stream: TextIO) -> int:
        with suppress(OSError, ValueError):
            cls.columns = os.get_terminal_size(stream.fileno()).columns or cls.columns
        return cls.columns


def say(line: str) -> None:
    """A warning or a refusal."""
    _print(f"facetensor: {line}", sys.stderr)


def warn(lines: Iterable[str]) -> None:
    for line in lines:
        say(f"warning: {line}")


def show(line: str) -> None:
    """A line of a command's result."""
    _print(line, sys.stdout)


def show_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        show("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def _print(line: str, stream: TextIO) -> None:
    """Names come from users' files, so control characters are spelt out. A reader that has left stops no work."""
    plain = "".join(ascii(each)[1:-1] if each < " " or "\x7f" <= each <= "\x9f" else each for each in line)
    try:
        print(plain, file=stream, flush=True)
    except UnicodeEncodeError:  # a pipe or a file on Windows has a code page that lacks most letters
        _print(plain.encode(stream.encoding, "backslashreplace").decode(stream.encoding), stream)
    except OSError as error:
        if error.errno not in _READER_LEFT:
            raise
        _discard(stream.fileno())


def mute_libraries() -> None:
    """Drop, for good, what C libraries print. Python's own streams go on to where they went before."""
    warnings.simplefilter("ignore")
    _Width.measure(sys.stderr)
    sys.stdout, sys.stderr = _take_over(sys.stdout), _take_over(sys.stderr)


def _take_over(stream: TextIO) -> TextIO:
    stream.flush()
    copy = os.dup(stream.fileno())
    _discard(stream.fileno())
    return open(copy, "w", 1, stream.encoding, "backslashreplace")  # noqa: PTH123 (a descriptor, perhaps a console)


def _discard(descriptor: int) -> None:
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, descriptor)
    os.close(nowhere)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error if that is a terminal, wiped when the block ends."""
    if not sys.stderr.isatty():
        yield silent
        return
    bar = _Bar(sys.stderr)
    try:
        yield bar.update
    finally:
        bar.draw("")


def wipe_line() -> None:
    """Wipe a bar that another process has left on the terminal."""
    with suppress(OSError):
        if sys.stderr.isatty():
            print(f"\r{'':{_Width.measure(sys.stderr) - 1}}\r", end="", file=sys.stderr, flush=True)


class _Bar:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._began = self._drawn = time.monotonic()
        self._stage = ""
        self._length = 0

    def update(self, stage: str, done: float) -> None:
        now = time.monotonic()
        if stage == self._stage and now - self._drawn < _REDRAW_SECONDS:
            return
        self._stage, self._drawn = stage, now
        minutes, seconds = divmod(int(now - self._began), 60)
        self.draw(f"[{'#' * round(done * _BAR_WIDTH):-<{_BAR_WIDTH}}] {done:4.0%}  {minutes}:{seconds:02}  {stage}")

    def draw(self, line: str) -> None:
        line = line[: _Width.measure(self._stream) - 1]
        print(f"\r{line:<{self._length}}\r", end="", file=self._stream, flush=True)
        self._length = len(line)
