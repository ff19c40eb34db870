"""The kinds of job. Each runs in the child, and imports its libraries only when it is called."""

from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ..progress import Progress
from ..settings import CaptureSettings
from . import correction, live, making
from .footage import Footage
from .protocol import Result


def _capture(arguments: dict[str, Any], progress: Progress) -> Result:
    """`clip`, `model` (a path, or "" for the built-in one) and `settings` give a take's bytes and its `footage`.

    `points`, `clicks` or `tracks` stand in for the detector. A `face` of `identity` and `sculpt` is kept as it is.
    """
    import numpy as np

    from ..capture.pipeline import capture
    from ..face.head import Head
    from ..face.take_file import take_to_bytes

    footage = _footage(arguments, progress).values
    model = making.model_in(arguments)
    if face := arguments.get("face"):
        person = Head(np.array(face["identity"]), np.array(face["sculpt"]))
        model = person.as_model(model, model.name)
    if arguments.keys() & {"points", "clicks", "tracks"}:
        take = correction.take_from_points(arguments, model, progress)
    else:
        take = capture(Path(arguments["clip"]), model, CaptureSettings(**arguments["settings"]), progress)
    if face:
        take = replace(take, identity=person.identity, sculpt=person.sculpt)
    return Result(footage, take_to_bytes(take))


def _footage(arguments: dict[str, Any], progress: Progress) -> Result:
    """`clip` gives its `footage`."""
    from ..io.video import open_clip

    clip = open_clip(Path(arguments["clip"]))
    file = clip.images[0][1] if clip.images else clip.path
    return Result({"footage": asdict(Footage(str(file.absolute()), clip.turns, clip.sound_start, clip.flipped))})


JOBS: dict[str, Callable[[dict[str, Any], Progress], Result]] = {
    "capture": _capture,
    "footage": _footage,
    "pins": correction.solve_pins,
    "still": correction.still,
    "live": live.serve_live,
    "import": making.import_model,
    "build": making.build_model,
    "photos": making.head_from_photos,
    "texture": making.texture_from_take,
    "scans": making.fit_scans,
    "calibrate": making.calibrate,
    "reenact": making.reenact,
    "train": making.train_tracker,
}
