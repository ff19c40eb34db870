"""The table of a game's lines: their names, lengths, words and visemes, timed from the start of each."""

import csv
import io
import json
import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields
from pathlib import Path

from ..face.take import Take
from ..io.atomic import write_text
from ..io.timecode import later_timecode
from ..speech.listen import listen
from ..speech.phones import VISEMES, Phone
from ..speech.script import read_script
from ..speech.take_sound import seconds_of, sound_of
from ..speech.voice import read_voice

Timed = list[tuple[str, float, float]]
"""Names, each from and to a second."""


@dataclass(frozen=True)
class Row:
    """start, timecode: where the line is in its recording."""

    name: str
    seconds: float
    text: str
    start: float
    timecode: str
    words: Timed
    visemes: Timed


def row_of(take: Take) -> Row:
    """The visemes are heard in the take's sound, with the help of its words."""
    first, seconds = float(take.times[0]), seconds_of(take)
    words = [word for word in take.words if 0 <= (word.start + word.end) / 2 - first <= seconds]
    text, sound = " ".join(word.text for word in words), sound_of(take)
    phones = listen(read_voice(sound, seconds), read_script(f"{text}\n")).phones if sound else []
    return Row(
        name=take.name,
        seconds=round(seconds, 3),
        text=text,
        start=round(first + (-take.sound_start if take.sound else take.footage_start), 3),
        timecode=later_timecode(take.timecode, round(first * take.rate), take.rate),
        words=_rounded([(word.text, max(word.start - first, 0), min(word.end - first, seconds)) for word in words]),
        visemes=_rounded(_visemes(phones)),
    )


def write_line_table(rows: Iterable[Row], path: Path) -> None:
    """JSON if the path ends so, or else CSV, in whose cells the timed lists are JSON."""
    if path.suffix.lower() == ".json":
        write_text(path, json.dumps([asdict(row) for row in rows], ensure_ascii=False) + "\n")
        return
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(each.name for each in fields(Row))
    writer.writerows(map(_cell, asdict(row).values()) for row in rows)
    write_text(path, text.getvalue())


def _cell(value: object) -> object:
    """A spreadsheet takes no text for a formula."""
    if isinstance(value, list):
        return json.dumps(value, ensure_ascii=False)
    return f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@")) else value


def _visemes(phones: list[Phone]) -> Timed:
    """A diphthong's two share its time, and neighbours that are the same and touch are one."""
    timed: Timed = []
    for phone in phones:
        step = (phone.end - phone.start) / len(VISEMES[phone.name])
        for index, name in enumerate(VISEMES[phone.name]):
            start, end = phone.start + index * step, phone.start + (index + 1) * step
            if timed and timed[-1][0] == name and math.isclose(timed[-1][2], start):
                start = timed.pop()[1]
            timed.append((name, start, end))
    return timed


def _rounded(timed: Timed) -> Timed:
    return [(name, round(start, 3), round(end, 3)) for name, start, end in timed]
