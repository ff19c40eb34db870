"""A script: the names and the texts of the lines that were to be recorded."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from ..errors import InputError
from ..io.delimited import table_in
from ..io.text import read_text
from ..speech.script import spoken_tokens
from ..speech.subtitles import FORMATS, MAX_BYTES, read_subtitles
from .line import Names, safe_name

MAX_LINES = 5000  # about five hours of talk
_ALIASES = {"id": "name", "key": "name", "filename": "name", "line": "text", "dialogue": "text"}
"""Other headings, which count where a table lacks the usual one."""


@dataclass(frozen=True)
class Scripted:
    """A line as it is written. seconds: from when to when subtitles have it."""

    name: str
    text: str
    seconds: tuple[float, float] | None = None

    @cached_property
    def words(self) -> tuple[str, ...]:
        """Those that are said, in plain letters."""
        return tuple(word for token in spoken_tokens(self.text) for word in token.said)


def read_lines(path: Path) -> list[Scripted]:
    """The lines of subtitles, or of a table with the columns name and text. Each has a safe name of its own."""
    lines = list(_cues(path) if path.suffix.lower() in FORMATS else _rows(path))
    if not lines:
        raise InputError(path, "has no lines")
    if len(lines) > MAX_LINES:
        raise InputError(path, f"has more lines than the limit of {MAX_LINES:,}")
    names = Names()
    return [replace(line, name=names.claim(safe_name(line.name), "-")) for line in lines]


def _cues(path: Path) -> Iterator[Scripted]:
    for number, cue in enumerate(read_subtitles(path), 1):
        yield Scripted(f"{cue.speaker or 'line'}_{number:03}", cue.text, (cue.start, cue.end))


def _rows(path: Path) -> Iterator[Scripted]:
    text, kind = read_text(path, MAX_BYTES, has_names=True), "a script"
    table = table_in(path, text, ("name", "text", *_ALIASES), kind, {})
    columns = [
        next((each for each in (usual, *_ALIASES) if _ALIASES.get(each, each) == usual and each in table), usual)
        for usual in ("name", "text")
    ]
    for line, (name, words) in table.cells(columns):
        if words and not name:
            raise InputError(path, f"line {line} has a text but no name")
        if words or any(map(str.isalnum, name)):
            yield Scripted(name, " ".join(words.split()))
