"""The formats that a take is written in, and the checks that come before the long work."""

import importlib
import os
import tempfile
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import InputError
from ..core.progress import Progress
from .console import progress_bar, show

if TYPE_CHECKING:
    from ..core.take import Take
    from ..core.tensor.model import FaceModel

BLENDER_ENDINGS = (".blend", ".glb", ".fbx")


@dataclass(frozen=True)
class Performance:
    """All that the writers need."""

    take: "Take"
    model: "FaceModel"
    head_motion: bool = True


def _write_take(performance: Performance, path: Path, progress: Progress) -> None:
    from ..core.formats.take_file import save_take

    save_take(performance.take, path)


def _write_table(performance: Performance, path: Path, progress: Progress) -> None:
    from ..core.formats.take_table import write_take_table

    write_take_table(performance.take, path)


def _write_head(performance: Performance, path: Path, progress: Progress) -> None:
    from ..core.formats.obj import write_obj

    write_obj(performance.take.head_shapes(performance.model)[0], performance.model.topology, path)


def _write_preview(performance: Performance, path: Path, progress: Progress) -> None:
    from ..core.preview.write import write_preview

    write_preview(performance.take, performance.model, path, performance.head_motion, progress)


def _write_with_blender(performance: Performance, path: Path, progress: Progress) -> None:
    from ..scene.export import export_take

    export_take(performance.take, performance.model, path, performance.head_motion)


WRITERS: dict[str, Callable[[Performance, Path, Progress], None]] = {
    ".take": _write_take,
    ".csv": _write_table,
    ".obj": _write_head,
    **dict.fromkeys(BLENDER_ENDINGS, _write_with_blender),
    ".mp4": _write_preview,
}
"""In the order of writing: the quickest first, so that an interruption loses the least."""


def write_outputs(performance: Performance, paths: Iterable[Path]) -> None:
    for path in sorted(dict.fromkeys(paths), key=lambda path: list(WRITERS).index(path.suffix.lower())):
        with progress_bar() as progress:
            progress(f"Writing {path.suffix}", 0)
            WRITERS[path.suffix.lower()](performance, path, progress)
        show(f"Wrote {path}")


def check_outputs(paths: Sequence[Path], inputs: Sequence[Path], endings: Collection[str] = WRITERS) -> None:
    """Refuse what could not be written, or would replace an input. This leaves nothing behind."""
    for path in paths:
        if path.suffix.lower() not in endings:
            raise InputError(path, f"its ending is none of {', '.join(endings)}")
        try:
            _check_place(path, inputs)
        except OSError as error:
            raise InputError(path, f"cannot be written: {error.strerror}") from error
    for path in paths:
        if path.suffix.lower() in BLENDER_ENDINGS and (cause := why_no_blender()):
            raise InputError(path, cause)


def _check_place(path: Path, inputs: Sequence[Path]) -> None:
    if path.exists():
        if not path.is_file():
            raise InputError(path, "is a folder" if path.is_dir() else "is not an ordinary file")
        if any(os.path.exists(source) and path.samefile(source) for source in inputs):  # noqa: PTH110 (never raises)
            raise InputError(path, "is also an input; choose another name")
    nearest = next(folder for folder in path.absolute().parents if folder.exists())
    tempfile.TemporaryFile(dir=nearest).close()


def why_no_blender() -> str:
    """Load bpy. What stands in the way, or "" if nothing does."""
    try:
        importlib.import_module("bpy")
    except ModuleNotFoundError:
        return "needs bpy: install FaceTensor with its extra [blender], on Python 3.11 or 3.13"
    except ImportError as error:
        return f"needs bpy, which does not load ({error}); docs/install.md lists the system libraries that it needs"
    return ""
