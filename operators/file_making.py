"""Operators whose job makes a new file."""

from itertools import count
from pathlib import Path

import bpy

from ..core.jobs.protocol import Result
from .base import allowed
from .properties import full_path
from .running import JobAction, needs_idle


def new_file(given: str, name: str, ending: str) -> Path:
    """The given file, or one of this name in the given folder or beside the .blend. A taken name is numbered."""
    path = Path(full_path(given or ("//" if bpy.data.filepath else "~/")))
    if not given or given.endswith(("/", "\\")) or path.is_dir():
        path /= bpy.path.clean_name(name)
    path = Path(bpy.path.ensure_ext(str(path), ending))
    names = (path.with_stem(f"{path.stem}_{number:02}") if number > 1 else path for number in count(1))
    return next(file for file in names if not file.exists())


class MakingFile(JobAction):
    """Mixed into an operator whose `start` sets `target`, and whose job gives a `summary` and `warnings`."""

    target: Path

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return allowed(cls, needs_idle())

    def use(self, context: bpy.types.Context) -> None:
        """Put the new file where the panel will use it."""

    def finish(self, context: bpy.types.Context, result: Result) -> None:
        self.use(context)
        self.report({"INFO"}, f"Saved {self.target}: {result.values['summary']}")
        self.warn(result.values["warnings"])
