"""What every table of a performance holds, and the take that it makes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..face import arkit
from ..face.gaze import gaze_from_weights
from ..face.landmarks import SKIN_COUNT
from ..face.regions import SIDEWAYS
from ..face.take import Skin, Take
from ..face.valid import faults, valid_weights
from ..geometry.camera import Camera
from ..io.delimited import Table, plain_name
from ..io.rates import DEFAULT_RATE, MAX_RATE, MIN_RATE, usual_rate
from ..io.row_times import RowTimes
from ..linalg import weighted_sum
from ..tensor.model import FaceModel

MAX_HOURS = 2
MOST_WEIGHT = 5.0  # a round guess: a phone overshoots 1, more so once calibrated, but percentages go far beyond
ALIASES = {
    plain_name(prefix + spelling): plain_name(name)
    for name in (*arkit.NAMES, "HeadYaw", "HeadPitch", "HeadRoll")
    for spelling in (name, re.sub("(L)eft$|(R)ight$", r"_\1\2", name))
    for prefix in ("", "blendShapes.")
}
"""Face Cap's `eyeBlink_L` and Audio2Face's `blendShapes.EyeBlinkLeft`, as plain names."""
# Round guesses:
_DOUBTFUL_RATE, _JITTER_SECONDS = 2, 0.1  # slower times may count frames; a clock's hiccup may go back this far
_DISTANCE_M, _HEAD_RADIUS_M, _PICTURE_PX = 0.7, 0.2, 1080  # of the camera that is made up for a table


@dataclass(frozen=True, eq=False)
class Rows:
    """A table's T rows in a take's terms. kind: the format's name. lines: where each stands in the file.

    rate, notes: as in RowTimes.
    """

    kind: str
    lines: Array
    times: Array
    tracked: Array
    confidence: Array
    weights: Array
    rotation: Array
    translation: Array
    rate: float | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def at(cls, kind: str, when: RowTimes, weights: Array, tracked: Array | None = None) -> "Rows":
        """Rows with a head that is still. All are tracked, unless `tracked` says otherwise."""
        count = len(weights)
        tracked = np.ones(count, bool) if tracked is None else tracked
        pose = np.tile([0.0, 0.0, 0.0, 1.0], (count, 1)), np.zeros((count, 3))
        return cls(kind, when.lines, when.times, tracked, tracked * 1.0, weights, *pose, when.rate, when.notes)


def read_columns(table: Table, defaults: Mapping[str, float], missing: float | None = None) -> Array:
    """(T, len(defaults)) these columns, with the default for each that the table lacks."""
    present = [name for name in defaults if name in table]
    found = table.numbers(present, missing)
    values = np.tile(np.array(list(defaults.values()), float), (len(found), 1))
    values[:, np.isin(list(defaults), present)] = found
    return values


def read_weights(table: Table, lines: Array, missing: float | None = None) -> Array:
    """(T, 52) from 0 to 1, in the order of `arkit.NAMES`."""
    weights = read_columns(table, dict.fromkeys(arkit.NAMES, 0), missing)
    for row, column in np.argwhere(np.abs(weights) > MOST_WEIGHT)[:1]:
        place = f"line {lines[row]}, column {arkit.NAMES[column]}"
        raise InputError(table.path, f"{place}: {weights[row, column]:g} is no weight from 0 to 1")
    return weights.clip(0, 1)


def bridged(table: Table, when: RowTimes, names: Sequence[str], values: Array) -> tuple[Array, Array]:
    """The values (T, len(names)) with rows of NaN interpolated, and (T,) which rows had values.

    A tracker leaves a row empty where it saw no face. One that has only some values is refused.
    The first 52 values are ARKit's weights, and a bridge between two valid faces is valid.
    """
    empty = np.isnan(values)
    filled = empty.sum(axis=1) < sum(name in table for name in names)
    for row, column in np.argwhere(empty & filled[:, None])[:1]:
        raise InputError(table.path, f"line {when.lines[row]}, column {names[column]}: the value is missing")
    if not filled.any():
        raise InputError(table.path, "has no row with a face in it")

    def across(columns: Array) -> Array:
        return np.column_stack([np.interp(when.times[~filled], when.times[filled], each[filled]) for each in columns.T])

    values, count = values.copy(), len(arkit.NAMES)
    values[~filled] = across(values)
    allowed = across(faults(values[:, :count], arkit.NAMES))
    values[~filled, :count] = valid_weights(values[~filled, :count], arkit.NAMES, allowed)
    return values, filled


def unknown_shapes(names: Sequence[str]) -> tuple[str, ...]:
    """A note on the shapes that are not ARKit's, if some of ARKit's are missing and so may be misspelt."""
    known = {plain_name(name) for name in arkit.NAMES}
    found = {name: ALIASES.get(plain_name(name), plain_name(name)) for name in names}
    others = [name[:30] for name, plain in found.items() if plain not in known]
    if not others or known <= set(found.values()):
        return ()
    return (f"{len(others)} of its shapes have no ARKit name, and were left out: {', '.join(map(repr, others[:3]))}",)


def swapped_sides(weights: Array) -> Array:
    """Exchange the twins among the weights (T, 52). A sideways move names a direction, not a side, and stays."""
    return weights[:, [arkit.NAMES.index(name if name in SIDEWAYS else arkit.mirrored(name)) for name in arkit.NAMES]]


def take_of(rows: Rows, model: FaceModel, path: Path) -> Take:
    """The take of a table's rows. It has no identity and belongs to no model; its skin is the model's mean."""
    count = len(rows.times)
    rows = _in_order(rows, path)
    repeats = count - len(rows.times)
    rate, notes = rows.rate or _usual_rate(rows.times, path), list(rows.notes)
    if repeats:
        notes.append(f"{repeats:,} of its rows repeat an earlier time, and were left out")
    if rate < _DOUBTFUL_RATE and not rows.rate:
        notes.append(f"has only {rate:.2g} rows a second; if its times count frames, name their column frame")
    shapes = model.landmarks[:SKIN_COUNT].sample(model.shapes())
    picked = np.array([[name == other for other in model.expression_names] for name in arkit.NAMES], float)
    translation, no_detail = rows.translation, (np.zeros((0, SKIN_COUNT, 3)), np.zeros((len(rows.times), 0)))
    if translation[:, 2].max() > -_HEAD_RADIUS_M / 2:
        translation = translation - [0, 0, translation[:, 2].max() + _DISTANCE_M]
    return Take(
        source="",
        rate=rate,
        camera=_camera_for(translation),
        model_name=rows.kind,
        identity=np.zeros(0),
        names=arkit.NAMES,
        times=rows.times - rows.times[0],
        tracked=rows.tracked,
        confidence=rows.confidence,
        rotation=rows.rotation,
        translation=translation,
        weights=rows.weights,
        gaze=gaze_from_weights(rows.weights, arkit.NAMES),
        skin=Skin(shapes[0], weighted_sum(picked, shapes[1:]), *no_detail),
        rest_frame=int((rows.weights.sum(axis=1) + len(arkit.NAMES) * ~rows.tracked).argmin()),
        warnings=tuple(f"{path.name}: {note}" for note in notes),
    )


def _in_order(rows: Rows, path: Path) -> Rows:
    """Leave out rows that a clock's hiccup put no later than those before."""
    latest = np.maximum.accumulate(rows.times)
    if (back := np.flatnonzero(rows.times < latest - _JITTER_SECONDS)).size:
        raise InputError(path, f"line {rows.lines[back[0]]}: the time runs backwards")
    if latest[-1] > rows.times[0] + MAX_HOURS * 3600:
        raise InputError(path, f"lasts longer than the limit of {MAX_HOURS} hours")
    kept = np.diff(latest, prepend=-np.inf) > 1e-6
    if kept.sum() == 1 < len(kept):
        raise InputError(path, "all its rows have the same time")
    arrays: dict[str, Any] = {name: value[kept] for name, value in vars(rows).items() if isinstance(value, np.ndarray)}
    return replace(rows, **arrays)


def _usual_rate(times: Array, path: Path) -> float:
    rate = usual_rate(times.tolist()) if len(times) > 1 else DEFAULT_RATE
    if not MIN_RATE <= rate <= MAX_RATE:
        limits = f"outside {MIN_RATE:g} to {MAX_RATE:g}"
        raise InputError(path, f"has {rate:.2g} rows a second, {limits}; are its times seconds?")
    return rate


def _camera_for(translation: Array) -> Camera:
    """The camera with the longest lens that keeps the head in the picture."""
    reach = (np.abs(translation[:, :2]).max(axis=1) + _HEAD_RADIUS_M) / -translation[:, 2]
    return Camera(_PICTURE_PX, _PICTURE_PX, _PICTURE_PX / 2 / float(reach.max()))
