"""The .txt of Bannaflak's Face Cap.

Its layout and angles agree with the importers of Diffeomorphic and Faceit. No recording of the app has been checked.
"""

import re
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..errors import InputError
from ..io.delimited import Table, plain_name
from ..io.row_times import read_times
from .rows import Rows, read_weights, unknown_shapes

_POSITION = ("position x", "position y", "position z")
_ANGLES = ("angle x", "angle y", "angle z")
_LEADING = ("k", "time_ms", *_POSITION, *_ANGLES, "left eye x", "left eye y", "right eye x", "right eye y")
"""The cells of a `k` row before its weights. The `bs` row names only the weights."""
_INFO = re.compile(r"""^[ \t"']*info\b.*""", re.IGNORECASE | re.MULTILINE)
_FARTHEST_M, _FASTEST_M_PER_S, _MOST_CM = 1.5, 5.0, 1000.0
"""Loose bounds on a head before a phone, by judgement. A file that breaks the first two is in centimetres."""


def is_face_cap(table: Table) -> bool:
    return plain_name(table.header[0]) == "bs"


def read_face_cap(table: Table, rate: float) -> Rows:
    """The rows of a Face Cap file. The gaze follows the eyeLook shapes, so the eyes' angles are not read."""
    names = list(table.header[1:])
    while names and not names[-1]:  # a spreadsheet pads the row to the others' length
        names.pop()
    table = replace(table, header=(*_LEADING, *names), body=_INFO.sub("", table.body))
    for line, (mark,) in table.cells(["k"]):
        if plain_name(mark) != "k":
            raise InputError(table.path, f'line {line} starts with "{mark[:30]}", where Face Cap writes k')
    when = read_times(table, rate)
    position, angles = np.split(table.numbers([*_POSITION, *_ANGLES]), 2, axis=1)
    for row in np.flatnonzero((np.abs(position) > _MOST_CM).any(axis=1) | (np.abs(angles) > 360).any(axis=1))[:1]:
        raise InputError(table.path, f"line {when.lines[row]}: the head's position or angles are too large")
    return replace(
        Rows.at("Face Cap", when, read_weights(table, when.lines)),
        rotation=Rotation.from_euler("xyz", angles, degrees=True).as_quat(),
        translation=_in_metres(position, when.times),
        notes=unknown_shapes(names),
    )


def _in_metres(position: Array, times: Array) -> Array:
    """Positions in metres. Other importers disagree on whether the unit is that or centimetres, so sizes decide."""
    steps, seconds = np.linalg.norm(np.diff(position, axis=0), axis=1), np.diff(times)
    too_fast = (steps > _FASTEST_M_PER_S * seconds) & (seconds > 0)
    return position / 100 if np.abs(position).max() > _FARTHEST_M or too_fast.any() else position
