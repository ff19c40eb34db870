"""Reading text files in any usual encoding and with any line ends."""

import re
from pathlib import Path

from charset_normalizer import CharsetMatch, from_bytes

from ..errors import InputError, reading, require_file

MAX_BYTES = 256 << 20
_CODE_PAGES = ["cp1252", "latin_1"]
"""Code pages cannot be told apart, but agree on digits and our column names. Latin-1 takes any byte."""
_ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", *_CODE_PAGES]
_ANY_MESS = 100.0  # the library's limit suits prose, and a table of numbers can be past it
_SAMPLED_LETTERS = 4096


def read_text(path: Path, max_bytes: int = MAX_BYTES, has_names: bool = False) -> str:
    """A text file in UTF-8, 16 or 32 or a code page, with every line ending as a line feed.

    has_names: its own words matter, so a code page, which could only be guessed, is refused.
    """
    require_file(path)
    if path.stat().st_size > max_bytes:
        raise InputError(path, f"is larger than the limit of {max_bytes / (1 << 20):g} MB")
    with reading(path):
        data = path.read_bytes()
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(path, "is a workbook or an archive, not text; save it as CSV")
    match = max(from_bytes(data, threshold=_ANY_MESS, cp_isolation=_ENCODINGS), key=_plainness)
    text = str(match).lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(path, "is not a text file")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if has_names and match.encoding in _CODE_PAGES and not text.isascii():
        line = next(number for number, line in enumerate(text.split("\n"), 1) if not line.isascii())
        raise InputError(path, f"line {line} has letters in an unknown encoding; save it as CSV UTF-8")
    return text


def _plainness(match: CharsetMatch) -> tuple[float, int]:
    """A reading's share of ASCII, then its place in our list. The library's own order, by language, fails on tables."""
    start = str(match)[:_SAMPLED_LETTERS]
    return len(re.findall(r"[\s -~]", start, re.ASCII)) / max(len(start), 1), -_ENCODINGS.index(match.encoding)
