"""A line of a recording, and the names that it goes by. This module imports nothing heavy."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, count

_MOST_NAME_BYTES = 56  # Blender's names have 63, which leaves room for a try's number
_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)  # no file can have these names on Windows


@dataclass(frozen=True)
class Line:
    """One try of a line, from and to these seconds of the recording.

    name: its own, which is safe as a file's. text: what is said, if that is known.
    try_of: the name of the script's line, or "" if it is none of those. attempt: which try it is, from 1.
    """

    name: str
    start: float
    end: float
    text: str = ""
    try_of: str = ""
    attempt: int = 1


@dataclass(frozen=True)
class Split:
    """lines: in the order of time. unsaid: the names of the script's lines that were not heard.

    unmatched: the names of those `lines` that are speech, but none of the script's. notes: other doubts.
    """

    lines: tuple[Line, ...]
    unsaid: tuple[str, ...] = ()
    unmatched: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def reports(self) -> tuple[str, ...]:
        """All that the user is told."""
        lists = {"never said": self.unsaid, "not in the script": self.unmatched}
        return (*(f"{title}: {', '.join(names)}" for title, names in lists.items() if names), *self.notes)


def safe_name(name: str) -> str:
    """Letters, digits, hyphens and underscores, as a file's name on any system. It is never empty."""
    composed = unicodedata.normalize("NFC", name)
    kept = "".join(each if unicodedata.category(each)[0] in "LMN" or each in "-_" else " " for each in composed)
    short = "_".join(kept.split()).lstrip("-_").encode()[:_MOST_NAME_BYTES].decode(errors="ignore")
    return f"{short}_" if _DEVICES.fullmatch(short) else short or "line"


class Names:
    """Gives out each name once. Names that differ only in case are one, as on the disks of Windows and macOS."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = {name.casefold() for name in taken}

    def claim(self, name: str, joint: str = "_") -> str:
        """The name, or else the first that is free of name_2, name_3 and so on."""
        numbered = (f"{name}{joint}{number}" for number in count(2))
        free = next(each for each in chain([name], numbered) if each.casefold() not in self._taken)
        self._taken.add(free.casefold())
        return free
