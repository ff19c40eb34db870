"""Files of landmarks in 3D."""

import json
import re
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..io.delimited import read_table
from ..io.text import read_text
from . import ibug
from . import landmarks as lm
from .point_names import point_named

FEWEST = 4
_BESIDE = (".ljson", ".landmarks.csv", ".landmarks.txt")
_LAYOUTS = {68: ibug.LANDMARKS, lm.SKIN_COUNT: np.arange(lm.SKIN_COUNT), lm.COUNT: np.arange(lm.COUNT)}
_MAX_BYTES = 4 << 20


def landmarks_beside(scan: Path) -> Path | None:
    return next((file for ending in _BESIDE if (file := scan.with_name(scan.stem + ending)).is_file()), None)


def read_landmarks(path: Path) -> Array:
    """(478, 3), NaN where none is given: menpo's .ljson, a table of named points, or 68, 468 or 478 rows of x y z."""
    text, points = read_text(path, _MAX_BYTES), np.full((lm.COUNT, 3), np.nan)
    if path.suffix.lower() != ".ljson" and re.search(r"\bpoint\b", text, re.IGNORECASE):
        table = read_table(path, ("point", "x", "y", "z"), "a table of landmarks")
        for (line, (name,)), place in zip(table.cells(["point"]), table.numbers(["x", "y", "z"]), strict=True):
            if (point := point_named(name)) is None:
                raise InputError(path, f'line {line}: "{name[:30]}" is not the name of a point, such as nose_tip')
            points[point] = place
    else:
        rows = _ljson(path, text) if path.suffix.lower() == ".ljson" else _rows(path, text)
        if len(rows) not in _LAYOUTS:
            raise InputError(path, f"has {len(rows)} points; give 68, 468 or 478, or a table of point, x, y and z")
        points[_LAYOUTS[len(rows)]] = rows
    points[~(np.abs(points) < 1e12).all(axis=1)] = np.nan
    given = points[np.isfinite(points[:, 0])]
    if len(given) < FEWEST or np.linalg.matrix_rank(given - given.mean(axis=0)) < 2:
        raise InputError(path, f"its points span no face; give at least {FEWEST} on the eyes, the nose and the mouth")
    return points


def _ljson(path: Path, text: str) -> Array:
    try:
        document = json.loads(text)
        group = next(iter(document["groups"].values())) if "groups" in document else document
        rows = np.array(group["landmarks"]["points"], float)
        return rows.reshape(len(rows), 3)
    except (ValueError, LookupError, TypeError, AttributeError, StopIteration, RecursionError, OverflowError) as error:
        raise InputError(path, "is no .ljson file of points in 3D, or is damaged") from error


def _rows(path: Path, text: str) -> Array:
    """The last three numbers of each line that starts with one."""
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        cells = re.sub(r'[;"]', " ", line.partition("#")[0]).split()
        cells = [cell.strip(",").replace(",", ".") for cell in (cells if len(cells) >= 3 else line.split(","))]
        if re.match(r"\s*[-+.\d]", cells[0]):
            try:
                rows.append(np.array(cells[-3:], float).reshape(3))
            except ValueError:
                raise InputError(path, f'line {number} is not x, y and z: "{line[:30]}"') from None
    return np.array(rows)
