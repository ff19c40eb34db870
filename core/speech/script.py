"""The text of a recording: typed, or from a .txt file or subtitles."""

import math
import os
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..io.text import read_text
from .numbers import spelt_out
from .subtitles import FORMATS, MAX_BYTES, Cue, cues_in, has_times, turns

TEXT_ENDINGS = (".txt", *FORMATS)
MAX_LETTERS = 200_000  # about three hours of talk

_FILE_NAME = re.compile(r"(?:\S*|.*[/\\].*)[^\s.]\.[a-z]{2,4}\d?|.*\.(?i:docx?|odt|rtf|pdf|csv|json|xml|md|fdx)")
"""One word or a path with an ending, or any name with that of a document."""
_ASIDE = re.compile(r"\([^()]*\)")  # in subtitles, a sound or a direction
_UNSPOKEN = re.compile(r"<[^<>\n]*>|\{[^{}\n]*\}|\[[^\[\]\n]*\]")
"""Subtitles' formatting, and directions such as [laughs]."""
_LETTERS = str.maketrans({"\u2019": "'", "ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "ð": "th", "þ": "th"})
_LONGEST_NAME = 255  # letters, of a file
_LONGEST_WORD = 50  # letters; a longer run is read as several words
_JOINING_SECONDS = 1.0  # subtitles that are nearer are one passage, as their times are rough; a round guess


@dataclass(frozen=True)
class Token:
    """A word as it is written, and the words in plain letters that are said for it: "21" is two."""

    written: str
    said: tuple[str, ...]


@dataclass(frozen=True)
class Passage:
    """Words that follow each other. seconds: from when to when they are said, if subtitles tell."""

    tokens: tuple[Token, ...]
    seconds: tuple[float, float] | None = None


def read_script(text: str, skip: float = 0.0, seconds: float = math.inf) -> list[Passage]:
    """The passages of some text, or of the file that it names. Only Latin letters and numbers are read.

    skip, seconds: the part of the recording that is heard. Subtitles are cut to it, and count from its start.
    """
    subject, is_timed = "The text", False
    if _names_file(text):
        subject = check_ending(text.strip())
        text, is_timed = read_text(Path(subject), MAX_BYTES), not subject.lower().endswith(".txt")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if len(text) <= MAX_BYTES and (is_timed or has_times(text)):
        cues = cues_in(text, subject)
        _check_length(subject, sum(len(cue.text) for cue in cues))
        passages = _passages(cues, skip, seconds)
    else:
        _check_length(subject, len(text))
        passages = [Passage(tuple(token for _, words in turns(text) for token in tokens_of(words)))]
    return [passage for passage in passages if passage.tokens]


def check_ending(file: str) -> str:
    """The name of a file of text or subtitles. Any other is refused."""
    if not file.lower().endswith(TEXT_ENDINGS):
        raise InputError(file, f"is neither a .txt file nor subtitles ({' '.join(sorted(FORMATS))})")
    return file


def _names_file(text: str) -> bool:
    name = text.strip()
    if "\n" in text:
        return False
    is_there = "." in name and os.path.isfile(name)  # noqa: PTH113 (a Path raises if the words are too long for a name)
    return is_there or name.lower().endswith(TEXT_ENDINGS) or bool(_FILE_NAME.fullmatch(name[-_LONGEST_NAME:]))


def _check_length(subject: str, letters: int) -> None:
    if letters > MAX_LETTERS:
        raise InputError(subject, f"is longer than the limit of {MAX_LETTERS:,} letters")


def tokens_of(text: str) -> tuple[Token, ...]:
    tokens = []
    for written in re.split(r"\s+|--+|[\u2013\u2014\u2026]|\.\.\.", _UNSPOKEN.sub(" ", text)):
        plain = unicodedata.normalize("NFKD", written.lower().translate(_LETTERS))
        plain = spelt_out("".join(letter for letter in plain if not unicodedata.combining(letter)))
        if said := re.findall(rf"[a-z]{{1,{_LONGEST_WORD}}}(?:'[a-z]{{1,{_LONGEST_WORD}}})?", plain):
            shown = "".join(filter(str.isprintable, written)).strip("\"'.,;:!?()\u201c\u201d\u2018\u2019«»¿¡-")
            tokens.append(Token(shown, tuple(said)))
    return tuple(tokens)


def spoken_tokens(text: str) -> tuple[Token, ...]:
    """Those of a subtitle or of a script's line, in which round brackets hold a direction."""
    return tokens_of(_ASIDE.sub(" ", text))


def _passages(cues: list[Cue], skip: float, seconds: float) -> list[Passage]:
    """If no subtitle lies in the part that is heard, they count from another zero, so their times go."""
    said = [(cue, spoken_tokens(cue.text)) for cue in cues]
    passages: list[Passage] = []
    for cue, tokens in said:
        start, end = cue.start - skip, cue.end - skip
        if end <= 0 or start >= seconds:
            continue
        if passages and (last := passages[-1].seconds) and start - last[1] < _JOINING_SECONDS:
            passages[-1] = Passage(passages[-1].tokens + tokens, (last[0], max(end, last[1])))
        else:
            passages.append(Passage(tokens, (start, end)))
    return passages or [Passage(tuple(token for _, tokens in said for token in tokens))]
