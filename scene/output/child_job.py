"""Work that a second Blender does on a copy of the open file.

The user's file cannot be changed by it, Blender stays usable, and it stops at once. This imports nothing heavy.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import bpy

from ...core.errors import InputError
from ...core.io.atomic import replacing, require_writable
from ...core.jobs.encoding import encode
from ...core.jobs.job import Job
from ...core.jobs.protocol import LOG, MESSAGES, REQUEST, Result
from ..blender.quiet import quiet
from .child_tasks import COPY, SceneTask, Writer

_SCRIPT = Path(__file__).with_name("child_main.py")


class SceneJob(Job):
    """A job whose result is the bytes of the file `target`.

    advice: what to add to the message if that Blender crashes.
    """

    advice = ""

    def __init__(self, writer: Writer, scene: bpy.types.Scene, target: Path) -> None:
        self.subject = self.target = target
        self.stage, self.done, self._position = "Starting", 0.0, 0
        require_writable(target)
        try:
            self.folder = Path(tempfile.mkdtemp(prefix="facetensor-job-"))
        except OSError as error:
            raise InputError(target, f"work on it could not start: {error}") from error
        try:
            self.process = _launch(self.folder, SceneTask(writer, scene.name, _save_copy(self.folder), target))
        except BaseException as error:
            shutil.rmtree(self.folder, ignore_errors=True)
            if isinstance(error, OSError | RuntimeError):
                raise InputError(target, f"work on it could not start: {error}") from error
            raise

    def deliver(self, result: Result) -> list[str]:
        """Put the result in the target's place, and give what the user should be told."""
        with replacing(self.target) as draft:
            draft.write_bytes(result.data)
        return list(result.values["notes"])

    def _crash(self, status: int) -> InputError:
        error = super()._crash(status)
        return InputError(error.subject, f"{error.cause}; {self.advice}") if self.advice else error


def _save_copy(folder: Path) -> bool:
    """Save the copy, and say whether it may run its scripts: only where the user lets this file run them."""
    with quiet():
        bpy.ops.wm.save_as_mainfile(filepath=str(folder / COPY), copy=True, compress=False, relative_remap=True)
    return bpy.context.preferences.filepaths.use_scripts_auto_execute and not bpy.app.autoexec_fail


def _launch(folder: Path, task: SceneTask) -> subprocess.Popen[bytes]:
    paths = [path for path in sys.path if path and not Path(path, "bpy", "ops.py").exists()]  # it would hide the module
    request = {"task": encode(task), "module_paths": paths}
    (folder / REQUEST).write_text(json.dumps(request), encoding="ascii")
    (folder / MESSAGES).touch()
    with (folder / LOG).open("wb") as log:
        return subprocess.Popen(
            [*_command(), str(folder / REQUEST)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=log,
            env=os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder)),
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )


def _command() -> list[str]:
    if bpy.app.binary_path in ("", sys.executable):  # Blender is a module of this Python
        return [sys.executable, "-I", "-X", "utf8", str(_SCRIPT)]
    return [bpy.app.binary_path, "--background", "--python-exit-code", "1", "--python", str(_SCRIPT), "--"]
