"""The take table: a take as CSV, one row for each frame."""

from pathlib import Path

import numpy as np

from ..arkit import NAMES
from ..errors import InputError
from ..retarget.report import as_arkit
from ..take import Take
from .atomic import replacing
from .delimited import Table
from .rows import Rows, read_columns, read_weights

POSE = ("head_qx", "head_qy", "head_qz", "head_qw", "head_x", "head_y", "head_z")
COLUMNS = ("time", "tracked", *NAMES, *POSE, "confidence")
_FARTHEST = 200.0


def write_take_table(take: Take, path: Path) -> None:
    """Channels that the take lacks are 0. A take of emotions is solved for ARKit's."""
    weights = np.clip(as_arkit(take).weights_of(NAMES), 0, 1)
    table = np.column_stack([take.times, take.tracked, weights, take.rotation, take.translation, take.confidence])
    formats = ["%.6f", "%d", *["%.5f"] * len(NAMES), *["%.7f"] * len(POSE), "%.3f"]
    with replacing(Path(path)) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        np.savetxt(file, table.round(7) + 0.0, formats, ",", header=",".join(COLUMNS), comments="")  # + 0.0: no "-0"


def read_take_table(table: Table) -> Rows:
    """Only `time` and one weight must be there. A table with no pose has a head that is still."""
    lines = np.array([line for line, _ in table.cells(())])
    rest = {"time": 0, "tracked": 1, **dict.fromkeys(POSE, 0), "head_qw": 1, "confidence": 1}
    times, tracked, rotation, translation, confidence = np.split(read_columns(table, rest), [1, 2, 6, 9], axis=1)
    lengths = np.linalg.norm(rotation, axis=1, keepdims=True)
    if (wrong := np.flatnonzero(np.abs(lengths - 1) > 0.1)).size:
        raise InputError(table.path, f"line {lines[wrong[0]]}: head_qx to head_qw are not a rotation")
    if (wrong := np.flatnonzero(np.abs(translation).max(axis=1) > _FARTHEST)).size:
        raise InputError(table.path, f"line {lines[wrong[0]]}: head_x to head_z are too large to be metres")
    return Rows(
        kind="take table",
        lines=lines,
        times=times[:, 0],
        tracked=tracked[:, 0] > 0.5,
        confidence=confidence[:, 0].clip(0, 1),
        weights=read_weights(table, lines),
        rotation=rotation / lengths,
        translation=translation,
    )
