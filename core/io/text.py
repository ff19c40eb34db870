"""Reading text files in any usual encoding and with any line ends."""

import codecs
from pathlib import Path

from ..errors import InputError, reading, require_file

MAX_BYTES = 256 << 20
_CODE_PAGE = "cp1252"
_MARKS = {"utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)}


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
    if (encoding := _encoding(data)) == _CODE_PAGE and has_names:
        line = 1 + data.decode("utf-8", "replace").partition("\ufffd")[0].count("\n")
        raise InputError(path, f"line {line} has letters in an unknown encoding; save it as CSV UTF-8")
    text = data.decode(encoding, "replace").lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(path, "is not a text file")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    """The encoding of some bytes. Code pages cannot be told apart, but agree on digits and our column names."""
    for encoding, marks in _MARKS.items():
        if data.startswith(marks):
            return encoding
    start = data[:4096]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _CODE_PAGE
    return "utf-8"
