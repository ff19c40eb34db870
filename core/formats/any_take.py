"""A take from whichever file holds one."""

from dataclasses import replace
from pathlib import Path

from ..arkit import NAMES
from ..errors import InputError
from ..take import Take
from ..tensor.model import FaceModel
from .delimited import read_table
from .live_link import TIMECODE, read_live_link
from .model_file import load_model
from .rows import swapped_sides, take_of
from .take_file import load_take
from .take_table import read_take_table

_KIND = "a Live Link Face CSV or a take table"


def read_any_take(path: Path, swap_sides: bool = False, model: FaceModel | None = None) -> Take:
    """A .take file, or under any other ending a Live Link Face CSV or a take table.

    swap_sides: exchange a table's paired shapes, as some iPhone recordings need.
    model: the one whose mean face gives a table its skin. None is the built-in model.
    """
    path = Path(path)
    if path.suffix.lower() == ".take":
        if swap_sides:
            raise InputError(path, "only a CSV can have its sides swapped; mirror this take instead")
        return load_take(path)
    table = read_table(path, ("eyeBlinkLeft", "jawOpen", *NAMES), _KIND)
    if TIMECODE not in table and "time" not in table:
        raise InputError(path, f"is not {_KIND}: it has neither a column {TIMECODE} nor a column time")
    rows = read_live_link(table) if TIMECODE in table else read_take_table(table)
    if swap_sides:
        rows = replace(rows, weights=swapped_sides(rows.weights))
    return take_of(rows, model or load_model(), path)
