"""Files of points in footage: another tracker's, or a table of clicks."""

import re
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...face.marks import Mark
from ...face.point_names import point_named
from ...io.delimited import read_table
from ..points import Points
from .openface import read_openface
from .pts import read_pts_sequence


def read_points(path: Path, image_numbers: tuple[int, ...] = (), person: int | None = None) -> Points:
    """.pts files, or else an OpenFace table."""
    if path.is_dir() or path.suffix.lower() == ".pts":
        return read_pts_sequence(path, image_numbers)
    return read_openface(path, person)


def read_clicks(path: Path) -> Points:
    """A table of `point`, `x`, `y` and perhaps `frame`, from 1. Pixels run from the picture's top left corner."""
    table = read_table(path, ("point", "x", "y", "frame"), "a table of clicks")
    landmarks: list[int] = []
    for line, (name,) in table.cells(["point"]):
        point = point_named(name)
        if point is None or point in landmarks:
            cause = "is not the name of a point, such as nose_tip" if point is None else "is given twice"
            raise InputError(path, f'line {line}: "{name[:30]}" {cause}')
        landmarks.append(point)
    pixels = table.numbers(["x", "y"])
    frames = np.unique(table.numbers(["frame"])) if "frame" in table else np.ones(1)
    if len(frames) > 1 or not 1 <= frames[0] < 1e9 or frames[0] % 1:
        raise InputError(path, "all clicks must be on one frame, counted from 1")
    return Points(str(path), frames.astype(int) - 1, np.array(landmarks), pixels[None])


def read_marks(path: Path) -> list[Mark]:
    """A table of `photo`, `point`, `x` and `y`. Rows that follow each other with one curve's name make that curve."""
    table, marks = read_table(path, ("photo", "point", "x", "y"), "a table of pins", has_names=True), list[Mark]()
    pixels = table.numbers(["x", "y"]).tolist()
    for (line, (photo, name)), (x, y) in zip(table.cells(["photo", "point"]), pixels, strict=True):
        curve = re.sub(r"[\W_]+", "_", name.lower())
        mark = Mark(photo, curve if Mark(photo, curve, ()).is_curve else name, ((x, y),))
        if not mark.is_known:
            cause = "is the name of no point, such as nose_tip, and no curve"
            raise InputError(path, f'line {line}: "{name[:30]}" {cause}')
        if mark.is_curve and marks and (marks[-1].photo, marks[-1].name) == (photo, mark.name):
            mark = Mark(photo, mark.name, (*marks.pop().pixels, (x, y)))
        marks.append(mark)
    return marks
