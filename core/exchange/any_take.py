"""A take from whichever file holds one."""

import re
from dataclasses import replace
from pathlib import Path

from ..errors import InputError
from ..face.arkit import NAMES
from ..face.model_file import load_model
from ..face.take import Take
from ..face.take_file import load_take
from ..io.delimited import table_in
from ..io.rates import DEFAULT_RATE, check_rate
from ..io.row_times import TIMECODE
from ..io.text import read_text
from ..tensor.model import FaceModel
from .audio2face import read_audio2face
from .face_cap import is_face_cap, read_face_cap
from .live_link import read_live_link
from .rows import ALIASES, Rows, swapped_sides, take_of
from .take_table import read_take_table

_JSON = re.compile(r'\s*\{\s*"')


def read_any_take(
    path: Path, swap_sides: bool = False, model: FaceModel | None = None, rate: float = DEFAULT_RATE
) -> Take:
    """A .take file, or else a text file of ARKit weights, as docs/reference/formats.md lists them.

    swap_sides: exchange a text file's paired shapes, as some iPhone recordings need.
    model: the one whose mean face gives a text file its skin. None is the built-in model.
    rate: the frames a second of a file that has no times. The take's warnings say if it was used.
    """
    path = Path(path)
    if path.suffix.lower() == ".take":
        if swap_sides:
            raise InputError(path, "a .take file cannot have its sides swapped; mirror it instead")
        return load_take(path)
    rows = _read_rows(path, check_rate(rate))
    if swap_sides:
        rows = replace(rows, weights=swapped_sides(rows.weights))
    return replace(take_of(rows, model or load_model(), path), name=path.stem)


def _read_rows(path: Path, rate: float) -> Rows:
    text = read_text(path)
    if path.suffix.lower() == ".json" or _JSON.match(text):
        return read_audio2face(path, text, rate)
    table = table_in(path, text, ("eyeBlinkLeft", "jawOpen", *NAMES), "a table of ARKit weights", ALIASES)
    if is_face_cap(table):
        return read_face_cap(table, rate)
    return read_live_link(table, rate) if TIMECODE in table else read_take_table(table, rate)
