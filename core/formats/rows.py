"""What every table of a performance holds, and the take that it makes."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np

from .. import arkit
from ..arrays import Array
from ..errors import InputError
from ..fitting.gaze import gaze_from_weights
from ..geometry.camera import Camera
from ..landmarks import SKIN_COUNT
from ..take import Skin, Take
from ..tensor.model import FaceModel
from .delimited import Table

MAX_HOURS = 2
SIDEWAYS = ("jawLeft", "jawRight", "mouthLeft", "mouthRight")
_MOST_WEIGHT = 5.0
"""A phone overshoots 1, and more so once calibrated, but percentages go far beyond this."""
_MOST_RATE = 1000
_JITTER_SECONDS = 0.1
_DISTANCE, _HEAD_RADIUS = 0.7, 0.2
_PICTURE = 1080


@dataclass(frozen=True, eq=False)
class Rows:
    """A table's T rows in a take's terms. kind: the format's name. lines: where each stands in the file."""

    kind: str
    lines: Array
    times: Array
    tracked: Array
    confidence: Array
    weights: Array
    rotation: Array
    translation: Array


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
    for row, column in np.argwhere(np.abs(weights) > _MOST_WEIGHT)[:1]:
        place = f"line {lines[row]}, column {arkit.NAMES[column]}"
        raise InputError(table.path, f"{place}: {weights[row, column]:g} is no weight from 0 to 1")
    return weights.clip(0, 1)


def swapped_sides(weights: Array) -> Array:
    """Exchange the twins among the weights (T, 52). A sideways move names a direction, not a side, and stays."""
    return weights[:, [arkit.NAMES.index(name if name in SIDEWAYS else arkit.mirrored(name)) for name in arkit.NAMES]]


def take_of(rows: Rows, model: FaceModel, path: Path) -> Take:
    """A table knows no face, so the skin is that of the model's mean, and the take belongs to no model."""
    count = len(rows.times)
    rows = _in_order(rows, path)
    repeats = count - len(rows.times)
    shapes = model.landmarks[:SKIN_COUNT].sample(model.shapes())
    picked = np.array([[name == other for other in model.expression_names] for name in arkit.NAMES], float)
    translation = rows.translation
    if translation[:, 2].max() > -_HEAD_RADIUS / 2:
        translation = translation - [0, 0, translation[:, 2].max() + _DISTANCE]
    return Take(
        source="",
        rate=_usual_rate(rows.times, path),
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
        skin=Skin(
            shapes[0], np.tensordot(picked, shapes[1:], 1), np.zeros((0, SKIN_COUNT, 3)), np.zeros((count - repeats, 0))
        ),
        rest_frame=int((rows.weights.sum(axis=1) + len(arkit.NAMES) * ~rows.tracked).argmin()),
        warnings=(f"{path.name}: {repeats:,} of its rows repeat an earlier time, and were left out",) * (repeats > 0),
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
    return replace(rows, **{field.name: getattr(rows, field.name)[kept] for field in fields(rows)[1:]})


def _usual_rate(times: Array, path: Path) -> float:
    """Rows a second, not counting gaps. One that is near a whole or an NTSC rate is that rate."""
    steps = np.diff(times)
    if steps.size == 0:
        return 30.0
    usual = np.sort(steps)[len(steps) // 2]
    rate = 1 / steps[np.abs(steps - usual) < usual / 2].mean()
    if not 0.1 <= rate <= _MOST_RATE:
        raise InputError(path, f"has {rate:.2g} rows a second, outside 0.1 to {_MOST_RATE}; are its times seconds?")
    whole = max(round(rate), 1)
    if abs(rate * 1.001 / whole - 1) < 2e-4:
        return whole / 1.001
    return float(whole if abs(rate / whole - 1) < 2e-3 else rate)


def _camera_for(translation: Array) -> Camera:
    """A table has no lens, so this is the longest that keeps the head in the picture."""
    reach = (np.abs(translation[:, :2]).max(axis=1) + _HEAD_RADIUS) / -translation[:, 2]
    return Camera(_PICTURE, _PICTURE, _PICTURE / 2 / float(reach.max()))
