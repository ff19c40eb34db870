"""The formats that a take is written in, and the checks that come before the long work."""

import importlib
import os
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.editing.settings import Cleanup
from ..core.errors import InputError
from ..core.io.atomic import require_writable
from ..core.progress import Progress
from .console import progress_bar, show

if TYPE_CHECKING:
    from ..core.face.take import Take
    from ..core.tensor.model import FaceModel

BLENDER_ENDINGS = (".blend", ".glb", ".fbx")
TABLES = ("table", "live-link", "live-link-swapped")


@dataclass(frozen=True)
class Performance:
    """All that the writers need.

    tolerance: how far a curve may stray where keys are left out. table: which of TABLES a .csv is.
    on_footage: whether the take still lies on its footage, so that a preview can show both.
    """

    take: "Take"
    model: "FaceModel"
    head_motion: bool = True
    tolerance: float = 0.0
    table: str = TABLES[0]
    on_footage: bool = True
    model_file: Path | None = None

    @classmethod
    def cleaned(cls, raw: "Take", model: "FaceModel", cleanup: Cleanup, head_motion: bool) -> "Performance":
        from ..core.editing.cleanup import edited

        take = edited(raw, cleanup)
        whole = len(take) == len(raw) and take.times[0] == 0 and not cleanup.mirror
        on_footage = whole and bool(take.source) and Path(take.source).exists()
        return cls(take, model, head_motion, cleanup.tolerance, on_footage=on_footage)


def _write_take(performance: Performance, path: Path, progress: Progress) -> None:
    from ..core.face.take_file import save_take

    save_take(performance.take, path)


def _write_table(performance: Performance, path: Path, progress: Progress) -> None:
    from ..core.exchange.live_link import write_live_link
    from ..core.exchange.take_table import write_take_table

    if performance.table == TABLES[0]:
        write_take_table(performance.take, path)
    else:
        write_live_link(performance.take, path, swap_sides=performance.table == TABLES[2])


def _write_head(performance: Performance, path: Path, progress: Progress) -> None:
    from ..core.io.obj import write_obj

    write_obj(performance.take.head_shapes(performance.model)[0], performance.model.topology, path)


def _write_preview(performance: Performance, path: Path, progress: Progress) -> None:
    from ..core.preview.head_alone import write_head_movie
    from ..core.preview.write import write_preview

    write = write_preview if performance.on_footage else write_head_movie
    write(performance.take, performance.model, path, performance.head_motion, progress)


def _write_with_blender(performance: Performance, path: Path, progress: Progress) -> None:
    from ..scene.animation.keys import keying
    from ..scene.output.export import export_take

    with keying(performance.tolerance):
        file = str(performance.model_file.absolute()) if performance.model_file else ""
        export_take(performance.take, performance.model, path, performance.head_motion, file)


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
        require_writable(path)
        if path.exists() and any(os.path.exists(each) and path.samefile(each) for each in inputs):  # noqa: PTH110 (never raises)
            raise InputError(path, "is also an input; choose another name")
    for path in paths:
        if path.suffix.lower() in BLENDER_ENDINGS and (cause := why_no_blender()):
            raise InputError(path, cause)


def why_no_blender() -> str:
    """Load bpy. What stands in the way, or "" if nothing does."""
    try:
        importlib.import_module("bpy")
    except ModuleNotFoundError:
        return "needs bpy: install FaceTensor with its extra [blender], on Python 3.11 or 3.13"
    except ImportError as error:
        return f"needs bpy, which does not load ({error}); docs/install.md lists the system libraries that it needs"
    return ""
