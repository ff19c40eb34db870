"""The tables that OpenFace writes: 68 points a row, in pixels that count from 0."""

from pathlib import Path

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...face import ibug
from ...face import landmarks as lm
from ...io.delimited import read_table
from ..points import Points

_FACE = [f"{axis}_{point}" for point in range(len(ibug.LANDMARKS)) for axis in "xy"]
_IRISES = [f"eye_lmk_{axis}_{first + point}" for first in (0, 28) for point in range(8) for axis in "xy"]
"""The rims of the right iris and of the left."""
_OPTIONAL = {"frame": 1, "face_id": 0, "face": 0, "success": 1}


def read_openface(path: Path, person: int | None = None) -> Points:
    """One face's points and perhaps its pupils. `person` counts from 1 at the left; None is the largest face."""
    table = read_table(path, _FACE, "an OpenFace table with 2D landmarks")
    given = [name for name in _OPTIONAL if name in table]
    irises = _IRISES if all(name in table for name in _IRISES) else []
    values = table.numbers([*given, *_FACE, *irises], missing=np.nan)
    column = {name: np.full(len(values), usual) for name, usual in _OPTIONAL.items()}
    column |= {name: values[:, index] for index, name in enumerate(given)}
    pixels = values[:, len(given) :].reshape(len(values), -1, 2)
    pixels = np.where((pixels.any(axis=2) & np.isfinite(pixels).all(axis=2))[..., None], pixels + 0.5, np.nan)
    face, rims = np.split(pixels, [len(ibug.LANDMARKS)], axis=1)
    seen = (column["success"] > 0) & np.isfinite(face).any(axis=(1, 2))
    rows = _rows_of_person(path, face, column["face_id"] + column["face"], seen, person)
    frames = _frames(path, column["frame"][rows], 0 if (column["frame"] == 0).any() else 1)
    pupils = [lm.RIGHT_IRIS[0], lm.LEFT_IRIS[0]] if irises else []
    pixels = np.concatenate([face, rims.reshape(len(rims), len(pupils), 8, 2).mean(axis=2)], axis=1)
    order = np.argsort(frames)
    return Points(str(path), frames[order], np.array([*ibug.LANDMARKS, *pupils]), pixels[rows[order]])


def _rows_of_person(path: Path, face: Array, ids: Array, seen: Array, person: int | None) -> Array:
    ids = np.nan_to_num(ids)
    people = [np.flatnonzero(seen & (ids == each)) for each in np.unique(ids[seen])]
    if not people:
        raise InputError(path, "OpenFace found no face in any of its rows")
    if person is None:
        return max(people, key=lambda rows: np.nanstd(face[rows, :, 0], axis=1).sum())
    if person > len(people):
        raise InputError(path, f"there is no person {person}: it has {len(people)}")
    return sorted(people, key=lambda rows: np.nanmean(face[rows, :, 0]))[person - 1]


def _frames(path: Path, numbers: Array, first: int) -> Array:
    if not ((numbers >= 0) & (numbers < 1e9) & (numbers == np.rint(numbers))).all():
        raise InputError(path, "its column frame must hold whole numbers from 1")
    unique, counts = np.unique(numbers, return_counts=True)
    if counts.max() > 1:
        raise InputError(path, f"has frame {unique[counts.argmax()]:.0f} more than once for the same face")
    return numbers.astype(int) - first
