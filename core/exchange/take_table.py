"""The take table: a take as CSV, one row for each frame."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..face.arkit import NAMES
from ..face.take import Take
from ..io.atomic import replacing
from ..io.delimited import Table
from ..io.row_times import read_times
from ..retarget.arkit_weights import as_arkit
from .rows import Rows, bridged, read_columns, read_weights

POSE = ("head_qx", "head_qy", "head_qz", "head_qw", "head_x", "head_y", "head_z")
COLUMNS = ("time", "tracked", *NAMES, *POSE, "confidence")
_FARTHEST_M, _QUATERNION_SLACK = 200.0, 0.1  # round guesses at what rounding or a long lens can explain


def write_take_table(take: Take, path: Path) -> None:
    """Write a take as CSV. Channels that it lacks are 0. A take of emotions is solved for ARKit's."""
    weights = np.clip(as_arkit(take).weights_of(NAMES), 0, 1)
    table = np.column_stack([take.times, take.tracked, weights, take.rotation, take.translation, take.confidence])
    formats = ["%.6f", "%d", *["%.5f"] * len(NAMES), *["%.7f"] * len(POSE), "%.3f"]
    with replacing(Path(path)) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        np.savetxt(file, table.round(7) + 0.0, formats, ",", header=",".join(COLUMNS), comments="")  # + 0.0: no "-0"


def read_take_table(table: Table, rate: float) -> Rows:
    """The rows of a take table or a MediaPipe script's. One weight is enough; without a pose the head is still."""
    when = read_times(table, rate)
    lines = when.lines
    weights, filled = bridged(table, when, NAMES, read_weights(table, lines, np.nan))
    rest = {"tracked": 1, **dict.fromkeys(POSE, 0), "head_qw": 1, "confidence": 1}
    tracked, rotation, translation, confidence = np.split(read_columns(table, rest), [1, 5, 8], axis=1)
    lengths = np.linalg.norm(rotation, axis=1, keepdims=True)
    if (wrong := np.flatnonzero(np.abs(lengths - 1) > _QUATERNION_SLACK)).size:
        raise InputError(table.path, f"line {lines[wrong[0]]}: head_qx to head_qw are not a rotation")
    if (wrong := np.flatnonzero(np.abs(translation).max(axis=1) > _FARTHEST_M)).size:
        raise InputError(table.path, f"line {lines[wrong[0]]}: head_x to head_z are too large to be metres")
    return replace(
        Rows.at("take table", when, weights, filled & (tracked[:, 0] > 0.5)),
        confidence=filled * confidence[:, 0].clip(0, 1),
        rotation=rotation / lengths,
        translation=translation,
    )
