"""The take table: a take as CSV, one row for each frame."""

from pathlib import Path

import numpy as np

from ..arkit import NAMES
from ..take import Take
from .atomic import replacing

POSE = ("head_qx", "head_qy", "head_qz", "head_qw", "head_x", "head_y", "head_z")
COLUMNS = ("time", "tracked", *NAMES, *POSE, "confidence")


def write_take_table(take: Take, path: Path) -> None:
    """Channels that the take lacks are 0, and those that ARKit lacks are left out."""
    weights = np.clip(take.weights_of(NAMES), 0, 1)
    table = np.column_stack([take.times, take.tracked, weights, take.rotation, take.translation, take.confidence])
    formats = ["%.6f", "%d", *["%.5f"] * len(NAMES), *["%.7f"] * len(POSE), "%.3f"]
    with replacing(Path(path)) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        np.savetxt(file, table.round(7) + 0.0, formats, ",", header=",".join(COLUMNS), comments="")  # + 0.0: no "-0"
