"""The CSV of Epic's Live Link Face.

The eyes' signs and sizes are measured on two recordings of the app, which an export gives back to within 0.006. The
head is still in both, so its signs are those of Diffeomorphic's importer, and no recording has checked them.
"""

from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..errors import InputError
from ..face.arkit import FULL_GAZE, NAMES, mirrored
from ..face.regions import SIDEWAYS
from ..face.take import Take
from ..io.atomic import write_text
from ..io.delimited import Table
from ..io.row_times import TIMECODE, read_times
from ..io.timecode import timecode
from ..retarget.arkit_weights import as_arkit
from .rows import Rows, bridged, read_columns, read_weights, swapped_sides

ANGLES = tuple(part + angle for part in ("Head", "LeftEye", "RightEye") for angle in ("Yaw", "Pitch", "Roll"))
_SHAPES = tuple(mirrored(name) if name in SIDEWAYS else name for name in NAMES)
"""The app's order, in which JawRight and MouthRight come before their twins."""
_HEAD_SIGNS = np.array([-1, -1, 1])
"""From the head's yaw, pitch and roll to turns about our Y, X and Z. The eyes' need none."""
_FULL_UP_RAD = np.radians(25)  # the app's eyes turn less far up than in the other directions
_LOOKS = ("Out", "In", "Up", "Down")


def read_live_link(table: Table, rate: float) -> Rows:
    """The app's table, or one like it: Audio2Face's has seconds in its column Timecode."""
    when = read_times(table, rate)
    angles = read_columns(table, dict.fromkeys(ANGLES, 0), np.nan)
    if np.nanmax(np.abs(angles), initial=0) > 2 * np.pi:
        raise InputError(table.path, "its head or eye angles are too large to be radians")
    weights = read_weights(table, when.lines, np.nan)
    values, tracked = bridged(table, when, (*NAMES, *ANGLES), np.hstack([weights, angles]))
    weights, head, eyes = np.split(values, [len(NAMES), len(NAMES) + 3], axis=1)
    if not weights[:, _columns("Left") + _columns("Right")].any():
        _look_along(weights, eyes)
    rotation = Rotation.from_euler("xyz", (head * _HEAD_SIGNS)[:, [1, 0, 2]]).as_quat()
    is_audio2face = any(name.casefold().startswith("blendshapes.") for name in table.header)
    rows = Rows.at("Audio2Face" if is_audio2face else "Live Link Face", when, weights, tracked)
    return replace(rows, rotation=rotation)


def write_live_link(take: Take, path: Path, swap_sides: bool = False) -> None:
    """A row for each of the take's. The timecode starts at 0; the head's position has no column."""
    weights = np.clip(as_arkit(take).weights_of(NAMES), 0, 1)
    weights = swapped_sides(weights) if swap_sides else weights
    head = _angles(Rotation.from_quat(take.rotation)) * _HEAD_SIGNS
    eyes = [_eye_angles(weights, "Right", 1), _eye_angles(weights, "Left", -1)]
    values = np.hstack([weights[:, [NAMES.index(name) for name in _SHAPES]], head, *eyes]).round(10) + 0.0
    header = (TIMECODE, "BlendShapeCount", *(name[0].upper() + name[1:] for name in _SHAPES), *ANGLES)
    form = f"%s,{values.shape[1]}" + ",%.10f" * values.shape[1] + "\n"
    rows = (form % (timecode(time), *row) for time, row in zip(take.times, values, strict=True))
    write_text(path, chain([",".join(header) + "\n"], rows))


def _columns(side: str) -> list[int]:
    return [NAMES.index(f"eyeLook{way}{side}") for way in _LOOKS]


def _eye_angles(weights: Array, side: str, outwards: int) -> Array:
    """(T, 3) one eye's angles. In the app's files, LeftEye goes with the shapes named Right."""
    out, inward, up, down = weights[:, _columns(side)].T
    turns = np.column_stack([down * FULL_GAZE - up * _FULL_UP_RAD, outwards * (out - inward) * FULL_GAZE])
    return _angles(Rotation.from_euler("XY", turns))


def _look_along(weights: Array, eyes: Array) -> None:
    """Fill in the eyeLook shapes of a file that has only the eyes' angles (T, 6), as the app would have."""
    for side, outwards, angles in (("Right", 1, eyes[:, :3]), ("Left", -1, eyes[:, 3:])):
        out, down = outwards * angles[:, 0] / FULL_GAZE, angles[:, 1]
        weights[:, _columns(side)] = np.column_stack([out, -out, -down / _FULL_UP_RAD, down / FULL_GAZE]).clip(0, 1)


def _angles(turns: Rotation) -> Array:
    """(T, 3) radians about Y, X and Z."""
    return turns.as_euler("xyz")[:, [1, 0, 2]]
