"""The JSON that NVIDIA's Audio2Face exports: `facsNames`, a row of `weightMat` for each frame, and `exportFps`."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..face.arkit import NAMES
from ..io.delimited import plain_name
from ..io.rates import MAX_RATE, MIN_RATE
from ..io.row_times import RowTimes, counted
from .rows import ALIASES, MOST_WEIGHT, Rows, unknown_shapes


def read_audio2face(path: Path, text: str, rate: float) -> Rows:
    """The rows of an export, with a still head. rate: for a file that states none."""
    try:
        document = json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(path, f"line {error.lineno} is not valid JSON: {error.msg}") from error
    except RecursionError as error:
        raise InputError(path, "is nested too deeply to be Audio2Face's JSON") from error
    fields = document if isinstance(document, dict) else {}
    names, rows, stated = (fields.get(key) for key in ("facsNames", "weightMat", "exportFps"))
    if not (isinstance(names, list) and isinstance(rows, list) and rows):
        raise InputError(path, "is not Audio2Face's JSON: it needs the lists facsNames and weightMat")
    plain = [ALIASES.get(name, name) for name in map(plain_name, map(str, names))]
    columns = {index: plain.index(name) for index, name in enumerate(map(plain_name, NAMES)) if name in plain}
    if not columns:
        raise InputError(path, "has none of ARKit's shapes; export it from Audio2Face with the ARKit solver")
    weights = np.zeros((len(rows), len(NAMES)))
    for index, column in columns.items():
        if plain.count(plain[column]) > 1:
            raise InputError(path, f"facsNames has {NAMES[index]} more than once")
    for frame, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != len(names):
            raise InputError(path, f"frame {frame + 1} of weightMat is not a list of {len(names)} weights")
        for column in columns.values():
            if not (isinstance(row[column], float) and abs(row[column]) <= MOST_WEIGHT):
                place = f"frame {frame + 1}, {names[column]}"
                raise InputError(path, f"{place}: {json.dumps(row[column])[:30]} is no weight from 0 to 1")
        weights[frame, list(columns)] = [row[column] for column in columns.values()]
    frames = np.arange(len(rows))
    if stated is None:
        when = counted(frames + 1, frames, rate)
    elif isinstance(stated, float) and MIN_RATE <= stated <= MAX_RATE:
        when = RowTimes(frames + 1, frames / stated, stated)
    else:
        raise InputError(path, f"its exportFps is not a number from {MIN_RATE:g} to {MAX_RATE:g}")
    notes = when.notes + unknown_shapes(list(map(str, names)))
    return replace(Rows.at("Audio2Face", when, weights.clip(0, 1)), notes=notes)
