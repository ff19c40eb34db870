"""Subtitles as timed lines with their speakers, and the speakers' names in any text."""

import html
import re
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import ParseError

from pysubs2 import SSAEvent, SSAFile
from pysubs2.exceptions import Pysubs2Error
from pysubs2.formats import get_format_class

from ..errors import InputError
from ..io.text import read_text

FORMATS = {
    ".vtt": "vtt", ".ass": "ass", ".ssa": "ssa", ".ttml": "ttml", ".dfxp": "ttml", ".smi": "sami", ".sami": "sami",
    ".srt": "srt", ".sbv": "srt", ".sub": "microdvd",
}  # fmt: skip
"""Each ending's format, as pysubs2 names it. The content decides where it tells."""
MAX_BYTES = 8 << 20  # ten times the plain text of three hours, for the markup

_TIMES = re.compile(r"^[ \t]*\d+:[\d:.,]+ *-->|\A\s*(?:WEBVTT|\[Script Info\]|<\?xml|<tt\b|<SAMI)", re.MULTILINE)
_WORD_TIME = re.compile(r"<[\d:.]+>")  # WebVTT's, of which pysubs2 takes two on a line for a new cue
_VOICE = re.compile(r"<v(?:\.[^\s>]*)?[ \t]+([^<>]*)>")
_MARKUP = re.compile(r"</?[a-zA-Z][^<>]*>")
_LABEL = re.compile(
    r"(?:[-\u2013\u2014>\s]|\[[^\[\]]*\])*"  # a dash, >> or a direction
    r"(?P<name>[^\W\d_][\w.'\u2019-]{0,30}(?: [\w.'\u2019#-]{1,30}){0,2}) ?"
    r"(?:\([^()]*\) ?|\[[^\[\]]*\] ?)?"  # such as (off)
    r"[:\uff1a](?![\d/])"
)
_NO_NAMES = frozenset((
    "and", "answer", "attention", "but", "careful", "caution", "chapter", "correction", "danger", "example", "finally",
    "first", "hey", "hint", "important", "lesson", "listen", "look", "next", "no", "note", "now", "number", "ok",
    "okay", "one", "question", "remember", "rule", "so", "step", "three", "tip", "two", "wait", "warning", "well",
    "yes",
))  # fmt: skip
"""Words that are said when they open a line before a colon."""


@dataclass(frozen=True)
class Cue:
    """What one speaker says, from and to these seconds. The text has no markup. speaker: "" where none is named."""

    start: float
    end: float
    text: str
    speaker: str = ""


def read_subtitles(path: Path) -> list[Cue]:
    """A file's cues in the order of time. A subtitle that names two speakers is two cues with the same times."""
    return cues_in(read_text(path, MAX_BYTES), str(path))


def has_times(text: str) -> bool:
    """Whether some text is subtitles."""
    return bool(_TIMES.search(text))


def cues_in(text: str, subject: str) -> list[Cue]:
    """As `read_subtitles`, from the text. subject: its file's name, or what a message calls it."""
    told = (name for name in FORMATS.values() if get_format_class(name).guess_format(text))
    form = next(told, FORMATS.get(Path(subject).suffix.lower(), "srt"))
    try:
        events = SSAFile.from_string(_WORD_TIME.sub("", text), form, keep_html_tags=True).events
    except (Pysubs2Error, ParseError, ValueError, LookupError, NotImplementedError, OverflowError) as error:
        raise InputError(subject, f"cannot be read as subtitles ({error}); save it as .srt") from error
    if not events:
        raise InputError(subject, "has no subtitle with times such as 00:00:01,000 --> 00:00:02,500")
    spoken = sorted((event for event in events if event.is_text), key=lambda event: event.start)
    return [cue for event in spoken for cue in _cues_of(event, form)]


def _cues_of(event: SSAEvent, form: str) -> list[Cue]:
    text = event.plaintext
    if form == "vtt":
        text = text.partition("\n\n")[0]  # pysubs2 keeps what follows: notes, and the next cue's identifier
    before, *voices = _VOICE.split(text)
    start, end = event.start / 1000, max(event.start, event.end) / 1000
    return [
        Cue(start, end, words, speaker or html.unescape(voice).strip())
        for voice, part in ((event.name, before), *zip(voices[::2], voices[1::2], strict=True))
        for speaker, words in turns(html.unescape(_MARKUP.sub("", part)))
    ]


def turns(text: str) -> list[tuple[str, str]]:
    """Each speaker's name, or "", and their words. A name opens a line and ends in a colon."""
    found: list[tuple[str, list[str]]] = [("", [])]
    follows_sentence = True
    for line in text.split("\n"):
        label = _LABEL.match(line)
        if label and _is_name(label["name"], follows_sentence):
            found.append((label["name"], line[label.end() :].split()))
        else:
            found[-1][1].extend(line.split())
        follows_sentence = line.rstrip()[-1:] in ".!?"
    return [(speaker, " ".join(words)) for speaker, words in found if words]


def _is_name(label: str, follows_sentence: bool) -> bool:
    """A name has capitals, or is one word that cannot be the end of the line above."""
    words = label.split()
    if words[0].lower() in _NO_NAMES:
        return False
    return not (words[0].islower() or words[-1].islower()) or (len(words) == 1 and follows_sentence)
