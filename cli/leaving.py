"""Ending a process that has loaded bpy.

Blender shuts down when Python frees its module. One stray reference, such as a class that is still registered,
prevents that, and the process then waits for ever on Blender's sound thread.
"""

import atexit
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path


class SureExit:
    """Ends the process with `status` where bpy is loaded. Make it early: only later exit handlers still run."""

    def __init__(self) -> None:
        self.status = 1
        atexit.register(self._leave)

    def _leave(self) -> None:
        if (bpy := sys.modules.get("bpy")) is None:
            return
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, ValueError):
                stream.flush()
        if Path(bpy.app.tempdir).name.startswith("blender_"):  # else it is the system's own folder
            shutil.rmtree(bpy.app.tempdir, ignore_errors=True)
        os._exit(self.status)
