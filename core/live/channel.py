"""How a live job and its parent talk, through the job's folder. This module imports nothing heavy.

The newest state is written over the last, so the parent never falls behind. Orders go the other way, a line each.
"""

import json
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

STATE, ORDERS, PICTURE = "state.bin", "orders", "picture.bin"
PICTURE_PX = 256
"""The side of the camera's newest picture, which is square and plain RGB. One that is torn does no harm."""
REST, RECORD, PAUSE, STOP = "rest", "record", "pause", "stop"
NO_PERMISSION = (
    "macOS did not let it open. Allow Blender under System Settings > Privacy & Security > Camera; "
    "if it is not listed there, start Blender from Terminal"
)
"""The job says this of a camera that stays shut, and the parent of a job that macOS has killed."""


@dataclass(frozen=True)
class State:
    """frame: how many were solved. delay: seconds from the picture's arrival to these weights.

    weights: of the channels, or of the character's controls. turn: the head's rotation vector from its resting pose.
    eyes: the left and the right eye's. All are empty until a face is seen, and stay while it is lost.
    """

    frame: int
    delay: float
    seen: bool
    settled: bool
    recording: bool
    weights: list[float]
    turn: list[float]
    eyes: list[list[float]]


def write_state(file: IO[bytes], state: State) -> None:
    text = json.dumps(vars(state)).encode()
    file.seek(0)
    file.write(b"%08x%b\n" % (zlib.crc32(text), text))
    file.flush()


def read_state(folder: Path) -> State | None:
    """None before the first state, and for one that is being written."""
    with suppress(OSError, ValueError):
        line = (folder / STATE).read_bytes().partition(b"\n")[0]
        if line[8:] and int(line[:8], 16) == zlib.crc32(line[8:]):
            return State(**json.loads(line[8:]))
    return None
