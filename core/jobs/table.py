"""The kinds of job. Each runs in the child, and imports its libraries only when it is called."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..progress import Progress
from ..settings import CaptureSettings
from . import correction
from .footage import Footage
from .protocol import Result


def _capture(arguments: dict[str, Any], progress: Progress) -> Result:
    """`clip`, `model` (a path, or "" for the built-in one) and `settings` give a take's bytes and its `footage`.

    `points`, `clicks` or `tracks` stand in for the detector.
    """
    from ..capture import capture
    from ..formats.model_file import load_model
    from ..formats.take_file import take_to_bytes

    footage = _footage(arguments, progress).values
    model = load_model(Path(arguments["model"]) if arguments["model"] else None)
    if arguments.keys() & {"points", "clicks", "tracks"}:
        take = correction.take_from_points(arguments, model, progress)
    else:
        take = capture(Path(arguments["clip"]), model, CaptureSettings(**arguments["settings"]), progress)
    return Result(footage, take_to_bytes(take))


def _footage(arguments: dict[str, Any], progress: Progress) -> Result:
    """`clip` gives its `footage`."""
    from ..tracking.video import open_clip

    clip = open_clip(Path(arguments["clip"]))
    file = clip.images[0][1] if clip.images else clip.path
    return Result({"footage": asdict(Footage(str(file.absolute()), clip.turns, clip.sound_start))})


JOBS: dict[str, Callable[[dict[str, Any], Progress], Result]] = {
    "capture": _capture,
    "footage": _footage,
    "pins": correction.solve_pins,
    "still": correction.still,
}
