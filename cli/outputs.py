"""The table of output formats, and the checks that come before the long work."""

import os
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..core.io.atomic import require_writable
from ..core.jobs.making import Saved
from ..core.jobs.protocol import Task
from ..core.progress import Progress
from .acting import Acting, export_keys, why_no_blender
from .console import progress_bar, show, warn
from .heads import MadeHead
from .performance import Performance

Writers = dict[str, Callable[[Any, Path, Progress], None]]

SCENES = (".glb", ".fbx", ".blend")
_ACTING: Writers = {".csv": Acting.write_table, ".glb": Acting.export, ".fbx": Acting.export}
_HEAD: Writers = {
    ".obj": MadeHead.write_mesh,
    ".model": MadeHead.write_model,
    ".png": MadeHead.write_texture,
    **dict.fromkeys(SCENES, MadeHead.export),
    ".mp4": MadeHead.write_turntable,
}
WRITERS: dict[str, Writers] = {
    "take": {
        ".take": Performance.write_take,
        ".csv": Performance.write_table,
        ".wav": Performance.write_sound,
        ".obj": Performance.write_mesh,
        **dict.fromkeys(SCENES, Performance.export),
        ".mp4": Performance.write_preview,
    },
    "character": {**_ACTING, ".blend": Acting.export},
    "retarget": {".wav": Acting.write_sound, **_ACTING, ".mp4": Acting.render, ".blend": Acting.export},
    "keys": dict.fromkeys(SCENES, export_keys),
    "head": _HEAD,
    "scan": {".svg": MadeHead.write_distances, **_HEAD},
}
"""For each kind of result, its formats in the order of writing.

The quickest come first, so that an interruption loses the least. A character's .blend is last, as it may get lights.
"""


def write_outputs(paths: Sequence[Path], **results: object) -> None:
    """Write each path from the last of the results, named by their rows of WRITERS, that has its format."""
    kind_of = {ending: kind for kind in results for ending in WRITERS[kind]}
    for kind, result in results.items():
        for ending, write in WRITERS[kind].items():
            for path in (each for each in dict.fromkeys(paths) if each.suffix.lower() == ending):
                if kind_of[ending] == kind:
                    with progress_bar() as progress:
                        progress(f"Writing {path.suffix}", 0)
                        write(result, path, progress)
                    show(f"Wrote {path}")


def run_task(task: Task[Saved]) -> str:
    """Do, in this process, a task that saves its own file. Prints its warnings, and gives its summary."""
    with progress_bar() as progress:
        saved = task.run(Path(), progress)
    warn(saved.warnings)
    return saved.summary


def texture_size(paths: Sequence[Path], size: int) -> int:
    """The size that was asked for, or 0 where no output has a use for a texture."""
    return size if {path.suffix.lower() for path in paths} & (_HEAD.keys() - {".obj"}) else 0


def check_outputs(paths: Sequence[Path], inputs: Iterable[Path | None], endings: Collection[str]) -> None:
    """Refuse what could not be written, or would replace an input. This leaves nothing behind."""
    present = [each for each in inputs if each and os.path.exists(each)]  # noqa: PTH110 (never raises)
    for path in paths:
        if path.suffix.lower() not in endings:
            raise InputError(path, f"its ending is none of {', '.join(endings)}")
        require_writable(path)
        if path.exists() and any(map(path.samefile, present)):
            raise InputError(path, "is also an input; choose another name")
    for path in paths:
        if path.suffix.lower() in SCENES and (cause := why_no_blender()):
            raise InputError(path, cause)
